/*
 * conditions.c
 *	  A custom scan's clauses: as a search of the index, and as tests of a row.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "executor/state.h"
#include "executor/tile.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "record/record.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

/* The shapes of the arguments have half of work_mem between them. */
#define SHAPES_SHARE 2

/*
 * Only a fetched row can be judged by its kept shape (row_shapes.h).  That is worth the
 * fetch for a row of this size, which is so many times the argument's.
 */
#define KEPT_SHAPE_BYTES 1024
#define KEPT_SHAPE_RATIO 4

void
frt_clauses_init(FrtScanState *state, int nclauses)
{
	PlanState *parent = &state->node.ss.ps;
	List *expressions =
		list_truncate(list_copy(((CustomScan *) parent->plan)->custom_exprs), nclauses);
	ListCell *cell;

	state->nclauses = nclauses;
	state->clauses = palloc0(state->nclauses * sizeof(FrtClauseState));
	foreach (cell, expressions)
	{
		FrtClauseState *clause = &state->clauses[foreach_current_index(cell)];
		List *own = lfirst(cell);

		clause->clause = &state->plan->clauses[foreach_current_index(cell)];
		if (clause->clause->kind != FRT_ANY_OF && clause->clause->kind != FRT_TILE)
			clause->test = ExecInitQual(list_make1(linitial(own)), parent);
		clause->narguments = Min(list_length(own) - 1, FRT_MAX_ARGUMENTS);
		for (int i = 0; i < clause->narguments; i++)
		{
			Expr *argument = list_nth(own, i + 1);

			clause->arguments[i] = ExecInitExpr(argument, parent);
			clause->parameters = bms_join(clause->parameters, pull_paramids(argument));
		}
		state->has_filter |=
			clause->clause->kind == FRT_FILTER && clause->clause->arm == 0;
	}
}

/* Give an OR its arms, and each of its members the arm that it belongs to. */
static void
begin_alternatives(FrtScanState *state, FrtClauseState *any)
{
	int nmembers = any->clause->nmembers;
	FrtAlternatives *alternatives = &state->sieve.ors[state->sieve.nors++];

	alternatives->narms = any[nmembers].clause->arm;
	alternatives->arms = palloc0(alternatives->narms * sizeof(FrtArm));
	for (FrtClauseState *member = any + 1; member <= any + nmembers; member++)
	{
		member->arm = &alternatives->arms[member->clause->arm - 1];
		member->arm->has_filter |= member->clause->kind == FRT_FILTER;
	}
}

static void
begin_shape(FrtScanState *state, FrtClauseState *own, Size budget)
{
	FrtScan *scan = state->scan;
	FrtSieve *sieve = own->arm != NULL ? &own->arm->sieve : &state->sieve;

	own->argument = palloc(sizeof(FrtArgument));
	frt_argument_init(own->argument, &scan->index, own->clause, own->context, budget,
					  state->node.ss.ps.ps_ExprContext->ecxt_per_tuple_memory);
	sieve->tests =
		sieve->ntests == 0
			? palloc(sizeof(FrtShapeTest *))
			: repalloc(sieve->tests, (sieve->ntests + 1) * sizeof(FrtShapeTest *));
	sieve->tests[sieve->ntests++] = &own->argument->test;
	state->row_geometry =
		scan->index.rel->rd_index->indkey.values[own->clause->attribute];
}

void
frt_clauses_begin(FrtScanState *state)
{
	FrtScan *scan = state->scan;
	ScanKey next_key = scan->desc->keyData;
	int nshapes = 0;

	for (int i = 0; i < state->nclauses; i++)
		nshapes += frt_clause_has_shape(state->clauses[i].clause);
	state->sieve.ors = palloc(state->nclauses * sizeof(FrtAlternatives));
	for (int i = 0; i < state->nclauses; i++)
	{
		FrtClauseState *own = &state->clauses[i];
		const FrtClause *clause = own->clause;

		if (own->narguments > 0)
			own->context = AllocSetContextCreate(
				CurrentMemoryContext, "frtree argument", ALLOCSET_DEFAULT_SIZES);
		if (clause->kind == FRT_ANY_OF)
			begin_alternatives(state, own);
		else if (clause->kind == FRT_KEY)
		{
			own->key = own->arm != NULL ? palloc(sizeof(ScanKeyData)) : next_key++;
			ScanKeyEntryInitialize(own->key, clause->flags, clause->attribute + 1,
								   clause->strategy, clause->argument_type,
								   clause->collation, clause->function, (Datum) 0);
		}
		else if (frt_clause_has_shape(clause))
			begin_shape(state, own,
						(Size) work_mem * 1024 / SHAPES_SHARE / Max(nshapes, 1));
	}
	Assert(next_key == scan->desc->keyData + scan->desc->numberOfKeys);
	scan->sieve = nshapes > 0 || state->sieve.nors > 0 ? &state->sieve : NULL;
}

/*
 * A shape that does not depend on what has changed is kept for the next search.  But
 * EvalPlanQual gives the parameters of outer queries new values without saying so.
 */
void
frt_clauses_rescan(FrtScanState *state)
{
	const PlanState *node = &state->node.ss.ps;

	for (int i = 0; i < state->nclauses; i++)
	{
		if (node->state->es_epq_active != NULL ||
			bms_overlap(state->clauses[i].parameters, node->chgParam))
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

/* Make the query of the arm that starts at this member, but for its shapes. */
static void
bind_keys_of_arm(FrtScanState *state, const FrtClauseState *first)
{
	MemoryContext outer = MemoryContextSwitchTo(state->scan->context);
	FrtArm *arm = first->arm;
	const FrtClauseState *end = first;
	ScanKey keys;
	int nkeys = 0;
	bool is_null = false;

	while (end < state->clauses + state->nclauses && end->arm == arm)
		is_null |= end++->is_null;
	keys = palloc((end - first) * sizeof(ScanKeyData));
	for (const FrtClauseState *member = first; member < end && !is_null; member++)
	{
		if (member->key != NULL)
			keys[nkeys++] = *member->key;
	}
	frt_query_from_keys(state->scan, keys, nkeys, &arm->query);
	if (is_null)
		frt_term_allow(&arm->query.term, 0, 0);
	MemoryContextSwitchTo(outer);
}

/* Would a condition raise an error for any row that it is called on? */
static bool
mixes_srids(const FrtScanState *state)
{
	for (int i = 0; i < state->nclauses; i++)
	{
		const FrtClauseState *clause = &state->clauses[i];

		if (clause->clause->kind == FRT_GEOMETRY && !clause->is_null &&
			!frt_rows_have_srid(&state->scan->index,
								frt_srid_of(clause->argument->value)))
			return true;
	}
	return false;
}

/* A NULL here leaves every row to PostGIS, where in a condition it would match none. */
static void
bind_tile(FrtScanState *state, const FrtClauseState *tile)
{
	MemoryContext outer = MemoryContextSwitchTo(tile->context);
	Datum values[FRT_MAX_ARGUMENTS];
	bool is_null = false;

	state->scan->sizes = NULL;
	MemoryContextReset(tile->context);
	for (int i = 0; i < tile->narguments && !is_null; i++)
		values[i] = ExecEvalExpr(tile->arguments[i], state->node.ss.ps.ps_ExprContext,
								 &is_null);
	if (!is_null && !mixes_srids(state))
		frt_tile_narrow(state->scan, tile->clause, values, tile->narguments);
	MemoryContextSwitchTo(outer);
}

bool
frt_clauses_bind(FrtScanState *state)
{
	FrtClauseState *end = state->clauses + state->nclauses;

	for (FrtClauseState *clause = state->clauses; clause < end; clause++)
	{
		if (clause->narguments > 0 && !clause->is_current &&
			clause->clause->kind != FRT_TILE)
			evaluate_arguments(state, clause);
		if (clause->is_null && clause->arm == NULL)
			return false;
	}

	frt_search_prepare(state->scan);
	state->sieve.is_slow = false;
	for (const FrtClauseState *clause = state->clauses; clause < end; clause++)
	{
		if (clause->arm != NULL && clause->arm != clause[-1].arm)
			bind_keys_of_arm(state, clause);
		if (clause->clause->kind == FRT_TILE)
		{
			/* It may run the search, so all else must be bound. */
			Assert(clause + 1 == end);
			bind_tile(state, clause);
		}
		if (clause->argument == NULL || clause->is_null)
			continue;
		frt_argument_constrain(clause->argument, clause->arm != NULL
													 ? &clause->arm->query.term
													 : &state->scan->query.term);
		state->sieve.is_slow |= frt_argument_is_slow(clause->argument);
	}
	return true;
}

/* The row's indexed geometry, or 0 if that is NULL or the key is an expression. */
static Datum
row_geometry(FrtScanState *state, bool is_fetched)
{
	bool is_null = true;
	Datum geometry = (Datum) 0;

	if (state->row_geometry != InvalidAttrNumber)
		geometry = is_fetched
					   ? slot_getattr(state->heap_slot, state->row_geometry, &is_null)
					   : slot_getattr(state->node.ss.ss_ScanTupleSlot,
									  state->geometry_source + 1, &is_null);
	return is_null ? (Datum) 0 : geometry;
}

bool
frt_clauses_want_row(FrtScanState *state)
{
	for (int i = 0; i < state->nclauses; i++)
	{
		const FrtClauseState *clause = &state->clauses[i];
		Datum geometry;

		if (clause->clause->kind != FRT_GEOMETRY || clause->is_null)
			continue;
		geometry = row_geometry(state, false);
		if (geometry != (Datum) 0 &&
			VARSIZE_ANY(DatumGetPointer(geometry)) >
				Max(KEPT_SHAPE_BYTES, KEPT_SHAPE_RATIO * clause->argument->size))
			return true;
	}
	return false;
}

static FrtVerdict
judge_by_row(FrtScanState *state, FrtArgument *argument, HeapTuple row)
{
	Datum geometry = row_geometry(state, row != NULL);

	return geometry == (Datum) 0 ? FRT_UNKNOWN
								 : frt_argument_judge_row(argument, row, geometry);
}

/* Set "is_tested" if it takes a call of an index condition. */
static bool
passes_clause(FrtScanState *state, const FrtClauseState *clause, HeapTuple row,
			  int doubts, bool *is_tested)
{
	FrtVerdict verdict = FRT_UNKNOWN;

	if (clause->is_null)
		verdict = FRT_OUT;
	else if (clause->clause->kind == FRT_TILE ||
			 (clause->key != NULL && !(doubts & FRT_DOUBTS_KEYS)))
		verdict = FRT_IN;
	else if (clause->argument != NULL)
		verdict = doubts & FRT_DOUBTS_SHAPES
					  ? judge_by_row(state, clause->argument, row)
					  : FRT_IN;
	if (verdict != FRT_UNKNOWN)
		return verdict == FRT_IN;
	*is_tested |= clause->clause->kind != FRT_FILTER;
	return ExecQual(clause->test, state->node.ss.ps.ps_ExprContext);
}

/*
 * The search does not say which arm left the row in doubt, so nothing is taken as met.
 */
static bool
passes_some_arm(FrtScanState *state, const FrtClauseState *any, HeapTuple row,
				bool *is_tested)
{
	const FrtClauseState *last = any + any->clause->nmembers;
	bool passes = true;

	for (const FrtClauseState *member = any + 1; member <= last; member++)
	{
		passes =
			passes && passes_clause(state, member, row,
									FRT_DOUBTS_KEYS | FRT_DOUBTS_SHAPES, is_tested);
		if (member < last && member[1].arm == member->arm)
			continue;
		if (passes)
			return true;
		passes = true;
	}
	return false;
}

/* The order is the planner's, which puts a row security policy first. */
bool
frt_clauses_pass(FrtScanState *state, HeapTuple row, int doubts)
{
	ExprContext *context = state->node.ss.ps.ps_ExprContext;
	MemoryContext outer;
	bool passes = true;
	bool is_tested = false;

	Assert(row != NULL || doubts == 0 || state->tests_entries);
	ResetExprContext(context);
	outer = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	for (const FrtClauseState *clause = state->clauses;
		 clause < state->clauses + state->nclauses && passes;
		 clause += 1 + clause->clause->nmembers)
	{
		if (clause->clause->kind != FRT_ANY_OF)
			passes = passes_clause(state, clause, row, doubts, &is_tested);
		else if (doubts & FRT_DOUBTS_SHAPES)
			passes = passes_some_arm(state, clause, row, &is_tested);
	}
	MemoryContextSwitchTo(outer);
	frt_count_tested(state, is_tested);
	frt_count_unseen(state, passes && !is_tested);
	return passes;
}
