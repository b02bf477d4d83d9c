/*
 * estimates.h
 *	  Row estimates from the tree.
 */
#ifndef FRT_ESTIMATES_H
#define FRT_ESTIMATES_H

#include "codec/query.h"
#include "pages/index.h"
#include "planner/planner.h"
#include "shape/shape.h"

/*
 * Judges the candidates among a directory's boxes, which are those of nodes, leaves,
 * groups or single entries.  It may be called while a page is locked.
 */
typedef FrtVerdicts (*FrtJudge)(void *arg, const FrtDirectory *directory,
								uint32 candidates);

/*
 * About how many entries match the query and, if there is a judge, are not out.
 * Reads a few dozen pages at most.  Needs an active snapshot, and counts the entries
 * of rows that it does not see as well: ask frt_may_estimate() first.
 */
extern double frt_estimate_entries(const FrtIndex *index, FrtQuery *query,
								   FrtJudge judge, void *arg);

/* The rest is in refine.c. */

/* False if an estimate from the tree would tell of rows that a policy hides. */
extern bool frt_may_estimate(PlannerInfo *root, const RelOptInfo *rel);

/*
 * Correct the estimates of a table's clauses, make its paths anew if any changed,
 * and add those that a distance bounds.  Call it before anyone adds other paths.
 */
extern void frt_refine_relation(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte);

#endif
