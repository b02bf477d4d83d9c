/*
 * fetch.h
 *	  Fetching rows in block order.
 *
 * TIDs wait here while VACUUM may free them and a writer reuse them.  That is safe
 * under an MVCC snapshot, which cannot see a row written after it was taken.
 */
#ifndef FRT_FETCH_H
#define FRT_FETCH_H

#include "access/htup_details.h"
#include "executor/backlog.h"
#include "port/atomics.h"
#include "scan/scan.h"

/* Pages are looked up this far ahead of the one being read; a power of two. */
#define FRT_FETCH_AHEAD 16

/*
 * Lets workers divide the table, so that each page is read once and even a few costly
 * rows are spread evenly.  Each participant runs the whole search, and then claims
 * stretches of blocks in ascending order.  All of them find the entry of each row that
 * their common snapshot sees, so a stretch that one passes over is empty for all.
 */
typedef struct FrtSharedTable
{
	pg_atomic_uint32 next_stretch;
} FrtSharedTable;

/* A page whose fetch has been started. */
typedef struct FrtPageAhead
{
	int first; /* its items */
	int end;
	Buffer hint;
	bool is_recalled; /* the hint is from an earlier visit */
} FrtPageAhead;

/* The shared buffer that held a block when it was last read. */
typedef struct FrtWhereabouts
{
	BlockNumber block;
	Buffer buffer;
} FrtWhereabouts;

typedef struct FrtFetcher
{
	FrtScan *scan;
	MemoryContext context;
	int limit; /* of this batch */
	int most;  /* of any */
	Size backlog_memory;
	FrtBacklog *backlog; /* NULL until a batch of that size fills */

	FrtSharedTable *shared; /* NULL unless the table is divided among workers */
	uint32 own_stretch;		/* the last that this one claimed */

	/* Twice "room": the items are in one half, and sort into the other. */
	FrtFetch *space;
	FrtFetch *items;
	int count;
	int room;
	FrtSlot *sources;
	int nsources;
	int source_room;

	int seen; /* the first item that is in no page ahead */
	uint32 first_ahead;
	uint32 end_ahead;
	FrtPageAhead ahead[FRT_FETCH_AHEAD];

	uint64 pages_read;
	int looked_up;				 /* rows, since the caller last zeroed this */
	FrtWhereabouts *whereabouts; /* by block, modulo their count; or NULL */
	uint32 whereabouts_mask;

	Buffer buffer; /* the page being read, pinned */
	int nvisible;
	int next_visible;
	HeapTupleData tuple;
	FrtFetch visible[MaxHeapTuplesPerPage];
} FrtFetcher;

extern void frt_fetcher_init(FrtFetcher *fetcher, FrtScan *scan);

extern void frt_shared_table_init(FrtSharedTable *shared);

/* Have the other participants claimed every row already? */
extern bool frt_fetcher_is_too_late(const FrtFetcher *fetcher);

/* Drop any batch and any pin.  In a hurry, the first batches are small. */
extern void frt_fetcher_reset(FrtFetcher *fetcher, bool hurry);

/* Give the memory of the batches back. */
extern void frt_fetcher_shrink(FrtFetcher *fetcher);

/* Add the scan's hit.  False if, in a hurry, the batch should be fetched now. */
extern bool frt_fetcher_add(FrtFetcher *fetcher, int doubts);

/* Sort the batch.  Add nothing more until "next" has returned NULL. */
extern void frt_fetcher_start(FrtFetcher *fetcher);

/* The next row that the snapshot sees, which is good until the next call. */
extern HeapTuple frt_fetcher_next(FrtFetcher *fetcher, int *doubts);

#endif
