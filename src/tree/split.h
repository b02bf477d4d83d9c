/*
 * split.h
 *	  The policy that divides a node's children in two.
 */
#ifndef FRT_SPLIT_H
#define FRT_SPLIT_H

#include "storage/node.h"

/* Lengths that count as equal on each axis, within these bounds. */
extern void frt_units_of(const FrtIndex *index, const FrtBounds *bounds, double *units);

/*
 * Each reorders the children and returns how many stay; the rest go right.
 * LargeDomainNodeSplit sets apart the children for outsized objects,
 * and keeps them all if there are none.
 */
extern int frt_split_outsized(FrtNode *node);
extern int frt_split_evenly(const FrtIndex *index, FrtNode *node, const double *units);

#endif
