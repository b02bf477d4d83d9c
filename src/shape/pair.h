/*
 * pair.h
 *	  Judges lines and polygons against each other, where the answer is certain.
 *
 * GEOS works out how all of one geometry lies to all of the other, though one clean
 * crossing of two edges, or the lack of any contact, settles most pairs.  Whatever only
 * comes close is left to GEOS.  The polygons need not be valid; pair.c has the
 * argument.
 */
#ifndef FRT_PAIR_H
#define FRT_PAIR_H

#include "shape/shape.h"

/* What is asked of a first geometry and a second. */
typedef enum FrtTopology
{
	FRT_NO_TOPOLOGY,
	FRT_INTERSECTS,
	FRT_LIES_IN, /* within, covered by and so on, which differ only at the border */
	FRT_HOLDS,	 /* the converse */
	FRT_TOUCHES,
	FRT_CROSSES,
	FRT_OVERLAPS
} FrtTopology;

/* Is it false whenever one geometry lies in the other's interior? */
static inline bool
frt_needs_border(FrtTopology topology)
{
	return topology == FRT_TOUCHES || topology == FRT_CROSSES ||
		   topology == FRT_OVERLAPS;
}

struct FrtEdgeTree;

/* In means true and out false.  The trees must be two, even for equal geometries. */
extern FrtVerdict frt_pair_judge(struct FrtEdgeTree *first, struct FrtEdgeTree *second,
								 FrtTopology topology);

#endif
