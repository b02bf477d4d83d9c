/*
 * sizes.h
 *	  Finding, by their keys alone, the rows that are too small for a tile.
 *
 * ST_AsMVTGeom() gives NULL for a line or a polygon whose stored box is under half a
 * pixel on both axes.  A key is such a box, taken before any transform.  It does not
 * say what kind of geometry it is of, so whoever makes the test must know that the
 * rows are lines, polygons or points (frt_rows_vanish_when_small()).  A key that is
 * small enough to be a point's is never too small.
 */
#ifndef FRT_SIZES_H
#define FRT_SIZES_H

#include "lens/lens.h"
#include "pages/reader.h"

typedef struct FrtSizeTest
{
	FrtLens lens; /* from the keys to the tile's plane */
	double half_pixel[2];
} FrtSizeTest;

/* Those of the candidates in the reader's current group that certainly give NULL. */
extern uint64 frt_too_small(const FrtSizeTest *test, const FrtReader *reader,
							uint64 candidates);

#endif
