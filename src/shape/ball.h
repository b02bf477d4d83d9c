/*
 * ball.h
 *	  The shape of "within so many metres" on the globe.
 *
 * A geography's key is a box in space around its points on the unit sphere.  Between
 * any point of one box and any point of another, the chord is no shorter than the gap
 * between the boxes and no longer than their span.  A chord gives the angle.  On WGS 84
 * a step is as long as its angle times a radius of curvature, which is least along a
 * meridian, greatest across it, and grows towards the poles.  So the radii at the
 * latitudes that a path from the argument can reach bound its length, and leave a ring
 * in doubt whose width is at most 1% of the distance.
 */
#ifndef FRT_BALL_H
#define FRT_BALL_H

#include "shape/shape.h"

typedef struct FrtBall
{
	double low[3]; /* a box that covers the argument */
	double high[3];
	double inner; /* a chord up to this is within the distance; negative if none is */
	double outer; /* one above this is beyond it */
} FrtBall;

/*
 * Given the box, set the chords for a distance that is not negative, "slack" radians to
 * either side.
 */
extern void frt_ball_set_distance(FrtBall *ball, double metres, double slack);

extern FrtVerdicts frt_ball_judge(const FrtBall *ball, const FrtBoxes *boxes,
								  uint64 candidates);

#endif
