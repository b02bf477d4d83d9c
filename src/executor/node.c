/*
 * node.c
 *	  Setting a custom scan up, sharing it among workers, and ending it.
 */
#include "postgres.h"

#include "access/xact.h"
#include "am/am.h"
#include "executor/executor.h"
#include "executor/state.h"
#include "miscadmin.h"
#include "tcop/pquery.h"

/* A batch of rows to fetch has this share of work_mem. */
#define BATCH_SHARE 4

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

/* A count of one of the table's columns leaves out a NULL-extended row. */
static bool
counts_padding(const Aggref *count)
{
	return count->args == NIL ||
		   !IsA(linitial_node(TargetEntry, count->args)->expr, Var);
}

static void
find_sources(FrtScanState *state, List *tlist)
{
	FrtScan *scan = state->scan;
	bool needs_values = state->is_covered && !scan->tallies;
	ListCell *cell;

	state->sources = palloc(list_length(tlist) * sizeof(FrtSource));
	foreach (cell, tlist)
	{
		Expr *input = lfirst_node(TargetEntry, cell)->expr;
		FrtSource *source = &state->sources[foreach_current_index(cell)];

		*source = (FrtSource){.attribute = -1};
		if (IsA(input, Aggref))
		{
			source->counts_padding = counts_padding((Aggref *) input);
			continue;
		}
		source->column = castNode(Var, input)->varattno;
		if (needs_values)
			source->attribute = attribute_for(&scan->index, source->column);
		scan->desc->xs_want_itup |= source->attribute >= 0;
		state->last_column = Max(state->last_column, source->column);
	}
}

/*
 * Could WHERE CURRENT OF ask for a row of this plan?  It needs the row's own TID, and
 * the index has that of the first of a chain of HOT updates, so each row is fetched.
 */
static bool
may_name_rows(const EState *estate)
{
	const Plan *top = estate->es_plannedstmt->planTree;

	return ActivePortal != NULL && ActivePortal->name[0] != '\0' &&
		   list_member_ptr(ActivePortal->stmts, estate->es_plannedstmt) &&
		   (IsA(top, CustomScan) || IsA(top, Append) || IsA(top, Result) ||
			IsA(top, Limit) || IsA(top, SubqueryScan));
}

static void
begin_scan(CustomScanState *node, EState *estate, int eflags)
{
	FrtScanState *state = (FrtScanState *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	Relation heap = node->ss.ss_currentRelation;
	IndexScanDesc desc;
	int nkeys = 0;

	frt_clauses_init(state);
	if (eflags & EXEC_FLAG_EXPLAIN_ONLY)
		return;
	if (!IsMVCCSnapshot(estate->es_snapshot))
		elog(ERROR, "frtree's custom scan needs an MVCC snapshot");

	for (int i = 0; i < state->nclauses; i++)
		nkeys += state->plan->clauses[i].kind == FRT_KEY;
	desc = frtbeginscan(
		index_open(state->plan->index,
				   exec_rt_fetch(plan->scan.scanrelid, estate)->rellockmode),
		nkeys, 0);
	desc->heapRelation = heap;
	desc->parallel_scan = NULL;
	desc->xs_snapshot = estate->es_snapshot;
	state->scan = desc->opaque;

	state->is_covered = state->plan->is_covered &&
						(plan->methods == &frt_count_methods || !may_name_rows(estate));

	/* SERIALIZABLE has to lock the heap page of each row. */
	state->scan->tallies = plan->methods == &frt_count_methods && state->is_covered &&
						   !state->has_filter && !IsolationIsSerializable();
	frt_clauses_begin(state);
	find_sources(state, plan->custom_scan_tlist);
	frt_fetcher_init(&state->fetcher, state->scan,
					 (Size) work_mem * 1024 / BATCH_SHARE);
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
	IndexScanDesc desc;

	if (state->scan == NULL)
		return;
	desc = state->scan->desc;
	frt_fetcher_reset(&state->fetcher, false);
	frtendscan(desc);
	index_close(desc->indexRelation, NoLock);
	IndexScanEnd(desc);
}

static Size
estimate_shared(CustomScanState *node, ParallelContext *context)
{
	return sizeof(FrtParallelScan);
}

static void
join_shared(CustomScanState *node, shm_toc *toc, void *shared)
{
	((FrtScanState *) node)->scan->shared = shared;
}

static void
initialize_shared(CustomScanState *node, ParallelContext *context, void *shared)
{
	frtinitparallelscan(shared);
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
	state->plan = (const FrtPlan *) DatumGetPointer(
		linitial_node(Const, plan->custom_private)->constvalue);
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
}
