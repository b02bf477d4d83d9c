/*
 * tile.h
 *	  From the arguments of ST_AsMVTGeom() to a test of sizes.
 *
 * The planner has shown that a row for which the call gives NULL cannot matter
 * (planner/tiles.h).  Skipping such rows is never required, so at any doubt there is no
 * test, and PostGIS gets every row and raises whatever error is due.
 */
#ifndef FRT_TILE_H
#define FRT_TILE_H

#include "executor/plan.h"
#include "scan/scan.h"

/* The arguments of an FRT_TILE clause. */
#define FRT_TILE_BOUNDS 0
#define FRT_TILE_EXTENT 1
#define FRT_TILE_LIMIT 2 /* if a LIMIT counts rows before they are discarded */

/*
 * False if no row may be skipped.  This calls nothing that can fail, and trusts the
 * usual definitions of SRIDs, so by itself it serves only for an estimate.  "window"
 * gets the tile's box among the keys.
 */
extern bool frt_tile_sizes(const FrtIndex *index, const FrtClause *clause, Datum bounds,
						   int32 extent, FrtSizeTest *test, FrtCuboid *window);

/*
 * Make a search, whose query is ready but which has not started, skip the rows that are
 * too small, if that is safe.  None of the values is NULL.  The test is made in the
 * current memory context.
 */
extern void frt_tile_narrow(FrtScan *scan, const FrtClause *clause, const Datum *values,
							int nvalues);

#endif
