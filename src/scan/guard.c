/*
 * guard.c
 *	  Keeping an index-only scan from returning a removed row.  See guard.h.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"
#include "scan/guard.h"
#include "utils/memutils.h"

void
frt_guard_pin(FrtGuard *guard, const FrtIndex *index)
{
	if (!BufferIsValid(guard->meta))
	{
		guard->meta = frt_page_pin(index, FRT_META_BLOCK, NULL);
		guard->counter =
			&((FrtMeta *) frt_page_body(BufferGetPage(guard->meta)))->vacuums;
	}
}

void
frt_guard_start(FrtGuard *guard, const FrtIndex *index)
{
	frt_guard_pin(guard, index);
	pg_read_barrier();
	guard->vacuums = *guard->counter;
	pg_read_barrier();
}

void
frt_guard_map(FrtGuard *guard, Relation heap, BlockNumber block)
{
	/* Stands in for a page that VACUUM has yet to write. */
	static uint8 nothing_visible[BLCKSZ];

	BlockNumber number = block / FRT_BLOCKS_PER_MAP_PAGE;
	FrtMapPage *map = &guard->maps[number % FRT_MAP_PINS];

	guard->used_maps |= 1U << number % FRT_MAP_PINS;
	visibilitymap_get_status(heap, block, &map->buffer);
	map->number = number;
	map->bits = BufferIsValid(map->buffer)
					? (uint8 *) PageGetContents(BufferGetPage(map->buffer))
					: nothing_visible;
}

uint64
frt_guard_vouches_for(FrtGuard *guard, Relation heap, const BlockNumber *blocks,
					  uint64 candidates)
{
	const FrtMapPage *map =
		frt_guard_map_of(guard, heap, blocks[pg_rightmost_one_pos64(candidates)]);
	const volatile uint8 *bits = map->bits;
	BlockNumber first = map->number * FRT_BLOCKS_PER_MAP_PAGE;
	int count = 64 - __builtin_clzll(candidates);
	uint8 all = VISIBILITYMAP_ALL_VISIBLE;
	uint64 visible = 0;
	int i;

	Assert(BufferIsValid(guard->meta));

	/* As a rule one page of the map has all the blocks, and all are visible. */
	for (i = 0; i < count && blocks[i] - first < FRT_BLOCKS_PER_MAP_PAGE; i++)
		all &= frt_map_bits(bits, blocks[i] - first);
	if (i == count && all)
		visible = candidates;
	else
	{
		for_each_bit (i, candidates)
			visible |= (uint64) frt_guard_is_visible(guard, heap, blocks[i]) << i;
	}
	return frt_guard_holds(guard) ? visible : 0;
}

TupleTableSlot *
frt_guard_fetch(FrtGuard *guard, IndexScanDesc desc, bool *all_dead)
{
	Relation heap = desc->heapRelation;
	ItemPointerData tid = desc->xs_heaptid;
	bool call_again = false;

	if (guard->fetch == NULL)
	{
		MemoryContext outer = MemoryContextSwitchTo(GetMemoryChunkContext(desc));

		guard->fetch = table_index_fetch_begin(heap);
		guard->slot = table_slot_create(heap, NULL);
		MemoryContextSwitchTo(outer);
	}
	if (table_index_fetch_tuple(guard->fetch, &tid, desc->xs_snapshot, guard->slot,
								&call_again, all_dead))
		return guard->slot;
	frt_guard_release(guard);
	return NULL;
}

/* A pin of ours would keep the executor from pruning the page. */
void
frt_guard_release(FrtGuard *guard)
{
	ExecClearTuple(guard->slot);
	table_index_fetch_reset(guard->fetch);
}

bool
frt_guard_admits(FrtGuard *guard, IndexScanDesc desc, bool *all_dead)
{
	if (frt_guard_fetch(guard, desc, all_dead) == NULL)
		return false;
	frt_guard_release(guard);
	return true;
}

void
frt_guard_unpin(FrtGuard *guard)
{
	int i;

	if (BufferIsValid(guard->meta))
		ReleaseBuffer(guard->meta);
	guard->meta = InvalidBuffer;
	guard->counter = NULL;
	for_each_bit (i, guard->used_maps)
	{
		if (BufferIsValid(guard->maps[i].buffer))
			ReleaseBuffer(guard->maps[i].buffer);
		guard->maps[i] = (FrtMapPage){0};
	}
	guard->used_maps = 0;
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
