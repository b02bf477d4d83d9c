/*
 * scan.c
 *	  The scan callbacks: from the searches in scan/ to what the executor wants.
 */
#include "postgres.h"

#include "am/am.h"
#include "shared.h"
#include "layout/included.h"
#include "layout/open.h"
#include "miscadmin.h"
#include "pages/heap.h"
#include "scan/scan.h"
#include "scan/tuple.h"
#include "scan/vicinity.h"
#include "utils/memutils.h"

/*
 * A search for a few neighbours fits, so that a rescan calls no allocator.  Much more
 * would take a short query past the 128 kB that glibc keeps, and cost it page faults.
 */
#define ORDERED_CONTEXT_SIZE ((Size) 40 * 1024)

/*
 * A scan that is repeated, as in a join, saves a tenth of each search by keeping
 * its pins for the next.  But the executor ends no scan before the query ends, and
 * a query may have thousands, one for each partition.  So pins are kept only while
 * the backend has no more than this many scans open.
 */
#define FEW_SCANS 8

static int open_scans;

/* A callback of the scan's memory, as an error does not end a scan. */
static void
forget_scan(void *unused)
{
	open_scans--;
}

IndexScanDesc
frtbeginscan(Relation rel, int nkeys, int norderbys)
{
	IndexScanDesc desc = RelationGetIndexScan(rel, nkeys, norderbys);
	MemoryContext outer = MemoryContextSwitchTo(AllocSetContextCreate(
		CurrentMemoryContext, "frtree scan", ALLOCSET_DEFAULT_SIZES));
	MemoryContextCallback *callback = palloc0(sizeof(MemoryContextCallback));
	FrtScan *scan = palloc(norderbys > 0 ? offsetof(FrtScan, window) : sizeof(FrtScan));

	callback->func = forget_scan;
	MemoryContextRegisterResetCallback(CurrentMemoryContext, callback);
	open_scans++;

	memset(scan, 0, offsetof(FrtScan, found_dead));
	desc->opaque = scan;
	desc->xs_itupdesc = desc->xs_hitupdesc = RelationGetDescr(rel);
	scan->desc = desc;
	frt_index_open(rel, &scan->index);
	scan->query.layout = &scan->index.layout;
	frt_repeats_init(&scan->repeats);

	if (norderbys > 0)
	{
		desc->xs_orderbyvals = palloc0(norderbys * sizeof(Datum));
		desc->xs_orderbynulls = palloc0(norderbys * sizeof(bool));
		scan->context =
			AllocSetContextCreate(CurrentMemoryContext, "frtree search", 0,
								  ORDERED_CONTEXT_SIZE, ALLOCSET_DEFAULT_MAXSIZE);
	}
	else
	{
		scan->entries_room = FRT_GROUP_SIZE;
		scan->entries = palloc(FRT_GROUP_SIZE * frt_entry_size(&scan->index.layout));
		scan->context = AllocSetContextCreate(CurrentMemoryContext, "frtree search",
											  ALLOCSET_DEFAULT_SIZES);
	}
	MemoryContextSwitchTo(outer);
	return desc;
}

void
frtrescan(IndexScanDesc desc, ScanKey keys, int nkeys, ScanKey orderbys, int norderbys)
{
	FrtScan *scan = desc->opaque;

	if (scan->nfound_dead > 0)
		frt_scan_record_dead(scan);
	if (keys != NULL && desc->numberOfKeys > 0)
		memmove(desc->keyData, keys, desc->numberOfKeys * sizeof(ScanKeyData));
	if (orderbys != NULL && desc->numberOfOrderBys > 0)
		memmove(desc->orderByData, orderbys,
				desc->numberOfOrderBys * sizeof(ScanKeyData));
	scan->keeps_pins = (scan->started || scan->keeps_pins) && open_scans <= FEW_SCANS;
	scan->started = false;
}

static pg_noinline void
start_search(FrtScan *scan)
{
	MemoryContext outer = MemoryContextSwitchTo(scan->context);

	frt_search_prepare(scan);
	if (scan->desc->xs_want_itup)
		frt_guard_start(&scan->guard, &scan->index);
	if (scan->desc->numberOfOrderBys > 0)
		frt_vicinity_start(scan);
	else
		frt_window_start(scan);
	MemoryContextSwitchTo(outer);
}

/* Let the waits for this row and the next overlap. */
static inline void
prefetch_rows(FrtScan *scan)
{
	const FrtEntry *entry = scan->hit.entry;
	const FrtEntry *next;

	if (scan->heap_blocks < FRT_MIN_BLOCKS_TO_PREFETCH)
		return;
	if (entry == scan->prefetch.entry)
		frt_prefetch_row(scan->prefetch.hint, entry);
	next = scan->desc->numberOfOrderBys > 0 ? frt_nearest_peek(scan)
											: frt_window_peek(scan);
	scan->prefetch.entry = next != NULL && next->block != entry->block ? next : NULL;
	if (scan->prefetch.entry != NULL)
		scan->prefetch.hint = frt_prefetch_line_pointer(scan->desc->heapRelation, next);
}

static inline bool
next_hit(FrtScan *scan)
{
	bool found;

	if (scan->desc->numberOfOrderBys == 0)
		return frt_window_next(scan);

	/* This search comes back to a page for each of its groups. */
	found = frt_vicinity_next(scan);
	if (found ? open_scans > FEW_SCANS : !scan->keeps_pins)
		frt_scan_unpin(scan);
	if (found && scan->desc->xs_want_itup)
		frt_guard_pin(&scan->guard, &scan->index);
	return found;
}

/* Form the tuple of an index-only scan, unless its row must not be returned. */
static inline bool
form_tuple(FrtScan *scan, const FrtEntry *entry, bool *all_dead)
{
	IndexScanDesc desc = scan->desc;
	TupleTableSlot *row = NULL;

	if (scan->page_strings != NULL && frt_left_in_table(&scan->index, entry) != 0)
	{
		row = frt_guard_fetch(&scan->guard, desc, all_dead);
		if (row == NULL)
			return false;
	}
	else if (!frt_guard_vouches(&scan->guard, desc->heapRelation, entry->block) &&
			 !frt_guard_admits(&scan->guard, desc, all_dead))
		return false;

	if (scan->row_values == NULL)
		frt_form_tuple(&scan->index, entry, desc);
	else
		frt_form_heap_tuple(&scan->index, entry, row, desc, scan->row_values);
	if (row != NULL)
		frt_guard_release(&scan->guard);
	return true;
}

static inline bool
next_row(FrtScan *scan)
{
	IndexScanDesc desc = scan->desc;

	while (next_hit(scan))
	{
		const FrtEntry *entry = scan->hit.entry;
		bool all_dead = false;

		frt_scan_check_hit(scan);
		ItemPointerSet(&desc->xs_heaptid, entry->block, entry->offset);
		desc->xs_recheck = (entry->kinds & scan->query.term.recheck) != 0;
		if (!desc->xs_want_itup)
		{
			prefetch_rows(scan);
			return true;
		}
		if (form_tuple(scan, entry, &all_dead))
		{
			/*
			 * A merge of partitions has all of their ordered scans under way at once.
			 */
			if (desc->numberOfOrderBys > 0 && open_scans > FEW_SCANS)
				frt_guard_unpin(&scan->guard);
			return true;
		}
		if (all_dead)
			frt_scan_note_dead(scan, scan->hit.slot);

		/* One page of entries can mean thousands of reads of the table. */
		CHECK_FOR_INTERRUPTS();
	}
	if (!scan->keeps_pins)
		frt_guard_unpin(&scan->guard);
	return false;
}

bool
frtgettuple(IndexScanDesc desc, ScanDirection direction)
{
	FrtScan *scan = desc->opaque;

	if (!scan->started)
		start_search(scan);
	else if (desc->kill_prior_tuple && scan->reorder == NULL)
		frt_scan_note_dead(scan, scan->hit.slot);

	if (likely(scan->reorder == NULL))
		return next_row(scan);
	while (!frt_reorder_take(scan->reorder, desc))
	{
		if (frt_reorder_is_finished(scan->reorder))
			return false;
		if (next_row(scan))
			frt_reorder_add(scan->reorder, desc);
		else
			frt_reorder_finish(scan->reorder);
	}
	return true;
}

int64
frtgetbitmap(IndexScanDesc desc, TIDBitmap *bitmap)
{
	FrtScan *scan = desc->opaque;
	ItemPointerData tids[4 * FRT_GROUP_SIZE];
	int ntids = 0;
	bool recheck = false;
	int64 count = 0;

	start_search(scan);
	for (; frt_window_next(scan); count++)
	{
		const FrtEntry *entry = scan->hit.entry;
		bool needs_recheck = (entry->kinds & scan->query.term.recheck) != 0;

		frt_scan_check_hit(scan);
		if (entry->offset > MaxHeapTuplesPerPage)
			frt_corrupt(&scan->index, scan->hit.slot.page.block,
						"An entry points past the end of a table page.");

		/* Within one call, the bitmap looks a heap page up once for a run of TIDs. */
		if (ntids == lengthof(tids) || needs_recheck != recheck)
		{
			tbm_add_tuples(bitmap, tids, ntids, recheck);
			ntids = 0;
			recheck = needs_recheck;
		}
		ItemPointerSet(&tids[ntids], entry->block, entry->offset);
		ntids++;
	}
	tbm_add_tuples(bitmap, tids, ntids, recheck);
	return count;
}

void
frtendscan(IndexScanDesc desc)
{
	FrtScan *scan = desc->opaque;

	frt_scan_record_dead(scan);
	frt_cache_report(&scan->index, scan->cache_counts);
	frt_guard_end(&scan->guard);
	frt_scan_unpin(scan);
	MemoryContextDelete(GetMemoryChunkContext(scan));
}

Size
frtestimateparallelscan(FRT_PARALLEL_ESTIMATE_ARGS)
{
	return sizeof(FrtParallelScan);
}

void
frtinitparallelscan(void *target)
{
	FrtParallelScan *shared = target;

	LWLockInitialize(&shared->lock, frt_shared() ? frt_shared()->tranche
												 : LWTRANCHE_FIRST_USER_DEFINED);
	shared->started = false;
	shared->stack.depth = 0;
}

void
frtparallelrescan(IndexScanDesc desc)
{
	frtinitparallelscan(frt_parallel_area(desc));
}
