/*
 * store.h
 *	  The table of pieces that all backends share.
 *
 * Nothing in it is needed for correctness: any entry may go at any time.  Callers
 * hold no lightweight lock.
 */
#ifndef FRT_STORE_H
#define FRT_STORE_H

#include "mapping/area.h"
#include "mapping/piece.h"
#include "nodes/pg_list.h"
#include "utils/dsa.h"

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

/* False if this session must do without.  The next four need it to be true. */
extern bool frt_store_attach(void);

/* The dynamic shared memory that the table is in. */
extern dsa_area *frt_store_area(void);

/* "piece" has the room of an FrtPieceBuffer.  What it gets may be out of date. */
extern bool frt_store_get(const FrtCacheKey *key, FrtPiece *piece);
extern void frt_store_put(const FrtCacheKey *key, const FrtPiece *piece);
extern void frt_store_count(const FrtCacheKey *key, FrtCacheCounts counts);

/* An FrtCacheUsage for each cached index of this database. */
extern List *frt_store_usage(void);

#endif
