/*
 * bounds.h
 *	  Letting "column <-> origin < radius" bound a search.
 */
#ifndef FRT_BOUNDS_H
#define FRT_BOUNDS_H

#include "planner/planner.h"

/* What the server expects of "point <@ circle"; for a comparison it expects a third. */
#define FRT_DEFAULT_BOUND_SELECTIVITY 0.001

typedef struct FrtBoundClause
{
	RestrictInfo *rinfo;
	Expr *column;
	Expr *origin;
	Expr *radius; /* of type float8 */
	List *fields; /* see executor/bounded.h */
} FrtBoundClause;

/* NULL unless the clause limits a distance that the index can order by. */
extern FrtBoundClause *frt_match_bound(PlannerInfo *root, IndexOptInfo *index,
									   RestrictInfo *rinfo);

/* Add the paths that search an index within such bounds. */
extern void frt_add_bounded_paths(PlannerInfo *root, IndexOptInfo *index);

#endif
