/*
 * cache.h
 *	  Getting the current piece for a node.
 */
#ifndef FRT_CACHE_H
#define FRT_CACHE_H

#include "mapping/store.h"

extern bool frt_cache_enabled;

/*
 * The current piece for a node, from the cache or else from its page; NULL if
 * that page has been put to another use.  The piece is private, and valid until
 * the next call.  The caller holds no lightweight lock.
 */
extern const FrtPiece *frt_cache_piece(const FrtIndex *index, FrtPointer pointer,
									   int level, FrtCacheCounts *counts);

/* The same from the page alone, with its counter if "version" is not NULL. */
extern bool frt_piece_load(const FrtIndex *index, FrtPointer pointer, int level,
						   pg_atomic_uint64 *version, FrtPiece *piece);

/* Add to the index's totals. */
extern void frt_cache_report(const FrtIndex *index, FrtCacheCounts counts);

#endif
