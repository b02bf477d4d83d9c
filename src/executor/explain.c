/*
 * explain.c
 *	  What EXPLAIN shows of a custom scan.
 */
#include "postgres.h"

#include "commands/explain.h"
#include "executor/state.h"
#include "nodes/makefuncs.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

static void
show_clauses(const char *label, bool are_filters, const FrtScanState *state,
			 List *ancestors, ExplainState *es)
{
	Plan *plan = state->node.ss.ps.plan;
	List *clauses = NIL;
	ListCell *cell;

	foreach (cell, ((CustomScan *) plan)->custom_exprs)
	{
		const FrtClause *clause = &state->plan->clauses[foreach_current_index(cell)];

		if (clause->arm == 0 && (clause->kind == FRT_FILTER) == are_filters)
			clauses = lappend(clauses, linitial(lfirst(cell)));
	}
	if (clauses != NIL)
		ExplainPropertyText(label,
							deparse_expression((Node *) make_ands_explicit(clauses),
											   set_deparse_context_plan(
												   es->deparse_cxt, plan, ancestors),
											   es->verbose, false),
							es);
}

void
frt_explain(CustomScanState *node, List *ancestors, ExplainState *es)
{
	const FrtScanState *state = (FrtScanState *) node;
	const FrtNodeCounts *counts = node->ss.ps.instrument;

	ExplainPropertyText("Index Name", get_rel_name(state->plan->index), es);
	show_clauses("Index Cond", false, state, ancestors, es);
	show_clauses("Filter", true, state, ancestors, es);
	if (!es->analyze || counts == NULL)
		return;

	/* Totals over all loops, as the heap fetches of an index-only scan are. */
	ExplainPropertyFloat("Rows Accepted Unseen", NULL, counts->nfiltered1, 0, es);
	ExplainPropertyFloat("Rows Rechecked", NULL, counts->nfiltered2, 0, es);
	ExplainPropertyFloat("Heap Fetches", NULL, counts->ntuples2, 0, es);
}
