/*
 * whole_rows.c
 *	  Executing FrtreeNearest and FrtreeRows.  See whole_rows.h.
 */
#include "postgres.h"

#include <math.h>

#include "am/am.h"
#include "executor/derived.h"
#include "executor/executor.h"
#include "executor/state.h"
#include "executor/whole_rows.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "scan/vicinity.h"
#include "utils/float.h"
#include "utils/memutils.h"

/* A value of the sort key.  NULL comes last. */
typedef struct Key
{
	double value;
	bool is_null;
} Key;

/* Only its TID is kept, since a blind search queues the whole table. */
typedef struct Waiting
{
	pairingheap_node link;
	Key key;
	ItemPointerData tid;
} Waiting;

typedef struct RowsState
{
	FrtScanState base;
	IndexFetchTableData *fetch;
	ExprState *all_clauses; /* only under EvalPlanQual */

	/* The rest is for FrtreeNearest alone. */
	const FrtClause *order;
	ExprState *sort_key;
	ExprState *origin;
	FrtDerived *derived;
	FrtRanking ranking;
	MemoryContext context; /* of one search */
	pairingheap queue;
	Key bound; /* no row that the index has yet to give comes before this */
	Key last;  /* of the row that was returned last */
} RowsState;

static int
compare_keys(Key a, Key b)
{
	return a.is_null || b.is_null ? a.is_null - b.is_null
								  : float8_cmp_internal(a.value, b.value);
}

/* The heap puts the greatest first. */
static int
compare_waiting(const pairingheap_node *left, const pairingheap_node *right, void *arg)
{
	Waiting *a = (Waiting *) left;
	Waiting *b = (Waiting *) right;
	int order = compare_keys(b->key, a->key);

	return order != 0 ? order : ItemPointerCompare(&b->tid, &a->tid);
}

static void
start_ordered_search(RowsState *state)
{
	FrtScan *scan = state->base.scan;
	MemoryContext outer;
	Datum origin;
	bool is_null;

	MemoryContextReset(state->context);
	state->queue = (pairingheap){compare_waiting};
	state->bound = state->last = (Key){-INFINITY};
	state->base.phase = FRT_FINISHED;
	if (!frt_clauses_bind(&state->base))
		return;

	outer = MemoryContextSwitchTo(state->context);
	origin =
		ExecEvalExpr(state->origin, state->base.node.ss.ps.ps_ExprContext, &is_null);
	if (is_null)
		state->ranking = (FrtRanking){.is_null = true};
	else
		frt_derived_ranking(state->derived, origin, &state->ranking);
	MemoryContextSwitchTo(scan->context);
	frt_vicinity_start(scan);
	MemoryContextSwitchTo(outer);
	state->base.phase = FRT_SEARCHING;
}

/*
 * The row that the snapshot sees of the index's entry, if any, goes in the scan's slot.
 */
static bool
fetch_row(RowsState *state)
{
	FrtScan *scan = state->base.scan;
	bool has_more = false;
	bool all_dead = false;

	state->base.node.ss.ps.ps_ExprContext->ecxt_scantuple = state->base.heap_slot;
	pgstat_count_index_tuples(scan->index.rel, 1);
	frt_count_fetched(&state->base, 1);
	if (table_index_fetch_tuple(state->fetch, &scan->desc->xs_heaptid,
								scan->desc->xs_snapshot, state->base.heap_slot,
								&has_more, &all_dead))
	{
		pgstat_count_heap_fetch(scan->index.rel);
		return true;
	}
	if (all_dead)
		frt_scan_note_dead(scan, scan->hit.slot);
	return false;
}

static bool
passes(RowsState *state, int doubts)
{
	return frt_clauses_pass(&state->base,
							ExecFetchSlotHeapTuple(state->base.heap_slot, false, NULL),
							doubts);
}

static TupleTableSlot *
end_of_rows(RowsState *state)
{
	state->base.phase = FRT_FINISHED;
	table_index_fetch_reset(state->fetch);
	return ExecClearTuple(state->base.heap_slot);
}

static TupleTableSlot *
next_row(ScanState *node)
{
	RowsState *state = (RowsState *) node;
	FrtScan *scan = state->base.scan;

	if (state->base.phase == FRT_UNSTARTED && frt_clauses_bind(&state->base))
	{
		frt_window_start(scan);
		state->base.phase = FRT_SEARCHING;
	}
	while (state->base.phase == FRT_SEARCHING &&
		   frtgettuple(scan->desc, ForwardScanDirection))
	{
		CHECK_FOR_INTERRUPTS();
		if (fetch_row(state) &&
			passes(state, (scan->desc->xs_recheck ? FRT_DOUBTS_KEYS : 0) |
							  (scan->hit.is_unknown ? FRT_DOUBTS_SHAPES : 0)))
			return node->ss_ScanTupleSlot;
	}
	return end_of_rows(state);
}

/*
 * Take one entry from the index.  No function sees a row before a policy has passed it.
 */
static void
advance(RowsState *state)
{
	IndexScanDesc desc = state->base.scan->desc;
	ExprContext *context = state->base.node.ss.ps.ps_ExprContext;
	TupleTableSlot *slot = state->base.heap_slot;
	Waiting *row;
	Datum key;

	if (!frtgettuple(desc, ForwardScanDirection))
	{
		state->base.phase = FRT_FINISHED;
		return;
	}
	state->bound =
		(Key){DatumGetFloat8(desc->xs_orderbyvals[0]), desc->xs_orderbynulls[0]};

	/* ST_DistanceSpheroid() gives -1 for an empty value, whose bound is zero. */
	if (state->bound.value == 0 &&
		state->order->spelling.surface == FRT_ON_GIVEN_SPHEROID)
		state->bound.value = -INFINITY;

	if (!fetch_row(state) || !passes(state, FRT_DOUBTS_KEYS | FRT_DOUBTS_SHAPES))
		return;
	row = MemoryContextAlloc(state->context, sizeof(Waiting));
	key = ExecEvalExprSwitchContext(state->sort_key, context, &row->key.is_null);
	row->key.value = row->key.is_null ? 0 : DatumGetFloat8(key);
	row->tid = slot->tts_tid;
	pairingheap_add(&state->queue, &row->link);
}

static bool
has_next_row(RowsState *state)
{
	return !pairingheap_is_empty(&state->queue) &&
		   (state->base.phase == FRT_FINISHED ||
			compare_keys(((Waiting *) pairingheap_first(&state->queue))->key,
						 state->bound) <= 0);
}

static TupleTableSlot *
next_nearest_row(ScanState *node)
{
	RowsState *state = (RowsState *) node;
	TupleTableSlot *slot = node->ss_ScanTupleSlot;
	Waiting *row;

	if (state->base.phase == FRT_UNSTARTED)
		start_ordered_search(state);
	while (!has_next_row(state))
	{
		if (state->base.phase == FRT_FINISHED)
			return end_of_rows(state);
		CHECK_FOR_INTERRUPTS();
		advance(state);
	}

	row = (Waiting *) pairingheap_remove_first(&state->queue);
	if (compare_keys(row->key, state->last) < 0)
		ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
				errmsg("distance of row (%u,%u) of \"%s\" is less than its box allows",
					   ItemPointerGetBlockNumber(&row->tid),
					   ItemPointerGetOffsetNumber(&row->tid),
					   RelationGetRelationName(node->ss_currentRelation)),
				errhint("Repair the row's value, or set frtree.custom_plans to off."));
	state->last = row->key;

	/* What a snapshot has seen once stays for as long as the snapshot does. */
	if (!table_tuple_fetch_row_version(node->ss_currentRelation, &row->tid, SnapshotAny,
									   slot))
		elog(ERROR, "could not fetch a visible row again");
	pfree(row);
	return slot;
}

/* For EvalPlanQual, which brings a row of its own.  No search has a say in it. */
static bool
passes_again(ScanState *node, TupleTableSlot *slot)
{
	ExprContext *context = node->ps.ps_ExprContext;

	context->ecxt_scantuple = slot;
	return ExecQualAndReset(((RowsState *) node)->all_clauses, context);
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	return ExecScan(&node->ss,
					((RowsState *) node)->order != NULL ? next_nearest_row : next_row,
					passes_again);
}

/*
 * The server gives a custom scan a virtual slot.  System columns and EvalPlanQual need
 * one of the table's own kind, and a projection that is compiled for it.
 */
static void
use_table_slot(RowsState *state, EState *estate)
{
	ScanState *node = &state->base.node.ss;

	node->ss_ScanTupleSlot =
		table_slot_create(node->ss_currentRelation, &estate->es_tupleTable);
	node->ps.scanops = node->ss_ScanTupleSlot->tts_ops;
	ExecAssignScanProjectionInfo(node);
	state->base.heap_slot = node->ss_ScanTupleSlot;
}

static void
begin_order(RowsState *state, List *key_and_origin)
{
	FrtScan *scan = state->base.scan;

	state->sort_key = ExecInitExpr(linitial(key_and_origin), &state->base.node.ss.ps);
	state->origin = ExecInitExpr(lsecond(key_and_origin), &state->base.node.ss.ps);
	state->derived = frt_derived_create(&scan->index, state->order, false);
	state->context = AllocSetContextCreate(CurrentMemoryContext, "frtree nearest",
										   ALLOCSET_DEFAULT_SIZES);
	scan->desc->orderByData[0] = (ScanKeyData){.sk_attno = state->order->attribute + 1};
	scan->ranking = &state->ranking;
}

static void
begin_scan(CustomScanState *node, EState *estate, int eflags)
{
	RowsState *state = (RowsState *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	bool is_ordered = plan->methods == &frt_nearest_methods;
	List *clauses = NIL;

	use_table_slot(state, estate);
	frt_clauses_init(&state->base, list_length(plan->custom_exprs) - is_ordered);
	if (eflags & EXEC_FLAG_EXPLAIN_ONLY)
		return;

	for (int i = 0; i < state->base.nclauses && estate->es_epq_active != NULL; i++)
	{
		if (state->base.plan->clauses[i].arm == 0)
			clauses = lappend(clauses, linitial(list_nth(plan->custom_exprs, i)));
	}
	state->all_clauses = ExecInitQual(clauses, &node->ss.ps);
	frt_open_search(&state->base, is_ordered);
	frt_clauses_begin(&state->base);
	state->fetch = table_index_fetch_begin(node->ss.ss_currentRelation);
	if (is_ordered)
	{
		state->order = &state->base.plan->clauses[state->base.nclauses];
		begin_order(state, llast(plan->custom_exprs));
	}
}

static void
rescan(CustomScanState *node)
{
	FrtScanState *state = (FrtScanState *) node;

	ExecScanReScan(&node->ss);
	frt_clauses_rescan(state);
	frtrescan(state->scan->desc, NULL, 0, NULL, 0);
	state->phase = FRT_UNSTARTED;
}

static void
end_scan(CustomScanState *node)
{
	RowsState *state = (RowsState *) node;

	if (state->base.scan == NULL)
		return;
	table_index_fetch_end(state->fetch);
	frt_close_search(&state->base);
}

static Node *
create_state(CustomScan *plan)
{
	static const CustomExecMethods methods[] = {
		{"FrtreeRows", begin_scan, exec_scan, end_scan, rescan,
		 .ExplainCustomScan = frt_explain},
		{"FrtreeNearest", begin_scan, exec_scan, end_scan, rescan,
		 .ExplainCustomScan = frt_explain}};
	FrtScanState *state =
		(FrtScanState *) newNode(sizeof(RowsState), T_CustomScanState);

	state->node.methods = &methods[plan->methods == &frt_nearest_methods];
	state->plan = frt_plan_of(plan);
	return (Node *) state;
}

const CustomScanMethods frt_nearest_methods = {"FrtreeNearest", create_state};
const CustomScanMethods frt_rows_methods = {"FrtreeRows", create_state};
