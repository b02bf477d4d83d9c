/*
 * planner.h
 *	  What frtree adds to the planner.
 *
 * The planner opens a table's indexes, and so loads this library, before it calls
 * any of these hooks for that table.  Nothing needs preloading.
 */
#ifndef FRT_PLANNER_H
#define FRT_PLANNER_H

#include "am/am.h"

extern bool frt_custom_plans; /* the setting */

/* Called once, as the library is loaded. */
extern void frt_install_planner_hooks(void);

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
