/*
 * discards.c
 *	  Proving that a query has no use for some rows.  See discards.h.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_aggregate.h"
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "opclass/catalog.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/planner.h"
#include "parser/parsetree.h"
#include "planner/ancestry.h"
#include "planner/discards.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

/* ST_AsMVT(row, layer, extent, name of the geometry, name of the id) */
#define GEOMETRY_NAME_ARGUMENT 3

/* The aggregate itself is not written in C, but what it does with each row is. */
static bool
is_as_mvt(Oid function, Oid schema)
{
	HeapTuple tuple;
	const char *signature;

	if (function < FirstNormalObjectId || get_func_namespace(function) != schema ||
		!HeapTupleIsValid(tuple =
							  SearchSysCache1(AGGFNOID, ObjectIdGetDatum(function))))
		return false;
	signature = frt_postgis_signature(
		schema, ((Form_pg_aggregate) GETSTRUCT(tuple))->aggtransfn);
	ReleaseSysCache(tuple);
	return signature != NULL && strstr(signature, "pgis_asmvt_transfn(") == signature;
}

/*
 * List the fields of a row and their names.  Both stay empty for what is not
 * understood.
 */
static void
list_fields(PlannerInfo *root, Expr *row, List **fields, List **names)
{
	const RangeTblEntry *rte;
	ListCell *cell;

	if (IsA(row, RowExpr))
	{
		TupleDesc columns = get_expr_result_tupdesc((Node *) row, true);

		if (columns == NULL || columns->natts != list_length(((RowExpr *) row)->args))
			return;
		*fields = ((RowExpr *) row)->args;
		for (int i = 0; i < columns->natts; i++)
			*names = lappend(*names,
							 makeString(NameStr(TupleDescAttr(columns, i)->attname)));
	}
	if (!IsA(row, Var) || ((Var *) row)->varattno != InvalidAttrNumber ||
		((Var *) row)->vartype != RECORDOID ||
		(rte = planner_rt_fetch(((Var *) row)->varno, root))->rtekind != RTE_SUBQUERY)
		return;
	foreach (cell, rte->subquery->targetList)
	{
		if (!lfirst_node(TargetEntry, cell)->resjunk)
			*fields = lappend(
				*fields, makeVarFromTargetEntry(((Var *) row)->varno, lfirst(cell)));
	}
	*names = rte->eref->colnames;
}

/* PostGIS takes the first field of the given name, or without one, of its type. */
static Expr *
geometry_of_row(PlannerInfo *root, Expr *row, const char *name, Oid geometry)
{
	List *fields = NIL;
	List *names = NIL;
	ListCell *field;
	ListCell *own_name;

	list_fields(root, row, &fields, &names);
	forboth(field, fields, own_name, names)
	{
		if (name != NULL ? strcmp(strVal(lfirst(own_name)), name) == 0
						 : getBaseType(exprType(lfirst(field))) == geometry)
			return lfirst(field);
	}
	return NULL;
}

/*
 * The first row gives a tile its layer and extent, so those must be alike in all rows.
 */
static Expr *
geometry_of_aggregate(PlannerInfo *root, const Aggref *call, Oid geometry)
{
	const char *name = NULL;
	ListCell *cell;

	if (!is_as_mvt(call->aggfnoid, frt_schema_of_type(geometry)))
		return NULL;
	for_each_from(cell, call->args, 1)
	{
		const TargetEntry *argument = lfirst(cell);
		const Const *value = (const Const *) argument->expr;

		if (argument->resjunk)
			continue;
		if (contain_var_clause((Node *) argument->expr))
			return NULL;
		if (foreach_current_index(cell) != GEOMETRY_NAME_ARGUMENT)
			continue;
		if (!IsA(value, Const) || value->consttype != TEXTOID)
			return NULL;
		name = value->constisnull ? NULL : TextDatumGetCString(value->constvalue);
	}
	return geometry_of_row(root, linitial_node(TargetEntry, call->args)->expr, name,
						   geometry);
}

/*
 * The geometry that every aggregate of the query draws, if there is one.  With GROUP
 * BY, a group that had only discarded rows would be lost.
 */
static Expr *
geometry_of_aggregates(PlannerInfo *root, Oid geometry)
{
	const Query *query = root->parse;
	Expr *common = NULL;
	ListCell *cell;

	if (!query->hasAggs || query->groupClause != NIL || query->groupingSets != NIL)
		return NULL;
	foreach (cell,
			 pull_var_clause((Node *) list_make2(query->targetList, query->havingQual),
							 PVC_INCLUDE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS |
								 PVC_INCLUDE_PLACEHOLDERS))
	{
		Expr *own = IsA(lfirst(cell), Aggref)
						? geometry_of_aggregate(root, lfirst(cell), geometry)
						: NULL;

		if (own == NULL || (common != NULL && !equal(own, common)))
			return NULL;
		common = own;
	}
	return common;
}

/*
 * A volatile call, such as nextval(), could make one row's value depend on the rows
 * before it.  What a subplan calls is out of sight by now.
 */
static bool
treats_rows_singly(const PlannerInfo *root)
{
	Query *query = root->parse;

	return query->commandType == CMD_SELECT && query->rowMarks == NIL &&
		   !contain_volatile_functions((Node *) query) &&
		   !contain_subplans((Node *) list_make3(query->targetList, query->havingQual,
												 query->jointree));
}

static List *
tested_for_null(const RelOptInfo *rel)
{
	List *expressions = NIL;
	ListCell *cell;

	foreach (cell, rel->baserestrictinfo)
	{
		const NullTest *test = (NullTest *) lfirst_node(RestrictInfo, cell)->clause;

		if (IsA(test, NullTest) && test->nulltesttype == IS_NOT_NULL && !test->argisrow)
			expressions = lappend(expressions, test->arg);
	}
	return expressions;
}

/*
 * What a query level itself discards of a relation.  Each row of an inner join has the
 * columns of the rows that made it; other joins also tell which rows are missing.
 */
static List *
discarded_here(PlannerInfo *root, const RelOptInfo *rel, Oid geometry)
{
	List *expressions = tested_for_null(rel);
	Expr *drawn = geometry_of_aggregates(root, geometry);

	if (drawn != NULL && root->join_info_list == NIL)
		expressions = lappend(expressions, frt_translate(root, rel, drawn));
	return expressions;
}

/*
 * The relation that stands for this query in its parent, if the parent reads no other.
 * The parent has planned its CTEs and sublinks before it lists its relations, so a
 * query that is planned after that, while this relation has no plan, can only be its
 * own.
 */
static const RelOptInfo *
sole_relation_of_parent(const PlannerInfo *root)
{
	const PlannerInfo *parent = root->parent_root;
	const RelOptInfo *rel;
	int relid;

	if (parent == NULL || parent->simple_rel_array == NULL ||
		!bms_get_singleton_member(parent->all_baserels, &relid))
		return NULL;
	rel = parent->simple_rel_array[relid];
	return rel->rtekind == RTE_SUBQUERY && !parent->simple_rte_array[relid]->inh &&
				   (rel->subroot == NULL || rel->subroot == root)
			   ? rel
			   : NULL;
}

/* Is each row of the query's FROM and WHERE one row of its result, but for a LIMIT? */
static bool
passes_rows_on(const PlannerInfo *root, const RelOptInfo *rel)
{
	const Query *query = root->parse;

	return !query->hasAggs && !root->hasHavingQual && !query->hasWindowFuncs &&
		   !query->hasTargetSRFs && query->groupClause == NIL &&
		   query->groupingSets == NIL && query->distinctClause == NIL &&
		   query->limitOffset == NULL && root->join_info_list == NIL &&
		   (query->limitCount == NULL || (rel->reloptkind == RELOPT_BASEREL &&
										  bms_equal(rel->relids, root->all_baserels)));
}

/* The outputs of this query for whose NULLs its parent has no use. */
static List *
discarded_by_parent(PlannerInfo *root, const RelOptInfo *rel, Oid geometry)
{
	const RelOptInfo *own = sole_relation_of_parent(root);
	List *expressions = NIL;
	ListCell *cell;

	if (own == NULL || !passes_rows_on(root, rel))
		return NIL;
	foreach (cell, discarded_here(root->parent_root, own, geometry))
	{
		const Var *column = lfirst(cell);

		if (!IsA(column, Var) || column->varattno <= 0)
			continue;
		Assert(column->varno == own->relid && column->varlevelsup == 0);
		expressions = lappend(
			expressions,
			frt_translate(
				root, rel,
				get_tle_by_resno(root->parse->targetList, column->varattno)->expr));
	}
	return expressions != NIL && treats_rows_singly(root->parent_root) ? expressions
																	   : NIL;
}

static List *
add_discards(List *discards, List *expressions, Node *limit)
{
	ListCell *cell;

	foreach (cell, expressions)
	{
		FrtDiscard *discard = palloc(sizeof(FrtDiscard));

		*discard = (FrtDiscard){lfirst(cell), (Expr *) limit};
		discards = lappend(discards, discard);
	}
	return discards;
}

List *
frt_find_discards(PlannerInfo *root, const RelOptInfo *rel, Oid geometry)
{
	Node *limit = limit_needed(root->parse) ? root->parse->limitCount : NULL;
	List *discards = add_discards(NIL, discarded_here(root, rel, geometry), NULL);

	discards = add_discards(discards, discarded_by_parent(root, rel, geometry), limit);
	return discards != NIL && treats_rows_singly(root) ? discards : NIL;
}
