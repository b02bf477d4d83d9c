/*
 * conditions.c
 *	  A custom scan's clauses: as a search of the index, and as tests of a row.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "executor/state.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

/* The shapes of the arguments have half of work_mem between them. */
#define SHAPES_SHARE 2

void
frt_clauses_init(FrtScanState *state)
{
	PlanState *parent = &state->node.ss.ps;
	List *expressions = ((CustomScan *) parent->plan)->custom_exprs;
	ListCell *cell;

	state->nclauses = list_length(expressions);
	state->clauses = palloc0(state->nclauses * sizeof(FrtClauseState));
	foreach (cell, expressions)
	{
		FrtClauseState *clause = &state->clauses[foreach_current_index(cell)];
		List *own = lfirst(cell);

		clause->clause = &state->plan->clauses[foreach_current_index(cell)];
		clause->test = ExecInitQual(list_make1(linitial(own)), parent);
		clause->narguments = Min(list_length(own) - 1, FRT_MAX_ARGUMENTS);
		for (int i = 0; i < clause->narguments; i++)
		{
			Expr *argument = list_nth(own, i + 1);

			clause->arguments[i] = ExecInitExpr(argument, parent);
			clause->parameters = bms_join(clause->parameters, pull_paramids(argument));
		}
		state->has_filter |= clause->clause->kind == FRT_FILTER;
		state->sieve.ntests += frt_clause_has_shape(clause->clause);
	}
}

void
frt_clauses_begin(FrtScanState *state)
{
	FrtScan *scan = state->scan;
	ScanKey key = scan->desc->keyData;
	int nshapes = 0;

	state->sieve.tests = palloc(state->sieve.ntests * sizeof(FrtShapeTest *));
	for (int i = 0; i < state->nclauses; i++)
	{
		FrtClauseState *own = &state->clauses[i];
		const FrtClause *clause = own->clause;

		if (own->narguments > 0)
			own->context = AllocSetContextCreate(
				CurrentMemoryContext, "frtree argument", ALLOCSET_DEFAULT_SIZES);
		if (clause->kind == FRT_KEY)
		{
			own->key = key++;
			ScanKeyEntryInitialize(own->key, clause->flags, clause->attribute + 1,
								   clause->strategy, clause->argument_type,
								   clause->collation, clause->function, (Datum) 0);
		}
		else if (frt_clause_has_shape(clause))
		{
			own->argument = palloc(sizeof(FrtArgument));
			frt_argument_init(own->argument, &scan->index, clause, own->context,
							  (Size) work_mem * 1024 / SHAPES_SHARE /
								  state->sieve.ntests,
							  state->node.ss.ps.ps_ExprContext->ecxt_per_tuple_memory);
			state->sieve.tests[nshapes++] = &own->argument->test;
			state->row_geometry =
				scan->index.rel->rd_index->indkey.values[clause->attribute];
		}
	}
	scan->sieve = nshapes > 0 ? &state->sieve : NULL;
}

/* A shape that does not depend on what has changed is kept for the next search. */
void
frt_clauses_rescan(FrtScanState *state)
{
	for (int i = 0; i < state->nclauses; i++)
	{
		if (bms_overlap(state->clauses[i].parameters, state->node.ss.ps.chgParam))
			state->clauses[i].is_current = false;
	}
}

static void
evaluate_arguments(FrtScanState *state, FrtClauseState *clause)
{
	MemoryContext outer = MemoryContextSwitchTo(clause->context);
	Datum values[FRT_MAX_ARGUMENTS] = {0};

	MemoryContextReset(clause->context);
	clause->is_null = false;
	for (int i = 0; i < clause->narguments; i++)
	{
		bool is_null;

		values[i] = ExecEvalExpr(clause->arguments[i], state->node.ss.ps.ps_ExprContext,
								 &is_null);
		clause->is_null |= is_null;
	}
	if (!clause->is_null && clause->key != NULL)
		clause->key->sk_argument = values[0];
	else if (!clause->is_null)
		frt_argument_set(clause->argument, values[0],
						 clause->narguments > 1 ? DatumGetFloat8(values[1]) : 0);
	clause->is_current = true;
	MemoryContextSwitchTo(outer);
}

bool
frt_clauses_bind(FrtScanState *state)
{
	for (int i = 0; i < state->nclauses; i++)
	{
		FrtClauseState *clause = &state->clauses[i];

		if (clause->narguments > 0 && !clause->is_current)
			evaluate_arguments(state, clause);
	}
	for (int i = 0; i < state->nclauses; i++)
	{
		if (state->clauses[i].is_null)
			return false;
	}

	frt_search_prepare(state->scan);
	state->sieve.is_slow = false;
	for (int i = 0; i < state->nclauses; i++)
	{
		const FrtArgument *argument = state->clauses[i].argument;

		if (argument == NULL)
			continue;
		frt_argument_constrain(argument, &state->scan->query.term);
		state->sieve.is_slow |= frt_argument_is_slow(argument);
	}
	return true;
}

static FrtVerdict
judge_by_row(FrtScanState *state, FrtArgument *argument, HeapTuple row)
{
	bool is_null = true;
	Datum geometry =
		state->row_geometry == InvalidAttrNumber
			? (Datum) 0
			: slot_getattr(state->heap_slot, state->row_geometry, &is_null);

	return is_null ? FRT_UNKNOWN : frt_argument_judge_row(argument, row, geometry);
}

/* The order is the planner's, which puts a row security policy before the query's own.
 */
bool
frt_clauses_pass(FrtScanState *state, HeapTuple row, int doubts)
{
	ExprContext *context = state->node.ss.ps.ps_ExprContext;
	MemoryContext outer;
	bool passes = true;
	bool is_tested = false;

	ResetExprContext(context);
	outer = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	for (int i = 0; i < state->nclauses && passes; i++)
	{
		FrtClauseState *clause = &state->clauses[i];
		FrtVerdict verdict = FRT_UNKNOWN;

		if (clause->key != NULL && !(doubts & FRT_DOUBTS_KEYS))
			verdict = FRT_IN;
		else if (clause->argument != NULL)
			verdict = doubts & FRT_DOUBTS_SHAPES
						  ? judge_by_row(state, clause->argument, row)
						  : FRT_IN;
		is_tested |= verdict == FRT_UNKNOWN && clause->clause->kind != FRT_FILTER;
		passes = verdict == FRT_UNKNOWN ? ExecQual(clause->test, context)
										: verdict == FRT_IN;
	}
	MemoryContextSwitchTo(outer);
	frt_count_tested(state, is_tested);
	frt_count_unseen(state, passes && !is_tested);
	return passes;
}
