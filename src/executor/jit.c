/*
 * jit.c
 *	  Compiling a plan only if that can pay.  See jit.h.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/parallel.h"
#include "catalog/pg_class.h"
#include "commands/defrem.h"
#include "executor/executor.h"
#include "executor/jit.h"
#include "executor/plan.h"
#include "executor/readers.h"
#include "jit/jit.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "utils/syscache.h"

typedef struct Survey
{
	const PlannedStmt *statement;
	Oid frtree; /* the access method */
	bool has_search;
	Cost cost;
} Survey;

static ExecutorStart_hook_type next_start_hook;

/* Zeroed if the relation is gone, which is for the executor to report. */
static FormData_pg_class
describe(Oid relation)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relation));
	FormData_pg_class form = {0};

	if (HeapTupleIsValid(tuple))
	{
		memcpy(&form, GETSTRUCT(tuple), CLASS_TUPLE_SIZE);
		ReleaseSysCache(tuple);
	}
	return form;
}

static bool
is_search(const Survey *survey, const Plan *plan)
{
	switch (nodeTag(plan))
	{
		case T_CustomScan:
			return strncmp(((const CustomScan *) plan)->methods->CustomName,
						   FRT_NODE_PREFIX, strlen(FRT_NODE_PREFIX)) == 0;
		case T_IndexScan:
			return describe(((const IndexScan *) plan)->indexid).relam ==
				   survey->frtree;
		case T_IndexOnlyScan:
			return describe(((const IndexOnlyScan *) plan)->indexid).relam ==
				   survey->frtree;
		case T_BitmapIndexScan:
			return describe(((const BitmapIndexScan *) plan)->indexid).relam ==
				   survey->frtree;
		default:
			return false;
	}
}

static void
add_plan(Survey *survey, const Plan *plan, double loops)
{
	double rows = plan->plan_rows;
	ListCell *cell;

	check_stack_depth();

	/* A sequential scan also handles the rows that it rejects. */
	if (IsA(plan, SeqScan))
	{
		Oid table =
			rt_fetch(((const Scan *) plan)->scanrelid, survey->statement->rtable)
				->relid;

		rows = Max(rows, describe(table).reltuples);
	}
	survey->has_search = survey->has_search || is_search(survey, plan);
	survey->cost += loops * rows * (cpu_tuple_cost + cpu_operator_cost);
	foreach (cell, frt_child_plans(plan))
	{
		bool is_repeated = IsA(plan, NestLoop) && lfirst(cell) == plan->righttree;

		add_plan(survey, lfirst(cell),
				 is_repeated ? loops * plan->lefttree->plan_rows : loops);
	}
}

static int
flags_that_pay(const PlannedStmt *statement)
{
	Survey survey = {statement, get_index_am_oid("frtree", true)};
	int flags = statement->jitFlags;
	ListCell *cell;

	if (!OidIsValid(survey.frtree))
		return flags;
	foreach (cell, lcons(statement->planTree, list_copy(statement->subplans)))
	{
		if (lfirst(cell) != NULL)
			add_plan(&survey, lfirst(cell), 1);
	}
	if (!survey.has_search)
		return flags;
	if (survey.cost < jit_optimize_above_cost)
		flags &= ~PGJIT_OPT3;
	if (survey.cost < jit_inline_above_cost)
		flags &= ~PGJIT_INLINE;
	return survey.cost < jit_above_cost ? PGJIT_NONE : flags;
}

/*
 * A hook of the planner's would miss a session's first query, whose planning is what
 * loads this library.  The statement may be a cached one, so a copy is changed.
 */
static void
start_executor(QueryDesc *query, int eflags)
{
	const PlannedStmt *statement = query->plannedstmt;

	if (statement->jitFlags != PGJIT_NONE && frt_custom_plans && !IsParallelWorker())
	{
		query->plannedstmt = memcpy(
			MemoryContextAlloc(GetMemoryChunkContext(query), sizeof(PlannedStmt)),
			statement, sizeof(PlannedStmt));
		query->plannedstmt->jitFlags = flags_that_pay(statement);
	}
	(next_start_hook ? next_start_hook : standard_ExecutorStart)(query, eflags);
}

void
frt_install_jit_hook(void)
{
	next_start_hook = ExecutorStart_hook;
	ExecutorStart_hook = start_executor;
}
