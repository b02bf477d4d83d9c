/*
 * guard.h
 *	  Keeping an index-only scan from returning a row that VACUUM has removed.
 *
 * A scan may hold a TID while VACUUM removes the row and marks its page all
 * visible; the executor would then trust the entry.  B-tree prevents that with a
 * pin, which a standby's replay would not respect.  Here every bulk deletion
 * ends by raising a counter in the meta page, before the heap is touched.  If the
 * page is all visible and the counter then still has the value that it had before
 * the search began, the row is there.  Otherwise the heap is asked: a row that the
 * snapshot sees cannot be removed.
 */
#ifndef FRT_GUARD_H
#define FRT_GUARD_H

#include "access/visibilitymap.h"
#include "pages/page.h"

/* The visibility map's format, which visibilitymap.c keeps to itself. */
#define FRT_BLOCKS_PER_MAP_BYTE (BITS_PER_BYTE / BITS_PER_HEAPBLOCK)
#define FRT_BLOCKS_PER_MAP_PAGE                                                        \
	((BLCKSZ - MAXALIGN(SizeOfPageHeaderData)) * FRT_BLOCKS_PER_MAP_BYTE)

/*
 * Neighbours in space lie anywhere in the table, so a search goes back and forth
 * among the map's pages.  This many of them cover 4 GB.
 */
#define FRT_MAP_PINS 16

typedef struct FrtMapPage
{
	const volatile uint8 *bits; /* NULL if this is unused */
	BlockNumber number;
	Buffer buffer;
} FrtMapPage;

typedef struct FrtGuard
{
	/* All of these pages are read under a pin alone. */
	Buffer meta;
	const volatile uint32 *counter;
	uint32 vacuums; /* its value before the search */

	uint32 used_maps;			   /* a bit for each */
	FrtMapPage maps[FRT_MAP_PINS]; /* by the page's number, modulo their count */

	IndexFetchTableData *fetch;
	TupleTableSlot *slot;
} FrtGuard;

extern void frt_guard_start(FrtGuard *guard, const FrtIndex *index);
extern void frt_guard_end(FrtGuard *guard);

/* Between rows or searches, the pins can be given up.  A start pins too. */
extern void frt_guard_unpin(FrtGuard *guard);
extern void frt_guard_pin(FrtGuard *guard, const FrtIndex *index);

/* Ask the heap whether the scan may return xs_heaptid. */
extern bool frt_guard_admits(FrtGuard *guard, IndexScanDesc desc, bool *all_dead);

/* The same, giving the row if so.  It stays pinned until it is released. */
extern TupleTableSlot *frt_guard_fetch(FrtGuard *guard, IndexScanDesc desc,
									   bool *all_dead);
extern void frt_guard_release(FrtGuard *guard);

/* Pin the page of the map that has the block. */
extern void frt_guard_map(FrtGuard *guard, Relation heap, BlockNumber block);

static inline const FrtMapPage *
frt_guard_map_of(FrtGuard *guard, Relation heap, BlockNumber block)
{
	BlockNumber number = block / FRT_BLOCKS_PER_MAP_PAGE;
	const FrtMapPage *map = &guard->maps[number % FRT_MAP_PINS];

	if (unlikely(map->bits == NULL || map->number != number))
		frt_guard_map(guard, heap, block);
	return map;
}

/* The low bits of the result are those of the page's block number i. */
static inline uint8
frt_map_bits(const volatile uint8 *bits, BlockNumber i)
{
	return bits[i / FRT_BLOCKS_PER_MAP_BYTE] >>
		   i % FRT_BLOCKS_PER_MAP_BYTE * BITS_PER_HEAPBLOCK;
}

/* Is the block all-visible?  Ask only after reading the entry that points to it. */
static inline bool
frt_guard_is_visible(FrtGuard *guard, Relation heap, BlockNumber block)
{
	return frt_map_bits(frt_guard_map_of(guard, heap, block)->bits,
						block % FRT_BLOCKS_PER_MAP_PAGE) &
		   VISIBILITYMAP_ALL_VISIBLE;
}

/* Let it vouch for nothing more until its next start.  The counter never falls. */
static inline void
frt_guard_revoke(FrtGuard *guard)
{
	guard->vacuums--;
}

/* Can the answers that the map has given so far be trusted? */
static inline bool
frt_guard_holds(const FrtGuard *guard)
{
	pg_read_barrier();
	return *guard->counter == guard->vacuums;
}

/* Is the row sure to be there, and visible?  If not, the heap must be asked. */
static inline bool
frt_guard_vouches(FrtGuard *guard, Relation heap, BlockNumber block)
{
	return frt_guard_is_visible(guard, heap, block) && frt_guard_holds(guard);
}

/* The same for the candidates among a group's blocks; there must be one. */
extern uint64 frt_guard_vouches_for(FrtGuard *guard, Relation heap,
									const BlockNumber *blocks, uint64 candidates);

#endif
