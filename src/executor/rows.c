/*
 * rows.c
 *	  Producing a custom scan's rows, or their count.  See state.h.
 */
#include "postgres.h"

#include "access/xact.h"
#include "executor/executor.h"
#include "executor/state.h"
#include "layout/included.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/predicate.h"
#include "utils/memutils.h"

static void
start_search(FrtScanState *state)
{
	FrtScan *scan = state->scan;

	/* A row that the index supplied would be returned by every participant. */
	Assert(state->fetcher.shared == NULL || !state->is_covered);

	scan->tallied = 0;
	state->phase = FRT_FINISHED;
	if (frt_fetcher_is_too_late(&state->fetcher) || !frt_clauses_bind(state))
		return;
	if (state->is_covered)
		frt_guard_start(&scan->guard, &scan->index);
	frt_window_start(scan);
	frt_fetcher_reset(&state->fetcher, state->plan->wants_first_rows);
	state->phase = FRT_SEARCHING;
}

/* WHERE CURRENT OF takes the TID of a fetched row from the slot. */
static inline void
store_row(FrtScanState *state, BlockNumber block, OffsetNumber offset)
{
	TupleTableSlot *slot = state->node.ss.ss_ScanTupleSlot;

	ExecStoreVirtualTuple(slot);
	ItemPointerSet(&slot->tts_tid, block, offset);
}

/* Columns that the index lacks are left NULL: find_sources() saw that none is read. */
static void
store_entry(FrtScanState *state, const FrtEntry *entry)
{
	TupleTableSlot *slot = ExecClearTuple(state->node.ss.ss_ScanTupleSlot);
	MemoryContext outer = CurrentMemoryContext;
	FrtScan *scan = state->scan;

	if (scan->row_values != NULL)
	{
		MemoryContextReset(scan->row_values);
		MemoryContextSwitchTo(scan->row_values);
	}
	for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++)
	{
		int attribute = state->sources[i].attribute;

		slot->tts_isnull[i] = attribute < 0 || state->attributes == 0;
		slot->tts_values[i] =
			slot->tts_isnull[i]
				? (Datum) 0
				: frt_entry_value(&scan->index, entry, attribute, &slot->tts_isnull[i],
								  &state->row_space);
	}
	MemoryContextSwitchTo(outer);
	store_row(state, entry->block, entry->offset);
}

static void
store_tuple(FrtScanState *state, HeapTuple tuple)
{
	TupleTableSlot *slot = ExecClearTuple(state->node.ss.ss_ScanTupleSlot);
	TupleTableSlot *heap_slot = ExecStoreHeapTuple(tuple, state->heap_slot, false);

	slot_getsomeattrs(heap_slot, state->last_column);
	for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++)
	{
		AttrNumber column = state->sources[i].column;

		slot->tts_isnull[i] = column == 0 || heap_slot->tts_isnull[column - 1];
		slot->tts_values[i] =
			column == 0 ? (Datum) 0 : heap_slot->tts_values[column - 1];
	}
	store_row(state, ItemPointerGetBlockNumber(&tuple->t_self),
			  ItemPointerGetOffsetNumber(&tuple->t_self));
}

static inline bool
passes(FrtScanState *state, HeapTuple tuple, int doubts)
{
	if (doubts != 0 || state->has_filter)
		return frt_clauses_pass(state, tuple, doubts);
	frt_count_unseen(state, 1);
	return true;
}

/* Put an entry's row in the scan's slot, unless it has to be fetched. */
static inline bool
supply(FrtScanState *state, const FrtEntry *entry, int doubts)
{
	FrtScan *scan = state->scan;

	if (!(doubts != 0 ? state->tests_entries : state->is_covered) ||
		(scan->page_strings != NULL &&
		 (frt_left_in_table(&scan->index, entry) & state->attributes)) ||
		!frt_guard_vouches(&scan->guard, scan->desc->heapRelation, entry->block))
		return false;
	store_entry(state, entry);
	return !(doubts & FRT_DOUBTS_SHAPES) || !frt_clauses_want_row(state);
}

/* Search until the index can supply a row.  False once a batch is ready instead. */
static bool
search(FrtScanState *state)
{
	FrtScan *scan = state->scan;
	Relation heap = scan->desc->heapRelation;

	state->phase = FRT_FETCHING_LAST;
	while (frt_window_next(scan))
	{
		const FrtEntry *entry = scan->hit.entry;
		int doubts = (entry->kinds & scan->query.term.recheck ? FRT_DOUBTS_KEYS : 0) |
					 (scan->hit.is_unknown ? FRT_DOUBTS_SHAPES : 0);

		frt_scan_check_hit(scan);
		pgstat_count_index_tuples(scan->index.rel, 1);
		if (!supply(state, entry, doubts))
		{
			if (frt_fetcher_add(&state->fetcher, doubts))
				continue;
			state->phase = FRT_FETCHING;
			break;
		}

		/* A writer of the row checks the heap's locks, not the index's. */
		if (unlikely(IsolationIsSerializable()))
			PredicateLockPage(heap, entry->block, scan->desc->xs_snapshot);
		if (passes(state, NULL, doubts))
		{
			state->phase = FRT_SEARCHING;
			return true;
		}
	}
	if (state->phase == FRT_FETCHING_LAST && !scan->keeps_pins)
		frt_guard_unpin(&scan->guard);
	frt_fetcher_start(&state->fetcher);
	return false;
}

/* False at the end of the batch. */
static bool
fetch(FrtScanState *state)
{
	HeapTuple tuple;
	int doubts;

	for (;;)
	{
		tuple = frt_fetcher_next(&state->fetcher, &doubts);
		frt_count_fetched(state, state->fetcher.looked_up);
		state->fetcher.looked_up = 0;
		if (tuple == NULL)
			break;
		CHECK_FOR_INTERRUPTS();
		store_tuple(state, tuple);
		if (passes(state, tuple, doubts))
			return true;
	}
	state->phase = state->phase == FRT_FETCHING ? FRT_SEARCHING : FRT_FINISHED;

	/* A query may have thousands of scans, and ends none before it ends. */
	if (state->phase == FRT_FINISHED && !state->scan->keeps_pins)
		frt_fetcher_shrink(&state->fetcher);
	return false;
}

/* Put the next row in the scan's slot. */
static inline bool
next_row(FrtScanState *state)
{
	if (unlikely(state->phase == FRT_UNSTARTED))
		start_search(state);
	while (state->phase != FRT_FINISHED)
	{
		if (state->phase == FRT_SEARCHING ? search(state) : fetch(state))
			return true;
	}
	ExecClearTuple(state->node.ss.ss_ScanTupleSlot);
	return false;
}

static inline TupleTableSlot *
project(CustomScanState *node)
{
	if (node->ss.ps.ps_ProjInfo == NULL)
		return node->ss.ss_ScanTupleSlot;
	ResetExprContext(node->ss.ps.ps_ExprContext);
	return ExecProject(node->ss.ps.ps_ProjInfo);
}

TupleTableSlot *
frt_exec_scan(CustomScanState *node)
{
	return next_row((FrtScanState *) node) ? project(node) : NULL;
}

/*
 * The planner counts a column here only if it is NOT NULL.  But the constraint may be
 * newer than the snapshot, which then sees rows that it never held for.  Those are not
 * visible to everyone, so they are among the rows that are fetched.
 */
static void
note_nulls(FrtScanState *state)
{
	TupleTableSlot *slot = state->node.ss.ss_ScanTupleSlot;

	for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++)
		state->sources[i].nulls += slot->tts_isnull[i];
}

TupleTableSlot *
frt_exec_count(CustomScanState *node)
{
	FrtScanState *state = (FrtScanState *) node;
	TupleTableSlot *slot = node->ss.ss_ScanTupleSlot;
	int64 count = 0;

	if (state->phase == FRT_FINISHED)
		return NULL;
	for (; next_row(state); count++)
	{
		if (state->phase != FRT_SEARCHING)
			note_nulls(state);
	}
	count += state->scan->tallied;
	frt_count_unseen(state, state->scan->tallied);
	pgstat_count_index_tuples(state->scan->index.rel, state->scan->tallied);
	if (count == 0 && !state->plan->is_outer_joined)
		return NULL;

	for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++)
	{
		FrtSource *source = &state->sources[i];

		/*
		 * A count of rows takes in the NULL-extended one, and that of a column does
		 * not.
		 */
		slot->tts_isnull[i] = !source->is_count;
		slot->tts_values[i] =
			Int64GetDatum(source->column == 0 ? Max(count, 1) : count - source->nulls);
		source->nulls = 0;
	}
	ExecStoreVirtualTuple(slot);
	return project(node);
}
