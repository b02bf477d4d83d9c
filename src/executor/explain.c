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

static char *
deparse(const FrtScanState *state, void *expression, List *ancestors, ExplainState *es)
{
	return deparse_expression(
		expression,
		set_deparse_context_plan(es->deparse_cxt, state->node.ss.ps.plan, ancestors),
		es->verbose, false);
}

static const char index_condition[] = "Index Cond";
static const char size_condition[] = "Size Cond";
static const char filter[] = "Filter";

static const char *
label_of(const FrtClause *clause)
{
	return clause->kind == FRT_FILTER ? filter
		   : clause->kind == FRT_TILE ? size_condition
									  : index_condition;
}

/* Returns whether there are any. */
static bool
show_clauses(const char *label, const FrtScanState *state, List *ancestors,
			 ExplainState *es)
{
	Plan *plan = state->node.ss.ps.plan;
	List *clauses = NIL;
	ListCell *cell;

	foreach (cell, ((CustomScan *) plan)->custom_exprs)
	{
		const FrtClause *clause = &state->plan->clauses[foreach_current_index(cell)];

		if (foreach_current_index(cell) < state->nclauses && clause->arm == 0 &&
			label_of(clause) == label)
			clauses = lappend(clauses, linitial(lfirst(cell)));
	}
	if (clauses != NIL)
		ExplainPropertyText(
			label, deparse(state, make_ands_explicit(clauses), ancestors, es), es);
	return clauses != NIL;
}

/*
 * As in "within '5'::double precision * 1000 on the sphere, of keys cast to geography".
 */
static void
describe_spelling(StringInfo text, const FrtClause *clause, const char *radius)
{
	static const char *const questions[] = {[FRT_ASKS_BOXES] = "box",
											[FRT_ASKS_PREDICATE] = "shape",
											[FRT_ASKS_DISTANCE] = "distance"};
	static const char *const surfaces[] = {[FRT_ON_PLANE] = "in the plane",
										   [FRT_ON_SPHEROID] = "on the spheroid",
										   [FRT_ON_SPHERE] = "on the sphere",
										   [FRT_ON_GIVEN_SPHEROID] =
											   "on the given spheroid"};
	static const char *const wrappers[] = {[FRT_AS_GEOGRAPHY] = "cast to geography",
										   [FRT_AS_GEOMETRY] = "cast to geometry",
										   [FRT_TRANSFORM] = "transformed to",
										   [FRT_SET_SRID] = "taken as"};
	const FrtSpelling *spelling = &clause->spelling;

	if (radius == NULL)
		appendStringInfoString(text, questions[spelling->question]);
	else
		appendStringInfo(text, "within %s", radius);
	if (radius != NULL && clause->predicate.distance_factor != 1)
		appendStringInfo(text, " * %g", clause->predicate.distance_factor);
	appendStringInfo(text, " %s", surfaces[spelling->surface]);
	for (int i = 0; i < spelling->nwrappers; i++)
	{
		FrtWrapper wrapper = spelling->wrappers[i];

		appendStringInfo(text, "%s %s", i == 0 ? ", of keys" : " and",
						 wrappers[wrapper.kind]);
		if (wrapper.kind == FRT_TRANSFORM || wrapper.kind == FRT_SET_SRID)
			appendStringInfo(text, " %d", wrapper.srid);
	}
	if (spelling->follows_srid)
		appendStringInfoString(text, ", in the column's SRID");
}

/* Of the plan's clauses from "first" up to "end". */
static void
show_spellings(const char *label, int first, int end, const FrtScanState *state,
			   List *ancestors, ExplainState *es)
{
	StringInfoData text;

	initStringInfo(&text);
	for (int i = first; i < end; i++)
	{
		const FrtClause *clause = &state->plan->clauses[i];
		List *own = list_nth(((CustomScan *) state->node.ss.ps.plan)->custom_exprs, i);

		if (clause->spelling.question == FRT_ASKS_NOTHING)
			continue;
		if (text.len > 0)
			appendStringInfoString(&text, "; ");
		describe_spelling(
			&text, clause,
			list_length(own) > 2 ? deparse(state, lthird(own), ancestors, es) : NULL);
	}
	if (text.len > 0)
		ExplainPropertyText(label, text.data, es);
}

void
frt_explain(CustomScanState *node, List *ancestors, ExplainState *es)
{
	const FrtScanState *state = (FrtScanState *) node;
	const FrtNodeCounts *counts = node->ss.ps.instrument;
	List *expressions = ((CustomScan *) node->ss.ps.plan)->custom_exprs;
	bool has_tile;

	ExplainPropertyText("Index Name", get_rel_name(state->plan->index), es);
	show_clauses(index_condition, state, ancestors, es);
	show_spellings("Derived Search", 0, state->nclauses, state, ancestors, es);
	if (list_length(expressions) > state->nclauses)
	{
		ExplainPropertyText("Order By",
							deparse(state, linitial(llast(expressions)), ancestors, es),
							es);
		show_spellings("Derived Order", state->nclauses, state->nclauses + 1, state,
					   ancestors, es);
	}
	has_tile = show_clauses(size_condition, state, ancestors, es);
	show_clauses(filter, state, ancestors, es);
	if (!es->analyze || counts == NULL)
		return;

	/* Totals over all loops, as the heap fetches of an index-only scan are. */
	ExplainPropertyFloat("Rows Accepted Unseen", NULL, counts->nfiltered1, 0, es);
	ExplainPropertyFloat("Rows Rechecked", NULL, counts->nfiltered2, 0, es);
	ExplainPropertyFloat("Heap Fetches", NULL, counts->ntuples2, 0, es);

	/* Instrumentation has no field left in which workers could report this. */
	if (has_tile && !es->pstmt->parallelModeNeeded)
		ExplainPropertyInteger("Rows Too Small", NULL, state->scan->too_small, es);
}
