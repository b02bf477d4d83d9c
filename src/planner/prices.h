/*
 * prices.h
 *	  What a call of PostGIS, and the reading of a page, really cost.
 *
 * PostGIS declares one cost for a function, that of a hard case: 25 units, or a tenth
 * of a millisecond, for ST_Intersects(), which takes a point 300 ns.  The server costs
 * a page as if it came from a disk.  The two errors hide each other under GiST.  A
 * custom scan avoids most calls, so it can be compared with other paths only once both
 * errors are gone.
 */
#ifndef FRT_PRICES_H
#define FRT_PRICES_H

#include "nodes/pathnodes.h"

/* Of an expression, for one row.  PostGIS's predicates compare boxes first. */
typedef struct FrtCost
{
	Cost always;
	Cost in_box; /* in addition, for a row that gets past that */
} FrtCost;

extern FrtCost frt_split_cost(PlannerInfo *root, Node *expression);

/* The mean, where this share of the rows gets past the boxes. */
static inline Cost
frt_true_cost(PlannerInfo *root, Node *expression, Selectivity in_box)
{
	FrtCost cost = frt_split_cost(root, expression);

	return cost.always + in_box * cost.in_box;
}

typedef struct FrtPageCosts
{
	double random;
	double sequential;
} FrtPageCosts;

/* Less for those of the query's pages that the caches can hold. */
extern FrtPageCosts frt_page_costs(const PlannerInfo *root);

/* The same, but that a tablespace's own costs are left as they are. */
extern FrtPageCosts frt_page_costs_in(const PlannerInfo *root, Oid tablespace);

#endif
