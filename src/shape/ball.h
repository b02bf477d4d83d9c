/*
 * ball.h
 *	  The shape of "within so many metres" on the globe.
 *
 * A geography's key is a box in space around its points on the unit sphere.  Between
 * any point of one box and any point of another, the chord is no shorter than the gap
 * between the boxes and no longer than their span.  A chord gives the angle, and on
 * WGS 84 the distance lies between that angle times the least radius of curvature
 * and that angle times the greatest.  PostGIS's sphere lies between the two as well.
 * They differ by 1%, which leaves a thin ring in doubt.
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

/* Set the chords for a distance that is not negative, "slack" radians to either side.
 */
extern void frt_ball_set_distance(FrtBall *ball, double metres, double slack);

extern FrtVerdicts frt_ball_judge(const FrtBall *ball, const FrtBoxes *boxes,
								  uint64 candidates);

#endif
