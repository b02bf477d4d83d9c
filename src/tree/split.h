/*
 * split.h
 *	  The policy that divides a node's children in two, and a measure of overlap.
 */
#ifndef FRT_SPLIT_H
#define FRT_SPLIT_H

#include "pages/node.h"

/*
 * Each reorders the children and returns how many stay; the rest go right.
 * LargeDomainNodeSplit sets apart the children for outsized objects,
 * and keeps them all if there are none.
 */
extern int frt_split_outsized(FrtNode *node);
extern int frt_split_evenly(const FrtIndex *index, FrtNode *node, const double *units);

/* The share of a box's volume that lies in a region, on the axes that the box has. */
extern double frt_share_inside(const FrtLayout *layout, const FrtBounds *box,
							   const FrtBounds *region);

#endif
