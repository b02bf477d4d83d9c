/*
 * store.h
 *	  The table of pieces that all backends share.
 *
 * Nothing in it is needed for correctness: any entry may go at any time.  Callers
 * hold no lightweight lock.
 */
#ifndef FRT_STORE_H
#define FRT_STORE_H

#include "mapping/piece.h"
#include "nodes/pg_list.h"

#define FRT_DEFAULT_CACHE_SIZE (64 * 1024)

extern int frt_cache_size; /* kB */

typedef struct FrtCacheKey
{
	uint64 incarnation;
	Oid database;
	Oid tablespace;
	Oid storage;
	BlockNumber block;
} FrtCacheKey;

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

/* False if this session must do without.  The next three need it to be true. */
extern bool frt_store_attach(void);

/* "piece" has the room of an FrtPieceBuffer.  What it gets may be out of date. */
extern bool frt_store_get(const FrtCacheKey *key, FrtPiece *piece);
extern void frt_store_put(const FrtCacheKey *key, const FrtPiece *piece);
extern void frt_store_count(const FrtCacheKey *key, FrtCacheCounts counts);

/* An FrtCacheUsage for each cached index of this database. */
extern List *frt_store_usage(void);

#endif
