/*
 * cache.h
 *	  Pieces of the mapping tree, shared by all backends.
 */
#ifndef FRT_CACHE_H
#define FRT_CACHE_H

#include "mapping/piece.h"
#include "nodes/pg_list.h"

extern bool frt_cache_enabled;
extern int frt_cache_size; /* kB */

typedef struct FrtCacheCounts
{
	uint64 hits;
	uint64 misses;
} FrtCacheCounts;

typedef struct FrtCacheUsage
{
	Oid tablespace;
	Oid storage;
	int64 entries;
	int64 bytes;
	FrtCacheCounts counts;
} FrtCacheUsage;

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

/* An FrtCacheUsage for each cached index of this database. */
extern List *frt_cache_usage(void);

#endif
