/*
 * join_shares.h
 *	  The rows that a search finds for one row of a join.
 *
 * The server expects a fixed, small share of the table, however large the outer shapes.
 * It would then fetch each zone's rows rather than look a few rows up among the zones.
 * PostGIS's estimate of the whole join errs as far the other way, since a small table's
 * histogram has few cells.  So some of the outer boxes are taken from their own index.
 */
#ifndef FRT_JOIN_SHARES_H
#define FRT_JOIN_SHARES_H

#include "planner/planner.h"

/* The mean share of the table in an outer row's box; negative if it is not known. */
extern Selectivity frt_share_of_join(PlannerInfo *root, RelOptInfo *rel,
									 RestrictInfo *rinfo);

#endif
