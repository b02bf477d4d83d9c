/*
 * planner.h
 *	  What frtree adds to the planner.
 *
 * The planner opens a table's indexes, and so loads this library, before it calls
 * any of these hooks for that table.  Nothing needs preloading.
 */
#ifndef FRT_PLANNER_H
#define FRT_PLANNER_H

#include "compat.h"
#include "executor/plan.h"
#include "nodes/pathnodes.h"

/* Called once, as the library is loaded. */
extern void frt_install_planner_hooks(void);

/* The access method's amcostestimate. */
extern void frtcostestimate(PlannerInfo *root, IndexPath *path, double loop_count,
							Cost *startup_cost, Cost *total_cost,
							Selectivity *selectivity, double *correlation,
							double *pages);

/* Of reaching a leaf and testing its directory. */
extern Cost frt_descent_cost(const IndexOptInfo *index);

static inline bool
frt_is_frtree(const IndexOptInfo *index)
{
	return (void *) index->amcostestimate == (void *) frtcostestimate;
}

/* Is it an frtree index that exists, and has every row that the query wants? */
static inline bool
frt_is_usable(const IndexOptInfo *index)
{
	return frt_is_frtree(index) && !index->hypothetical &&
		   (index->indpred == NIL || index->predOK);
}

/* How often a scan with parameters from these relations is expected to run. */
extern double frt_count_searches(PlannerInfo *root, Relids outer);

#endif
