/*
 * ball.c
 *	  Judging boxes on the unit sphere by their distance.  See ball.h.
 */
#include "shape/ball.h"

#include <math.h>

/* Along the meridian at the equator, and at the poles; each rounded outward. */
#define LEAST_RADIUS 6335439.0
#define GREATEST_RADIUS 6399594.0

static double
chord(double angle)
{
	return 2 * sin(Min(angle, M_PI) / 2);
}

void
frt_ball_set_distance(FrtBall *ball, double metres, double slack)
{
	ball->inner = chord(metres / GREATEST_RADIUS) - slack;
	ball->outer = chord(metres / LEAST_RADIUS) + slack;
}

FrtVerdicts
frt_ball_judge(const FrtBall *ball, const FrtBoxes *boxes, uint64 candidates)
{
	double inner = copysign(ball->inner * ball->inner, ball->inner);
	double outer = ball->outer * ball->outer;
	uint64 in = 0;
	uint64 out = 0;
	int i;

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
