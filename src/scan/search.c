/*
 * search.c
 *	  The bookkeeping around a search, for index scans and custom scans alike.
 */
#include "postgres.h"

#include "pages/heap.h"
#include "pages/standby.h"
#include "pgstat.h"
#include "scan/scan.h"
#include "utils/memutils.h"

/* Whether the scan returns values is known only once it has begun. */
static void
prepare_values(FrtScan *scan)
{
	MemoryContext parent = GetMemoryChunkContext(scan);
	bool has_strings = scan->index.layout.string_lanes != 0;

	scan->reorder = frt_reorder_create(scan->desc, parent);
	if (has_strings)
		scan->page_strings =
			AllocSetContextCreate(parent, "frtree strings", ALLOCSET_DEFAULT_SIZES);
	if (has_strings || scan->reorder != NULL)
		scan->row_values =
			AllocSetContextCreate(parent, "frtree values", ALLOCSET_DEFAULT_SIZES);
}

void
frt_search_prepare(FrtScan *scan)
{
	MemoryContext outer = MemoryContextSwitchTo(scan->context);

	MemoryContextReset(scan->context);
	if (scan->desc->xs_want_itup && scan->row_values == NULL)
		prepare_values(scan);
	if (scan->reorder != NULL)
		frt_reorder_reset(scan->reorder);
	scan->started = true;
	scan->visits = 0;
	frt_repeats_forget(&scan->repeats);
	pgstat_count_index_scan(scan->index.rel);
	frt_count_search(scan->desc);
	frt_query_from_keys(scan, scan->desc->keyData, scan->desc->numberOfKeys,
						&scan->query);
	MemoryContextSwitchTo(outer);
}

void
frt_scan_measure_heap(FrtScan *scan)
{
	BlockNumber block = scan->hit.entry->block;

	scan->heap_blocks = frt_heap_blocks(&scan->index, block);
	if (block >= scan->heap_blocks)
		frt_corrupt(&scan->index, scan->hit.slot.page.block,
					"An entry points past the end of the table.");
}

static int
compare_nodes(const void *left, const void *right)
{
	BlockNumber a = ((const FrtSlot *) left)->node.block;
	BlockNumber b = ((const FrtSlot *) right)->node.block;

	return (a > b) - (a < b);
}

void
frt_scan_record_dead(FrtScan *scan)
{
	/* Each run of slots in one node costs a WAL record. */
	qsort(scan->found_dead, scan->nfound_dead, sizeof(FrtSlot), compare_nodes);
	frt_mark_found_dead(&scan->index, scan->found_dead, scan->nfound_dead);
	scan->nfound_dead = 0;
}

void
frt_scan_note_dead(FrtScan *scan, FrtSlot slot)
{
	if (frt_is_standby_snapshot(scan->desc->xs_snapshot))
		return;
	Assert(scan->nfound_dead < FRT_MAX_FOUND_DEAD);
	scan->found_dead[scan->nfound_dead++] = slot;
	if (scan->nfound_dead == FRT_MAX_FOUND_DEAD)
		frt_scan_record_dead(scan);
}
