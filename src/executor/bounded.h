/*
 * bounded.h
 *	  The plan node that keeps an index scan within a distance.
 *
 * FrtreeBound has one child: an index scan that has "column IS NOT NULL" among its
 * conditions and "column <-> origin < radius" in its filter.  The node evaluates the
 * origin and the radius, hands them to the search through that key (scan/bound.h),
 * and passes the rows on.  So the scan can be ordered or index-only as usual, and
 * the filter alone decides which rows qualify.  It is a CustomScan with
 *
 *	 custom_scan_tlist	the child's target list, which has only the table's columns
 *	 custom_exprs		for each bound, a list of its origin and its radius
 *	 custom_private		for each bound, a list of OIDs, at these positions
 */
#ifndef FRT_BOUNDED_H
#define FRT_BOUNDED_H

#include "nodes/extensible.h"

typedef enum FrtBoundField
{
	FRT_BOUND_ATTRIBUTE, /* of the index, from 0 */
	FRT_BOUND_STRATEGY,
	FRT_BOUND_FUNCTION,
	FRT_BOUND_ORIGIN_TYPE
} FrtBoundField;

extern const CustomScanMethods frt_bound_methods;

/* Fill in the part of a disc that such a list describes. */
struct FrtDisc;
extern void frt_disc_describe(struct FrtDisc *disc, List *fields);

#endif
