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

typedef struct FrtGuard
{
	/* Both pages are read under a pin alone. */
	Buffer meta;
	const volatile uint32 *counter;
	uint32 vacuums; /* its value before the search */

	Buffer visibility;
	const volatile uint8 *map; /* in that page, or NULL */
	BlockNumber first_mapped;

	IndexFetchTableData *fetch;
	TupleTableSlot *slot;
} FrtGuard;

extern void frt_guard_start(FrtGuard *guard, const FrtIndex *index);
extern void frt_guard_end(FrtGuard *guard);

/* Once a search's last row has been admitted.  The next start pins again. */
extern void frt_guard_unpin(FrtGuard *guard);

/* May the scan return xs_heaptid? */
extern bool frt_guard_admits(FrtGuard *guard, IndexScanDesc desc, bool *all_dead);

/* The usual case of that, without a call.  False means only that it must be asked. */
static inline bool
frt_guard_admits_at_once(const FrtGuard *guard, BlockNumber block)
{
	BlockNumber i = block - guard->first_mapped;
	int shift = (int) (i % FRT_BLOCKS_PER_MAP_BYTE) * BITS_PER_HEAPBLOCK;

	if (guard->map == NULL || i >= FRT_BLOCKS_PER_MAP_PAGE ||
		!(guard->map[i / FRT_BLOCKS_PER_MAP_BYTE] >> shift & VISIBILITYMAP_ALL_VISIBLE))
		return false;
	pg_read_barrier();
	return *guard->counter == guard->vacuums;
}

#endif
