/*
 * vicinity.h
 *	  Predicate locks for an ordered search, on the ground that it has covered.
 *
 * Nobody knows at the start how far the caller will read.  So before the search
 * returns a row beyond the radius that it has locked, it locks a larger one and
 * begins again, skipping the rows that it has returned.  Reading again is what
 * finds an entry that came between the first reading and the lock.  The radius
 * grows fourfold, so all this takes a small multiple of the work of one search.
 * Once the radius is too large for cells, the search locks nodes.
 */
#ifndef FRT_VICINITY_H
#define FRT_VICINITY_H

#include "scan/scan.h"

/* In place of frt_nearest_start() and frt_nearest_next(). */
extern void frt_vicinity_start(FrtScan *scan);
extern bool frt_vicinity_next(FrtScan *scan);

#endif
