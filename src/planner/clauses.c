/*
 * clauses.c
 *	  Matching clauses to the columns of an index.
 *
 * The server's own matching would not do: it reduces a spatial function to a box,
 * and it refuses under row security whatever is not leakproof.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "layout/columns.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "planner/clauses.h"
#include "planner/functions.h"
#include "planner/spellings.h"
#include "utils/lsyscache.h"

/* One key column of an open index. */
typedef struct Column
{
	PlannerInfo *root;
	IndexOptInfo *index;
	Relation rel;
	int attribute;
} Column;

static bool
is_column(const Column *column, void *expression)
{
	return match_index_to_operand(expression, column->attribute, column->index);
}

/* A subplan could not be evaluated both for the search and in the clause. */
bool
frt_is_fixed_for_search(PlannerInfo *root, IndexOptInfo *index, void *expression)
{
	return is_pseudo_constant_for_index(root, expression, index) &&
		   !contain_subplans(expression);
}

/*
 * A search compares the index's keys with the argument, and calls nothing on a row.
 * The clause itself keeps its place after the policy.
 */
bool
frt_may_search_by(IndexOptInfo *index, RestrictInfo *rinfo)
{
	Relation rel;
	bool is_allowed;

	if (restriction_is_securely_promotable(rinfo, index->rel))
		return true;
	rel = index_open(index->indexoid, NoLock);
	is_allowed =
		rel->rd_options != NULL && ((FrtOptions *) rel->rd_options)->under_row_security;
	index_close(rel, NoLock);
	return is_allowed;
}

static const FrtClass *
class_of(const Column *column)
{
	return frt_column_class(column->rel, column->attribute + 1);
}

/* "column operator argument" */
static bool
match_key(const Column *column, Oid opno, Oid collation, Node *argument,
		  FrtMatch *match)
{
	/* The planner's copy of the family may be GiST's; see families.c. */
	Oid family = column->rel->rd_opfamily[column->attribute];
	Oid wanted_collation = column->index->indexcollations[column->attribute];
	FrtClause *clause = &match->clause;
	int strategy;
	Oid column_type;

	if (!op_in_opfamily(opno, family) ||
		(OidIsValid(wanted_collation) && wanted_collation != collation) ||
		!frt_is_fixed_for_search(column->root, column->index, argument))
		return false;
	get_op_opfamily_properties(opno, family, false, &strategy, &column_type,
							   &clause->argument_type);
	clause->kind = FRT_KEY;
	clause->strategy = strategy;
	clause->collation = collation;
	clause->function = get_opcode(opno);
	match->arguments = list_make1(argument);

	/* PostGIS's operators compare just the boxes that are its keys. */
	match->is_exact =
		column->index->canreturn[column->attribute] || class_of(column)->has_srid;
	return true;
}

static bool
match_operator(const Column *column, OpExpr *call, FrtMatch *match)
{
	FrtClause *clause = &match->clause;
	Node *left = get_leftop(call);
	Node *right = get_rightop(call);

	if (right == NULL ||
		!(is_column(column, left)
			  ? match_key(column, call->opno, call->inputcollid, right, match)
			  : is_column(column, right) &&
					match_key(column, get_commutator(call->opno), call->inputcollid,
							  left, match)))
		return false;

	if (class_of(column)->is_point &&
		(clause->argument_type == POLYGONOID || clause->argument_type == CIRCLEOID))
	{
		clause->kind = clause->argument_type == POLYGONOID ? FRT_POLYGON : FRT_CIRCLE;
		clause->predicate.accepts_row = match->is_exact = true;
	}
	return true;
}

static bool
match_array(const Column *column, ScalarArrayOpExpr *call, FrtMatch *match)
{
	if (!call->useOr || !is_column(column, linitial(call->args)) ||
		!match_key(column, call->opno, call->inputcollid, lsecond(call->args), match))
		return false;
	match->clause.flags = SK_SEARCHARRAY;
	return true;
}

static bool
match_null_test(const Column *column, NullTest *test, FrtMatch *match)
{
	if (test->argisrow || !is_column(column, test->arg))
		return false;
	match->clause.kind = FRT_KEY;
	match->clause.flags =
		SK_ISNULL | (test->nulltesttype == IS_NULL ? SK_SEARCHNULL : SK_SEARCHNOTNULL);
	match->is_exact = true;
	return true;
}

static bool
match_function(const Column *column, FuncExpr *call, FrtMatch *match)
{
	const FrtClass *class = class_of(column);
	Oid type = column->index->opcintype[column->attribute];
	FrtClause *clause = &match->clause;
	List *arguments;
	int position;

	if (!class->has_srid || list_length(call->args) < 2)
		return false;
	position = is_column(column, linitial(call->args)) ? 0 : 1;
	if (!is_column(column, list_nth(call->args, position)) ||
		!frt_predicate_of(call->funcid, type, position, &clause->predicate))
		return false;
	arguments = list_delete_nth_cell(list_copy(call->args), position);
	if (!frt_is_fixed_for_search(column->root, column->index, arguments))
		return false;

	if (class->naxes == 2)
		clause->kind = FRT_GEOMETRY;
	else if (class->is_globe && clause->predicate.accepts_row &&
			 clause->predicate.distance_factor > 0)
		clause->kind = FRT_GEOGRAPHY;
	else
		return false;
	match->arguments = arguments;
	match->is_exact = clause->predicate.accepts_row;
	return true;
}

/* The planner reduces "column = true" to the column, and "= false" to its negation. */
static bool
match_boolean(const Column *column, Expr *expression, FrtMatch *match)
{
	bool is_negated = is_notclause(expression);

	return column->index->opcintype[column->attribute] == BOOLOID &&
		   is_column(column, is_negated ? get_notclausearg(expression) : expression) &&
		   match_key(column, BooleanEqualOperator, InvalidOid,
					 makeBoolConst(!is_negated, false), match);
}

static bool
match_column(const Column *column, Expr *expression, FrtMatch *match)
{
	if (match_boolean(column, expression, match))
		return true;
	switch (nodeTag(expression))
	{
		case T_OpExpr:
			return match_operator(column, (OpExpr *) expression, match);
		case T_ScalarArrayOpExpr:
			return match_array(column, (ScalarArrayOpExpr *) expression, match);
		case T_NullTest:
			return match_null_test(column, (NullTest *) expression, match);
		case T_FuncExpr:
			return match_function(column, (FuncExpr *) expression, match);
		default:
			return false;
	}
}

static FrtMatch *
match_simple_clause(PlannerInfo *root, IndexOptInfo *index, RestrictInfo *rinfo)
{
	FrtMatch *match = palloc0(sizeof(FrtMatch));
	Column column = {root, index, index_open(index->indexoid, NoLock)};
	bool is_under_policy = !restriction_is_securely_promotable(rinfo, index->rel);

	match->rinfo = rinfo;
	if (frt_may_search_by(index, rinfo))
	{
		match->clause.is_under_policy = is_under_policy;
		while (column.attribute < index->nkeycolumns &&
			   !match_column(&column, rinfo->clause, match) &&
			   !frt_match_spelling(root, index, column.rel, column.attribute,
								   rinfo->clause, match))
			column.attribute++;
	}
	match->clause.attribute = column.attribute;
	match->clause.is_under_policy = is_under_policy && match->clause.kind != FRT_FILTER;
	index_close(column.rel, NoLock);
	return match;
}

/*
 * The planner has given each clause of each arm a RestrictInfo.  A subplan would be in
 * the plan twice, in the OR and in its member.
 */
static void
match_alternatives(PlannerInfo *root, IndexOptInfo *index, FrtMatch *any)
{
	List *members = NIL;
	bool is_exact = true;
	ListCell *arms;
	ListCell *cell;

	if (!frt_may_search_by(index, any->rinfo) ||
		contain_subplans((Node *) any->rinfo->clause) ||
		contain_volatile_functions((Node *) any->rinfo))
		return;
	foreach (arms, castNode(BoolExpr, any->rinfo->orclause)->args)
	{
		Node *arm = lfirst(arms);
		bool is_served = false;
		bool has_filter = false;
		bool may_fail = false;

		foreach (cell, is_andclause(arm) ? ((BoolExpr *) arm)->args : list_make1(arm))
		{
			FrtMatch *member =
				match_simple_clause(root, index, lfirst_node(RestrictInfo, cell));

			member->clause.arm = foreach_current_index(arms) + 1;
			is_served |= member->clause.kind != FRT_FILTER;
			has_filter |= member->clause.kind == FRT_FILTER;
			may_fail |= contain_mutable_functions((Node *) member->arguments);
			is_exact &= member->is_exact;
			members = lappend(members, member);
		}

		/*
		 * A search evaluates its arguments even where a filter is there to prevent
		 * that.
		 */
		if (!is_served || (has_filter && may_fail))
			return;
	}
	any->members = members;
	any->is_exact = is_exact;
	any->clause = (FrtClause){
		FRT_ANY_OF, .nmembers = list_length(members),
		.is_under_policy = !restriction_is_securely_promotable(any->rinfo, index->rel)};
}

FrtMatch *
frt_match_clause(PlannerInfo *root, IndexOptInfo *index, RestrictInfo *rinfo)
{
	FrtMatch *match = match_simple_clause(root, index, rinfo);

	if (restriction_is_or_clause(rinfo))
		match_alternatives(root, index, match);
	return match;
}

List *
frt_match_clauses(PlannerInfo *root, IndexOptInfo *index, List *rinfos)
{
	List *matches = NIL;
	ListCell *cell;

	foreach (cell, rinfos)
	{
		RestrictInfo *rinfo = lfirst(cell);
		bool is_implied =
			index->indpred != NIL &&
			!contain_mutable_functions((Node *) rinfo->clause) &&
			predicate_implied_by(list_make1(rinfo->clause), index->indpred, false);

		if (!rinfo->pseudoconstant && !is_implied)
			matches = lappend(matches, frt_match_clause(root, index, rinfo));
	}
	return matches;
}
