/*
 * guard.c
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
#include "postgres.h"

#include "access/visibilitymap.h"
#include "scan/scan.h"
#include "utils/memutils.h"

/* An aligned word, read under a pin alone. */
static inline uint32
vacuums_finished(const FrtGuard *guard)
{
	pg_read_barrier();
	return ((volatile FrtMeta *) frt_page_body(BufferGetPage(guard->meta)))->vacuums;
}

void
frt_guard_start(FrtScan *scan)
{
	FrtGuard *guard = &scan->guard;

	if (!BufferIsValid(guard->meta))
		guard->meta = ReadBuffer(scan->index.rel, FRT_META_BLOCK);
	guard->vacuums = vacuums_finished(guard);
	pg_read_barrier();
}

bool
frt_guard_admits(FrtScan *scan, bool *all_dead)
{
	FrtGuard *guard = &scan->guard;
	Relation heap = scan->desc->heapRelation;
	ItemPointerData tid;
	bool call_again = false;
	bool visible;

	if (VM_ALL_VISIBLE(heap, scan->hit.entry->block, &guard->visibility) &&
		vacuums_finished(guard) == guard->vacuums)
		return true;

	if (guard->fetch == NULL)
	{
		MemoryContext outer = MemoryContextSwitchTo(GetMemoryChunkContext(scan));

		guard->fetch = table_index_fetch_begin(heap);
		guard->slot = table_slot_create(heap, NULL);
		MemoryContextSwitchTo(outer);
	}
	tid = scan->desc->xs_heaptid;
	visible = table_index_fetch_tuple(guard->fetch, &tid, scan->desc->xs_snapshot,
									  guard->slot, &call_again, all_dead);

	/* A pin of ours would keep the executor from pruning the page. */
	ExecClearTuple(guard->slot);
	table_index_fetch_reset(guard->fetch);
	return visible;
}

void
frt_guard_end(FrtScan *scan)
{
	FrtGuard *guard = &scan->guard;

	if (BufferIsValid(guard->meta))
		ReleaseBuffer(guard->meta);
	if (BufferIsValid(guard->visibility))
		ReleaseBuffer(guard->visibility);
	if (guard->fetch != NULL)
	{
		ExecDropSingleTupleTableSlot(guard->slot);
		table_index_fetch_end(guard->fetch);
	}
}
