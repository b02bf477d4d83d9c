/*
 * estimates.h
 *	  Row estimates from the tree.
 */
#ifndef FRT_ESTIMATES_H
#define FRT_ESTIMATES_H

#include "planner/planner.h"
#include "scan/sieve.h"

/*
 * About how many entries match the query and are not out by the sieve, which may be
 * NULL and must not be slow.  Reads a few dozen pages at most.  Counts the entries of
 * rows that the snapshot does not see as well: ask frt_may_estimate() first.
 */
extern double frt_estimate_entries(const FrtIndex *index, FrtQuery *query,
								   const FrtSieve *sieve);

/* The rest is in refine.c. */

/* False if an estimate from the tree would tell of rows that a policy hides. */
extern bool frt_may_estimate(PlannerInfo *root, const RelOptInfo *rel);

/*
 * Correct the estimates of a table's clauses, make its paths anew if any changed,
 * and add those that a distance bounds.  Call it before anyone adds other paths.
 */
extern void frt_refine_relation(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte);

#endif
