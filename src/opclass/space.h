/*
 * space.h
 *	  What the classes of more than two axes share.
 */
#ifndef FRT_SPACE_H
#define FRT_SPACE_H

#include "opclass/plane.h"

/* A box of up to four axes.  It always has x and y. */
typedef struct FrtSolid
{
	bool has[FRT_MAX_SPATIAL_AXES];
	double low[FRT_MAX_SPATIAL_AXES];
	double high[FRT_MAX_SPATIAL_AXES];
} FrtSolid;

/*
 * In a class of four axes, the last two are optional, and so have kinds of their own.
 */
#define FRT_FOUR_AXES .naxes = 4, .noptional = 2, .is_interval = true, .is_float = true
#define FRT_COLUMN_OF_AXIS(axis) ((axis) < 2 ? 0 : (axis) -1)

/* The operators of GiST's classes for such boxes: overlap, equality and containment. */
#define FRT_SOLID_STRATEGIES                                                           \
	(FRT_STRATEGY(RTOverlapStrategyNumber) | FRT_STRATEGY(RTSameStrategyNumber) |      \
	 FRT_STRATEGY(RTContainsStrategyNumber) |                                          \
	 FRT_STRATEGY(RTContainedByStrategyNumber))

/* Fill the lanes of the axes that the box has, and return the kinds for make_key. */
extern uint16 frt_solid_key(const FrtIndex *index, const FrtSolid *box, int64 *lanes);

/*
 * Measure gaps on the axes that the box has.  With no box, or an infinite one, all
 * gaps are zero.  "slack" is absolute, and "relative_slack" is a share of the box's
 * coordinates and of the other's size.
 */
extern void frt_measure_from_solid(FrtDistance *distance, const FrtSolid *box,
								   double slack, double relative_slack);

#endif
