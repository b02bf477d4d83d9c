/*
 * ball.c
 *	  Judging boxes on the unit sphere by their distance.  See ball.h.
 */
#include "shape/ball.h"

#include <math.h>

/* WGS 84, and the sphere that PostGIS uses in its place on request. */
#define EQUATORIAL_RADIUS 6378137.0
#define ECCENTRICITY_SQUARED 0.00669437999014
#define SPHERE_RADIUS 6371008.7714

/* Covers the rounding of these constants, and PostGIS's series for a geodesic. */
#define RADIUS_MARGIN 10.0

/* Across the meridian, where the sine of the latitude is z. */
static double
greatest_radius(double z)
{
	return EQUATORIAL_RADIUS / sqrt(1 - ECCENTRICITY_SQUARED * z * z);
}

/* Along it. */
static double
least_radius(double z)
{
	return greatest_radius(z) * (1 - ECCENTRICITY_SQUARED) /
		   (1 - ECCENTRICITY_SQUARED * z * z);
}

static double
chord(double angle)
{
	return 2 * sin(Min(angle, M_PI) / 2);
}

void
frt_ball_set_distance(FrtBall *ball, double metres, double slack)
{
	/* Along a path, z changes by no more than the angle. */
	double stray = metres / (least_radius(0) - RADIUS_MARGIN);
	double low = ball->low[2] - stray;
	double high = ball->high[2] + stray;
	double least = least_radius(Min(1, Max(0, Max(low, -high))));
	double greatest = greatest_radius(Min(1, Max(-low, high)));

	ball->inner =
		chord(metres / (Max(greatest, SPHERE_RADIUS) + RADIUS_MARGIN)) - slack;
	ball->outer = chord(metres / (Min(least, SPHERE_RADIUS) - RADIUS_MARGIN)) + slack;
}

FrtVerdicts
frt_ball_judge(const FrtBall *ball, const FrtBoxes *boxes, uint64 candidates)
{
	double inner = copysign(ball->inner * ball->inner, ball->inner);
	double outer = ball->outer * ball->outer;
	uint64 in = 0;
	uint64 out = 0;
	int i;

	Assert(ball->inner <= ball->outer);
	for_each_bit (i, candidates)
	{
		double gaps = 0;
		double spans = 0;

		for (int a = 0; a < 3; a++)
		{
			double gap =
				Max(boxes->low[a][i] - ball->high[a], ball->low[a] - boxes->high[a][i]);
			double span =
				Max(boxes->high[a][i] - ball->low[a], ball->high[a] - boxes->low[a][i]);

			gap = Max(gap, 0.0);
			gaps += gap * gap;
			spans += span * span;
		}
		in |= (uint64) (spans <= inner) << i;
		out |= (uint64) (gaps > outer) << i;
	}
	return (FrtVerdicts){in, candidates & ~in & ~out};
}
