/*
 * fetch.h
 *	  Fetching a batch of rows in block order.
 *
 * TIDs wait here while VACUUM may free them and a writer reuse them.  That is safe
 * under an MVCC snapshot, which cannot see a row written after it was taken.
 */
#ifndef FRT_FETCH_H
#define FRT_FETCH_H

#include "access/htup_details.h"
#include "scan/scan.h"

/* Pages are looked up this far ahead of the one being read; a power of two. */
#define FRT_FETCH_AHEAD 16

typedef struct FrtFetch
{
	BlockNumber block;
	OffsetNumber offset;
	uint16 slot;		/* of its entry, and */
	uint32 source : 30; /* that entry's page, in "sources" */
	uint32 doubts : 2;	/* the caller's */
} FrtFetch;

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

	FrtFetch
		*space; /* twice "room": the items are in one half, and sort into the other */
	FrtFetch *items;
	int count;
	int room;
	FrtSlot *sources;
	int nsources;
	int source_room;

	int next; /* the first item of the next page to read */
	int seen; /* the first item that is in no page ahead */
	uint32 first_ahead;
	uint32 end_ahead;
	FrtPageAhead ahead[FRT_FETCH_AHEAD];

	uint64 pages_read;
	FrtWhereabouts *whereabouts; /* by block, modulo their count; or NULL */
	uint32 whereabouts_mask;

	Buffer buffer; /* the page being read, pinned */
	int nvisible;
	int next_visible;
	HeapTupleData tuple;
	FrtFetch visible[MaxHeapTuplesPerPage];
} FrtFetcher;

extern void frt_fetcher_init(FrtFetcher *fetcher, FrtScan *scan, Size memory);

/* Drop any batch and any pin.  In a hurry, the first batches are small. */
extern void frt_fetcher_reset(FrtFetcher *fetcher, bool hurry);

/* Give the memory of the batches back. */
extern void frt_fetcher_shrink(FrtFetcher *fetcher);

/* Add the scan's hit to the batch.  Returns whether there is room for another. */
extern bool frt_fetcher_add(FrtFetcher *fetcher, int doubts);

/* Sort the batch.  Add nothing more until "next" has returned NULL. */
extern void frt_fetcher_start(FrtFetcher *fetcher);

/* The next row that the snapshot sees, which is good until the next call. */
extern HeapTuple frt_fetcher_next(FrtFetcher *fetcher, int *doubts);

#endif
