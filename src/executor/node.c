/*
 * node.c
 *	  Setting a custom scan up, sharing it among workers, and ending it.
 */
#include "postgres.h"

#include "access/xact.h"
#include "am/am.h"
#include "executor/executor.h"
#include "executor/readers.h"
#include "executor/state.h"
#include "executor/whole_rows.h"
#include "layout/included.h"
#include "miscadmin.h"
#include "tcop/pquery.h"

/* The index's attribute that can return a column of the table, or -1. */
static int
attribute_for(const FrtIndex *index, AttrNumber column)
{
	for (int i = 0; i < RelationGetNumberOfAttributes(index->rel); i++)
	{
		const FrtClass *class = index->attributes[i].class;

		if (index->rel->rd_index->indkey.values[i] == column &&
			(class == NULL || class->make_value != NULL))
			return i;
	}
	return -1;
}

static List *
table_columns(const FrtScanState *state)
{
	return lsecond(((CustomScan *) state->node.ss.ps.plan)->custom_private);
}

/* Can the index return each column that anything above the scan reads? */
static bool
has_columns_read(const FrtScanState *state)
{
	ListCell *cell;

	foreach (cell, table_columns(state))
	{
		if (attribute_for(&state->scan->index, lfirst_int(cell)) < 0 &&
			frt_column_is_read(state->node.ss.ps.state->es_plannedstmt,
							   (CustomScan *) state->node.ss.ps.plan,
							   foreach_current_index(cell) + 1))
			return false;
	}
	return true;
}

static void
find_sources(FrtScanState *state)
{
	FrtScan *scan = state->scan;
	List *tlist = ((CustomScan *) state->node.ss.ps.plan)->custom_scan_tlist;
	ListCell *entry;
	ListCell *column;

	state->tests_entries = state->is_covered;
	state->sources = palloc(list_length(tlist) * sizeof(FrtSource));
	forboth(entry, tlist, column, table_columns(state))
	{
		FrtSource *source = &state->sources[foreach_current_index(entry)];

		*source = (FrtSource){lfirst_int(column), -1,
							  IsA(lfirst_node(TargetEntry, entry)->expr, Aggref)};
		Assert(source->column > 0 || source->is_count);
		state->last_column = Max(state->last_column, source->column);
		if (source->is_count || !state->is_covered)
			continue;
		source->attribute = attribute_for(&scan->index, source->column);
		if (source->attribute < 0)
			state->tests_entries = false;
		else
			state->attributes |= 1U << source->attribute;
		if (source->column == state->row_geometry)
			state->geometry_source = foreach_current_index(entry);
	}

	/* A plain count needs values only to test them. */
	if (scan->tallies && !state->tests_entries)
		state->attributes = 0;
	scan->desc->xs_want_itup = state->attributes != 0;
	scan->unwanted_lanes = ~frt_string_lanes_of(&scan->index, state->attributes);
}

/*
 * WHERE CURRENT OF needs a row's own TID, and the index has that of the first of a
 * chain of HOT updates.  So each row of such a plan is looked up in the table.
 */
bool
frt_may_name_rows(const EState *estate)
{
	const Plan *top = estate->es_plannedstmt->planTree;

	return ActivePortal != NULL && ActivePortal->name[0] != '\0' &&
		   list_length(ActivePortal->stmts) == 1 &&
		   linitial_node(PlannedStmt, ActivePortal->stmts)->planTree == top &&
		   (IsA(top, CustomScan) || IsA(top, Append) || IsA(top, Result) ||
			IsA(top, Limit) || IsA(top, SubqueryScan));
}

void
frt_open_search(FrtScanState *state, bool is_ordered)
{
	EState *estate = state->node.ss.ps.state;
	IndexScanDesc desc;
	int nkeys = 0;

	if (!IsMVCCSnapshot(estate->es_snapshot))
		elog(ERROR, "frtree's custom scan needs an MVCC snapshot");

	for (int i = 0; i < state->nclauses; i++)
		nkeys +=
			state->plan->clauses[i].kind == FRT_KEY && state->plan->clauses[i].arm == 0;
	desc = frtbeginscan(
		index_open(state->plan->index,
				   exec_rt_fetch(((Scan *) state->node.ss.ps.plan)->scanrelid, estate)
					   ->rellockmode),
		nkeys, is_ordered);
	desc->heapRelation = state->node.ss.ss_currentRelation;
	desc->parallel_scan = NULL;
	desc->xs_snapshot = estate->es_snapshot;
	state->scan = desc->opaque;
}

void
frt_close_search(FrtScanState *state)
{
	IndexScanDesc desc = state->scan->desc;

	frtendscan(desc);
	index_close(desc->indexRelation, NoLock);
	IndexScanEnd(desc);
}

static void
begin_scan(CustomScanState *node, EState *estate, int eflags)
{
	FrtScanState *state = (FrtScanState *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	Relation heap = node->ss.ss_currentRelation;

	frt_clauses_init(state, list_length(plan->custom_exprs));
	if (eflags & EXEC_FLAG_EXPLAIN_ONLY)
		return;
	frt_open_search(state, false);

	state->is_covered = state->plan->is_covered &&
						(plan->methods == &frt_count_methods ||
						 (!frt_may_name_rows(estate) && has_columns_read(state)));

	/* SERIALIZABLE has to lock the heap page of each row. */
	state->scan->tallies = plan->methods == &frt_count_methods && state->is_covered &&
						   !state->has_filter && !IsolationIsSerializable();
	frt_clauses_begin(state);
	find_sources(state);
	frt_fetcher_init(&state->fetcher, state->scan);
	state->heap_slot =
		ExecInitExtraTupleSlot(estate, RelationGetDescr(heap), &TTSOpsHeapTuple);
	node->ss.ss_ScanTupleSlot->tts_tableOid = RelationGetRelid(heap);
	node->ss.ps.ps_ExprContext->ecxt_scantuple = node->ss.ss_ScanTupleSlot;
}

static void
rescan(CustomScanState *node)
{
	FrtScanState *state = (FrtScanState *) node;

	ExecClearTuple(node->ss.ss_ScanTupleSlot);
	frt_fetcher_reset(&state->fetcher, false);
	frt_clauses_rescan(state);
	frtrescan(state->scan->desc, NULL, 0, NULL, 0);
	state->phase = FRT_UNSTARTED;
}

static void
end_scan(CustomScanState *node)
{
	FrtScanState *state = (FrtScanState *) node;

	if (state->scan == NULL)
		return;
	frt_fetcher_reset(&state->fetcher, false);
	frt_close_search(state);
}

static Size
estimate_shared(CustomScanState *node, ParallelContext *context)
{
	return sizeof(FrtSharedScan);
}

/* A scan that fetches every row divides the table, and any other the index. */
static void
join_shared(CustomScanState *node, shm_toc *toc, void *area)
{
	FrtScanState *state = (FrtScanState *) node;
	FrtSharedScan *shared = area;

	/* Only the plan is sure to be the same in every participant. */
	if (state->plan->is_covered)
		state->scan->shared = &shared->index;
	else
		state->fetcher.shared = &shared->table;
}

static void
initialize_shared(CustomScanState *node, ParallelContext *context, void *area)
{
	FrtSharedScan *shared = area;

	frtinitparallelscan(&shared->index);
	frt_shared_table_init(&shared->table);
	join_shared(node, NULL, shared);
}

#define COMMON_METHODS                                                                 \
	.BeginCustomScan = begin_scan, .EndCustomScan = end_scan,                          \
	.ReScanCustomScan = rescan, .EstimateDSMCustomScan = estimate_shared,              \
	.InitializeDSMCustomScan = initialize_shared,                                      \
	.ReInitializeDSMCustomScan = initialize_shared,                                    \
	.InitializeWorkerCustomScan = join_shared, .ExplainCustomScan = frt_explain

static const CustomExecMethods scan_methods = {
	"FrtreeScan", .ExecCustomScan = frt_exec_scan, COMMON_METHODS};
static const CustomExecMethods count_methods = {
	"FrtreeCount", .ExecCustomScan = frt_exec_count, COMMON_METHODS};

static Node *
create_state(CustomScan *plan)
{
	FrtScanState *state = palloc(sizeof(FrtScanState));

	memset(state, 0, offsetof(FrtScanState, fetcher));
	NodeSetTag(state, T_CustomScanState);
	state->node.methods =
		plan->methods == &frt_count_methods ? &count_methods : &scan_methods;
	state->plan = frt_plan_of(plan);
	return (Node *) state;
}

const CustomScanMethods frt_scan_methods = {"FrtreeScan", create_state};
const CustomScanMethods frt_count_methods = {"FrtreeCount", create_state};

/* A parallel worker loads the leader's libraries before it reads the plan. */
void
frt_register_custom_scans(void)
{
	RegisterCustomScanMethods(&frt_scan_methods);
	RegisterCustomScanMethods(&frt_count_methods);
	RegisterCustomScanMethods(&frt_nearest_methods);
	RegisterCustomScanMethods(&frt_rows_methods);
}
