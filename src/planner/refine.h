/*
 * refine.h
 *	  Putting the tree's estimates in place of the server's.
 */
#ifndef FRT_REFINE_H
#define FRT_REFINE_H

#include "planner/planner.h"

/*
 * False if an estimate from the tree would tell the role of rows that it may not read.
 */
extern bool frt_may_estimate(PlannerInfo *root, const RelOptInfo *rel);

/*
 * Correct the cached selectivities of the table's spatial clauses, and return an
 * FrtBoxShare for each.  Unless it is to be thorough, this prepares no shape.
 */
extern List *frt_refine_clauses(PlannerInfo *root, RelOptInfo *rel, bool is_thorough);

#endif
