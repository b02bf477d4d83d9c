/*
 * guard.c
 *	  Keeping an index-only scan from returning a removed row.  See guard.h.
 */
#include "postgres.h"

#include "scan/guard.h"
#include "utils/memutils.h"

void
frt_guard_start(FrtGuard *guard, const FrtIndex *index)
{
	if (!BufferIsValid(guard->meta))
	{
		guard->meta = frt_page_pin(index, FRT_META_BLOCK, NULL);
		guard->counter =
			&((FrtMeta *) frt_page_body(BufferGetPage(guard->meta)))->vacuums;
	}
	pg_read_barrier();
	guard->vacuums = *guard->counter;
	pg_read_barrier();
}

static bool
is_all_visible(FrtGuard *guard, Relation heap, BlockNumber block)
{
	bool all_visible = VM_ALL_VISIBLE(heap, block, &guard->visibility);

	guard->first_mapped = block - block % FRT_BLOCKS_PER_MAP_PAGE;
	guard->map = BufferIsValid(guard->visibility)
					 ? (uint8 *) PageGetContents(BufferGetPage(guard->visibility))
					 : NULL;
	pg_read_barrier();
	return all_visible;
}

bool
frt_guard_admits(FrtGuard *guard, IndexScanDesc desc, bool *all_dead)
{
	Relation heap = desc->heapRelation;
	ItemPointerData tid = desc->xs_heaptid;
	bool call_again = false;
	bool visible;

	if (is_all_visible(guard, heap, ItemPointerGetBlockNumber(&tid)) &&
		*guard->counter == guard->vacuums)
		return true;

	if (guard->fetch == NULL)
	{
		MemoryContext outer = MemoryContextSwitchTo(GetMemoryChunkContext(desc));

		guard->fetch = table_index_fetch_begin(heap);
		guard->slot = table_slot_create(heap, NULL);
		MemoryContextSwitchTo(outer);
	}
	visible = table_index_fetch_tuple(guard->fetch, &tid, desc->xs_snapshot,
									  guard->slot, &call_again, all_dead);

	/* A pin of ours would keep the executor from pruning the page. */
	ExecClearTuple(guard->slot);
	table_index_fetch_reset(guard->fetch);
	return visible;
}

void
frt_guard_unpin(FrtGuard *guard)
{
	if (BufferIsValid(guard->meta))
		ReleaseBuffer(guard->meta);
	if (BufferIsValid(guard->visibility))
		ReleaseBuffer(guard->visibility);
	guard->meta = guard->visibility = InvalidBuffer;
	guard->counter = NULL;
	guard->map = NULL;
}

void
frt_guard_end(FrtGuard *guard)
{
	frt_guard_unpin(guard);
	if (guard->fetch != NULL)
	{
		ExecDropSingleTupleTableSlot(guard->slot);
		table_index_fetch_end(guard->fetch);
	}
}
