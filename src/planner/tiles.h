/*
 * tiles.h
 *	  Searching by size, for a query that draws a vector tile.
 *
 * Where a query discards the rows for which ST_AsMVTGeom() of the indexed column is
 * NULL (discards.h), a custom scan gets one more clause, of the kind FRT_TILE.  No
 * row is ever tested by it.  It only lets the search skip what is too small to draw
 * (scan/sizes.h).
 */
#ifndef FRT_TILES_H
#define FRT_TILES_H

#include "planner/clauses.h"

/* NULL if the query has no such clause for this index. */
extern FrtMatch *frt_match_tile(PlannerInfo *root, IndexOptInfo *index);

/* Allow for the skipped rows in a path that was costed without them. */
extern void frt_cost_tile(PlannerInfo *root, Path *path, IndexOptInfo *index,
						  const FrtMatch *tile);

#endif
