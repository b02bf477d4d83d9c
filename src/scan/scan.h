/*
 * scan.h
 *	  The state of a scan, and the steps that both kinds of search take.
 *
 * A scan holds no lock, and no pin that anyone waits for, between calls.  It
 * works from a copy of a node's piece.  If a page turns out to have been reused,
 * it visits the node again and skips the TIDs that it has already returned.
 */
#ifndef FRT_SCAN_H
#define FRT_SCAN_H

#include "access/relscan.h"
#include "lib/pairingheap.h"
#include "mapping/cache.h"
#include "opclass/class.h"
#include "pages/reader.h"
#include "scan/guard.h"
#include "scan/reorder.h"
#include "scan/repeats.h"
#include "scan/sieve.h"
#include "scan/sizes.h"
#include "tree/dead.h"
#include "tree/walk.h"

#define FRT_MAX_FOUND_DEAD 512
#define FRT_UNKNOWN_SLOT 0x8000

/* What the participants of a parallel scan share: the nodes yet to visit. */
typedef struct FrtParallelScan
{
	LWLock lock;
	bool started;
	FrtVisitStack stack;
} FrtParallelScan;

/* An entry to return; its lanes are there only for an index-only scan. */
typedef struct FrtHit
{
	const FrtEntry *entry;
	FrtSlot slot;
	bool is_unknown; /* to the sieve */
} FrtHit;

/* The next row, whose fetch has been started. */
typedef struct FrtPrefetch
{
	const FrtEntry *entry;
	Buffer hint;
} FrtPrefetch;

/* A search in the order of the tree. */
typedef struct FrtWindowSearch
{
	FrtVisit visit; /* of the classification node being read */
	int npages;		/* its children that may hold matches */
	int next_page;
	FrtPieceChild pages[FRT_MAX_CHILDREN];
	bool is_in[FRT_MAX_CHILDREN]; /* wholly, as the sieve has found */
	uint64 hidden[BLCKSZ / sizeof(uint64)];
	int64 tally; /* of its entries, so far */

	int nhits; /* the matches in one of them */
	int next_hit;
	uint16 slots[FRT_LEAF_ENTRIES]; /* each perhaps with FRT_UNKNOWN_SLOT */

	int retry_depth; /* visits from this depth up repeat one; -1 if none */
	FrtVisitStack stack;
} FrtWindowSearch;

/* Lower bounds of a distance that is not the index's own: gaps between mapped boxes. */
typedef struct FrtRanking
{
	FrtLens lens;
	FrtDistance distance;
	bool is_null; /* every distance is */
} FrtRanking;

/* A search in the order of distance. */
typedef struct FrtNearestSearch
{
	pairingheap queue;
	FrtDistance distance; /* for the first ordering operator */
	bool is_null;		  /* its argument is */
	void *spent; /* the item that left the queue last; scan->hit may point into it */
	double locked_radius; /* see vicinity.h */
} FrtNearestSearch;

typedef struct FrtScan
{
	IndexScanDesc desc;
	FrtIndex index;
	MemoryContext context; /* reset for each search */
	bool started;
	FrtQuery query;
	uint64 visits;
	FrtCacheCounts cache_counts;
	bool has_locked_query;	 /* so that its nodes need no predicate locks */
	bool keeps_pins;		 /* for the next search; see am/scan.c */
	Buffer buffer;			 /* the last page read, if it is still pinned */
	BlockNumber heap_blocks; /* the heap has at least so many */
	FrtRepeats repeats;

	/* What a custom scan may add to a search. */
	const FrtRanking *ranking; /* in place of an ordering operator */
	FrtParallelScan *shared;
	const FrtSieve *sieve;
	const FrtSizeTest *sizes; /* or NULL */
	int64 too_small;		  /* the entries that it has ruled out, in all searches */
	bool tallies;  /* count the matches that need no heap, instead of returning them */
	int64 tallied; /* their number, once the search has ended */

	/* Only a scan that returns strings, or reorders its rows, has these. */
	MemoryContext page_strings; /* of the page that was read last */
	MemoryContext row_values;	/* of the row that was returned last */
	FrtPointer verified;		/* the pinned page, if its CRC has been checked */
	uint64 unwanted_lanes;		/* whose strings may be left out, as if too large */
	FrtReorder *reorder;

	void *entries; /* the window search's matches */
	int entries_room;
	FrtHit hit; /* the last one returned */
	FrtPrefetch prefetch;
	FrtGuard guard;
	int nfound_dead;

	/* The rest is large, and is not zeroed. */
	FrtSlot found_dead[FRT_MAX_FOUND_DEAD];
	FrtNearestSearch nearest;
	FrtWindowSearch window; /* last, as an ordered scan is allocated without it */
} FrtScan;

/* search.c: forget the last search, and make the query from the scan keys. */
extern void frt_search_prepare(FrtScan *scan);

/* Slots whose rows are dead to everyone are collected, and marked together. */
extern void frt_scan_note_dead(FrtScan *scan, FrtSlot slot);
extern void frt_scan_record_dead(FrtScan *scan);

/* Left to the heap, a TID past its end would give an error that blames the heap. */
extern void frt_scan_measure_heap(FrtScan *scan);

static inline void
frt_scan_check_hit(FrtScan *scan)
{
	if (unlikely(scan->hit.entry->block >= scan->heap_blocks))
		frt_scan_measure_heap(scan);
}

/* keys.c */
extern void frt_query_from_keys(FrtScan *scan, ScanKey keys, int nkeys,
								FrtQuery *query);
extern FrtCondition frt_scan_condition(FrtScan *scan, ScanKey key, FrtTerm *term);

/* steps.c */
extern const FrtPiece *frt_scan_visit(FrtScan *scan, const FrtVisit *visit,
									  FrtPiece *uncached);

/* Share-lock a page for the reader.  If it was reused, prepare to repeat the visit. */
extern bool frt_scan_read(FrtScan *scan, const FrtChildHead *page, FrtReader *reader);
extern void frt_scan_unpin(FrtScan *scan);

/* Entries for the executor.  Their strings last until the next page is read. */
static inline void
frt_scan_decode(const FrtScan *scan, FrtReader *reader, uint64 slots, void *out)
{
	MemoryContext outer = CurrentMemoryContext;

	if (scan->page_strings != NULL)
		MemoryContextSwitchTo(scan->page_strings);
	frt_reader_decode(reader, slots, scan->desc->xs_want_itup, out);
	MemoryContextSwitchTo(outer);
}

/* window.c and nearest.c: "next" sets scan->hit. */
extern void frt_window_start(FrtScan *scan);
extern bool frt_window_next_page(FrtScan *scan);
extern void frt_nearest_start(FrtScan *scan);
extern bool frt_nearest_next(FrtScan *scan);

/* "peek" gives the likely entry after that, if it is known without work. */
extern const FrtEntry *frt_nearest_peek(FrtScan *scan);

static inline const FrtEntry *
frt_window_peek(const FrtScan *scan)
{
	const FrtWindowSearch *search = &scan->window;

	return search->next_hit < search->nhits
			   ? frt_entry_at(&scan->index.layout, scan->entries, search->next_hit)
			   : NULL;
}

static inline bool
frt_window_next(FrtScan *scan)
{
	FrtWindowSearch *search = &scan->window;

	if (search->next_hit == search->nhits && !frt_window_next_page(scan))
		return false;
	scan->hit.entry =
		frt_entry_at(&scan->index.layout, scan->entries, search->next_hit);
	scan->hit.is_unknown = search->slots[search->next_hit] & FRT_UNKNOWN_SLOT;
	scan->hit.slot.slot = search->slots[search->next_hit++] & ~FRT_UNKNOWN_SLOT;
	return true;
}

#endif
