/*
 * bounded.c
 *	  Executing FrtreeBound.  See bounded.h.
 */
#include "postgres.h"

#include "access/relscan.h"
#include "executor/bounded.h"
#include "executor/executor.h"
#include "executor/state.h"
#include "scan/bound.h"

typedef struct BoundState
{
	CustomScanState scan;
	PlanState *index_scan; /* the child, or below it if that tests constant clauses */
	List *discs;
	List *arguments;	  /* an origin and a radius for each */
	ExprContext *context; /* holds their values during a search */
	bool is_evaluated;
	bool follows_chains; /* of HOT updates, from the index's TID to the row's */
} BoundState;

void
frt_disc_describe(FrtDisc *disc, List *fields)
{
	*disc = (FrtDisc){.attribute = (int) list_nth_oid(fields, FRT_BOUND_ATTRIBUTE),
					  .strategy = list_nth_oid(fields, FRT_BOUND_STRATEGY),
					  .origin_type = list_nth_oid(fields, FRT_BOUND_ORIGIN_TYPE)};
	fmgr_info(list_nth_oid(fields, FRT_BOUND_FUNCTION), &disc->function);
}

/* The scan copies its keys for each search, and never resets this one. */
static void
hand_over(List *discs, ScanKey keys, int nkeys)
{
	int attribute = ((FrtDisc *) linitial(discs))->attribute;

	for (int i = 0; i < nkeys; i++)
	{
		if (keys[i].sk_attno == attribute + 1 && (keys[i].sk_flags & SK_SEARCHNOTNULL))
		{
			keys[i].sk_flags |= FRT_SK_WITHIN;
			keys[i].sk_argument = PointerGetDatum(discs);
			return;
		}
	}
}

static void
begin_bound(CustomScanState *node, EState *estate, int flags)
{
	BoundState *state = (BoundState *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	PlanState *child = ExecInitNode(linitial(plan->custom_plans), estate, flags);
	ListCell *fields;
	ListCell *arguments;

	node->custom_ps = list_make1(child);
	state->index_scan = IsA(child, ResultState) ? outerPlanState(child) : child;
	state->context = CreateExprContext(estate);
	forboth(fields, plan->custom_private, arguments, plan->custom_exprs)
	{
		state->discs = lappend(state->discs, palloc(sizeof(FrtDisc)));
		frt_disc_describe(llast(state->discs), lfirst(fields));
		state->arguments = lappend(state->arguments,
								   ExecInitExprList(lfirst(arguments), &node->ss.ps));
	}

	if (IsA(state->index_scan, IndexOnlyScanState))
	{
		IndexOnlyScanState *scan = (IndexOnlyScanState *) state->index_scan;

		state->follows_chains = frt_may_name_rows(estate);
		hand_over(state->discs, scan->ioss_ScanKeys, scan->ioss_NumScanKeys);
	}
	else
	{
		IndexScanState *scan = castNode(IndexScanState, state->index_scan);

		hand_over(state->discs, scan->iss_ScanKeys, scan->iss_NumScanKeys);
	}
}

static void
evaluate_discs(BoundState *state)
{
	ExprContext *context = state->context;
	ListCell *discs;
	ListCell *arguments;

	ResetExprContext(context);
	forboth(discs, state->discs, arguments, state->arguments)
	{
		FrtDisc *disc = lfirst(discs);
		List *pair = lfirst(arguments);
		bool is_null;
		Datum radius = ExecEvalExprSwitchContext(lsecond(pair), context, &is_null);

		disc->origin =
			ExecEvalExprSwitchContext(linitial(pair), context, &disc->is_null);
		disc->is_null |= is_null;
		disc->radius = is_null ? 0 : DatumGetFloat8(radius);
	}
	state->is_evaluated = true;
}

static TupleTableSlot *
next_row(CustomScanState *node)
{
	BoundState *state = (BoundState *) node;
	TupleTableSlot *slot = ExecClearTuple(node->ss.ss_ScanTupleSlot);
	TupleTableSlot *row;

	if (!state->is_evaluated)
		evaluate_discs(state);
	row = ExecProcNode(linitial(node->custom_ps));
	if (TupIsNull(row))
		return NULL;

	/* The projection was compiled for a virtual slot, which the child's may not be. */
	Assert(row->tts_tupleDescriptor->natts <= slot->tts_tupleDescriptor->natts);
	slot_getallattrs(row);
	memcpy(slot->tts_values, row->tts_values, row->tts_nvalid * sizeof(Datum));
	memcpy(slot->tts_isnull, row->tts_isnull, row->tts_nvalid * sizeof(bool));
	ExecStoreVirtualTuple(slot);

	/* For WHERE CURRENT OF. */
	slot->tts_tableOid = RelationGetRelid(node->ss.ss_currentRelation);
	slot->tts_tid =
		IsA(state->index_scan, IndexOnlyScanState)
			? ((IndexOnlyScanState *) state->index_scan)->ioss_ScanDesc->xs_heaptid
			: ((ScanState *) state->index_scan)->ss_ScanTupleSlot->tts_tid;
	if (state->follows_chains)
		table_index_fetch_tuple_check(node->ss.ss_currentRelation, &slot->tts_tid,
									  node->ss.ps.state->es_snapshot, NULL);

	if (node->ss.ps.ps_ProjInfo == NULL)
		return slot;
	ResetExprContext(node->ss.ps.ps_ExprContext);
	node->ss.ps.ps_ExprContext->ecxt_scantuple = slot;
	return ExecProject(node->ss.ps.ps_ProjInfo);
}

static void
rescan_bound(CustomScanState *node)
{
	PlanState *child = linitial(node->custom_ps);

	((BoundState *) node)->is_evaluated = false;
	ExecClearTuple(node->ss.ss_ScanTupleSlot);

	/* A child whose parameters have changed is rescanned when it is next called. */
	if (node->ss.ps.chgParam != NULL)
		UpdateChangedParamSet(child, node->ss.ps.chgParam);
	if (child->chgParam == NULL)
		ExecReScan(child);
}

static void
end_bound(CustomScanState *node)
{
	ExecEndNode(linitial(node->custom_ps));
}

static Node *
create_state(CustomScan *plan)
{
	static const CustomExecMethods methods = {.CustomName = "FrtreeBound",
											  .BeginCustomScan = begin_bound,
											  .ExecCustomScan = next_row,
											  .EndCustomScan = end_bound,
											  .ReScanCustomScan = rescan_bound};
	CustomScanState *node =
		(CustomScanState *) newNode(sizeof(BoundState), T_CustomScanState);

	node->methods = &methods;
	return (Node *) node;
}

const CustomScanMethods frt_bound_methods = {"FrtreeBound", create_state};
