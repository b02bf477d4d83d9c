/*
 * view.h
 *	  Judging boxes of keys through a lens, with the three verdicts of a shape.
 */
#ifndef FRT_VIEW_H
#define FRT_VIEW_H

#include "lens/gnomonic.h"
#include "shape/ball.h"

/* A lens, and what the mapped boxes are held against. */
typedef struct FrtView
{
	FrtLens lens;
	int key_axes;

	/* A box that is clear of the window, on so many axes, is out. */
	int window_axes;
	FrtCuboid window;

	bool accepts; /* is the condition true of a row that is in? */

	/* At most one of these judges the others.  Without any, they are unknown. */
	const FrtCuboid *core; /* a box within it, on all three axes, is in */
	const FrtBall *ball;
	FrtShape *shape;

	const FrtGnomonic *plane; /* in which the shape lies, if it is on the globe */
} FrtView;

/* "are_close" says that the boxes are neighbours, as those of one group are. */
extern FrtVerdicts frt_view_judge(const FrtView *view, const FrtBoxes *keys,
								  uint64 candidates, bool are_close);

#endif
