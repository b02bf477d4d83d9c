/*
 * near_part.h
 *	  Parting an open page in two, so that an ordered search ranks few of its entries.
 *
 * An open page has no directory, and its hundreds of entries lie all over its node.
 * So a search first takes those that meet a small square around its origin.  Each of
 * the others lies wholly to the left or right of that square, or below or above it.
 * Those parts of the node's bounds make a directory, and the rest of the page waits
 * until one of them has its turn.  The choice of the square affects only the speed.
 */
#ifndef FRT_NEAR_PART_H
#define FRT_NEAR_PART_H

#include "codec/query.h"

typedef struct FrtNearPart
{
	FrtQuery query;	   /* the search's, cut down to the square */
	FrtDirectory rest; /* points into the arrays below, and to the frame */
	uint16 cells[2 * FRT_MAX_AXES * FRT_BLOCK_CELLS];
	uint16 kinds[FRT_BLOCK_CELLS];
} FrtNearPart;

/* "frame" and "kinds" are those of the node's bounds. */
extern void frt_near_part(const FrtQuery *query, const FrtOrigin *origin,
						  const FrtRange *frame, uint16 kinds, FrtNearPart *part);

#endif
