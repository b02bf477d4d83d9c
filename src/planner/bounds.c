/*
 * bounds.c
 *	  Finding bounds on a distance, and planning index scans within them.
 *
 * executor/bounded.h describes the plan.
 */
#include "postgres.h"

#include "access/genam.h"
#include "catalog/pg_type.h"
#include "executor/bounded.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "optimizer/tlist.h"
#include "pages/index.h"
#include "planner/bounds.h"
#include "planner/clauses.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

/* "comparison" has the distance on its left. */
static FrtBoundClause *
match_comparison(PlannerInfo *root, IndexOptInfo *index, Node *distance, Oid comparison,
				 Node *radius)
{
	if (!is_opclause(distance) || get_rightop(distance) == NULL)
		return NULL;
	for (int n = 0; n < 2 * index->nkeycolumns; n++)
	{
		const OpExpr *call = (const OpExpr *) distance;
		int attribute = n / 2;
		int side = n % 2;
		Oid family = index->opfamily[attribute];
		Node *origin = list_nth(call->args, 1 - side);
		FrtBoundClause *bound;
		Oid opno;
		Oid order;
		Oid column_type;
		Oid origin_type;
		int strategy;

		if (!match_index_to_operand(list_nth(call->args, side), attribute, index))
			continue;
		opno = side == 0 ? call->opno : get_commutator(call->opno);
		order = get_op_opfamily_sortfamily(opno, family);
		strategy = get_op_opfamily_strategy(comparison, order);
		if (strategy < BTLessStrategyNumber || strategy > BTEqualStrategyNumber ||
			!frt_is_fixed_for_search(root, index, origin) ||
			!frt_is_fixed_for_search(root, index, radius))
			continue;
		get_op_opfamily_properties(opno, family, true, &strategy, &column_type,
								   &origin_type);

		if (getBaseType(exprType(radius)) == FLOAT4OID)
			radius =
				(Node *) makeFuncExpr(F_FLOAT8_FLOAT4, FLOAT8OID, list_make1(radius),
									  InvalidOid, InvalidOid, COERCE_IMPLICIT_CAST);
		bound = palloc(sizeof(FrtBoundClause));
		*bound = (FrtBoundClause){
			NULL, list_nth(call->args, side), (Expr *) origin, (Expr *) radius,
			list_make4_oid(attribute, strategy, get_opcode(opno), origin_type)};
		return bound;
	}
	return NULL;
}

FrtBoundClause *
frt_match_bound(PlannerInfo *root, IndexOptInfo *index, RestrictInfo *rinfo)
{
	OpExpr *call = (OpExpr *) rinfo->clause;
	FrtBoundClause *bound;

	if (!is_opclause(call) || get_rightop(call) == NULL)
		return NULL;
	bound =
		match_comparison(root, index, get_leftop(call), call->opno, get_rightop(call));
	if (bound == NULL && is_opclause(get_rightop(call)))
		bound = match_comparison(root, index, get_rightop(call),
								 get_commutator(call->opno), get_leftop(call));
	if (bound == NULL || !frt_may_search_by(index, rinfo))
		return NULL;
	bound->rinfo = rinfo;
	return bound;
}

static List *
match_bounds(PlannerInfo *root, IndexOptInfo *index, List *rinfos)
{
	List *bounds = NIL;
	ListCell *cell;

	foreach (cell, rinfos)
	{
		FrtBoundClause *bound = frt_match_bound(root, index, lfirst(cell));

		if (bound != NULL)
			bounds = lappend(bounds, bound);
	}
	return bounds;
}

/* The path keeps no clause, so the planner can freely translate it for a partition. */
static Plan *
make_bound_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *tlist,
				List *clauses, List *children)
{
	IndexOptInfo *index = linitial_node(IndexPath, path->custom_paths)->indexinfo;
	CustomScan *scan = makeNode(CustomScan);
	ListCell *cell;

	foreach (cell, match_bounds(root, index, clauses))
	{
		FrtBoundClause *bound = lfirst(cell);

		scan->custom_exprs =
			lappend(scan->custom_exprs, list_make2(copyObjectImpl(bound->origin),
												   copyObjectImpl(bound->radius)));
		scan->custom_private = lappend(scan->custom_private, bound->fields);
	}
	scan->scan.scanrelid = rel->relid;
	scan->scan.plan.targetlist = tlist;
	scan->flags = path->flags;
	scan->custom_plans = children;
	scan->custom_scan_tlist = copyObjectImpl(((Plan *) linitial(children))->targetlist);
	scan->methods = &frt_bound_methods;
	return &scan->scan.plan;
}

/*
 * The scans that the server would make of the index if it had this condition too.
 * It works out their other conditions, their order and whether the index covers
 * the query, on copies that leave the real relation's paths alone.
 */
static List *
draft_paths(PlannerInfo *root, const IndexOptInfo *index, RestrictInfo *condition)
{
	RelOptInfo *rel =
		memcpy(palloc(sizeof(RelOptInfo)), index->rel, sizeof(RelOptInfo));
	IndexOptInfo *copy =
		memcpy(palloc(sizeof(IndexOptInfo)), index, sizeof(IndexOptInfo));

	rel->indexlist = list_make1(copy);
	rel->pathlist = rel->partial_pathlist = rel->ppilist = NIL;
	rel->consider_parallel = false;
	copy->rel = rel;
	copy->indrestrictinfo = lappend(list_copy(index->indrestrictinfo), condition);
	copy->amhasgetbitmap = false;
	create_index_paths(root, rel);
	return rel->pathlist;
}

/*
 * What the index scan hands to the node, which computes the rest of the target.  The
 * planner replaces any part of the node's expressions that it finds in this list by a
 * reference to the row, and an origin or a radius is needed before there is one.
 */
static PathTarget *
plain_columns(PlannerInfo *root, const RelOptInfo *rel)
{
	PathTarget *target = create_empty_pathtarget();
	ListCell *cell;

	foreach (cell,
			 pull_var_clause((Node *) rel->reltarget->exprs, PVC_RECURSE_PLACEHOLDERS))
	{
		if (lfirst_node(Var, cell)->varno == rel->relid)
			add_new_column_to_pathtarget(target, lfirst(cell));
	}
	return set_pathtarget_cost_width(root, target);
}

/* "condition" stands for all the bounds that can be applied with these outer rows. */
static void
add_bounded_path(PlannerInfo *root, IndexOptInfo *index, const IndexPath *draft,
				 RestrictInfo *condition, Relids outer)
{
	static const CustomPathMethods methods = {.CustomName = "FrtreeBound",
											  .PlanCustomPath = make_bound_plan};
	RelOptInfo *rel = index->rel;
	ParamPathInfo *parameters = get_baserel_parampathinfo(root, rel, outer);
	List *joins = parameters ? parameters->ppi_clauses : NIL;
	List *bounds =
		match_bounds(root, index, list_concat_copy(rel->baserestrictinfo, joins));
	CustomPath *path;
	IndexPath *scan;
	double rows = rel->rows;
	ListCell *cell;

	if (bounds == NIL)
		return;
	condition->norm_selec = 1;
	foreach (cell, bounds)
	{
		RestrictInfo *rinfo = ((FrtBoundClause *) lfirst(cell))->rinfo;

		if (list_member_ptr(joins, rinfo))
		{
			joins = list_delete_ptr(list_copy(joins), rinfo);
			rinfo->norm_selec = FRT_DEFAULT_BOUND_SELECTIVITY;
			rows *= FRT_DEFAULT_BOUND_SELECTIVITY;
		}
		condition->norm_selec *=
			clause_selectivity(root, (Node *) rinfo, 0, JOIN_INNER, NULL);
	}

	/* The server's own estimate of these rows ignores what a join clause has cached. */
	if (parameters != NULL)
		parameters->ppi_rows =
			clamp_row_est(rows * clauselist_selectivity(root, joins, (int) rel->relid,
														JOIN_INNER, NULL));

	scan =
		create_index_path(root, index, draft->indexclauses, draft->indexorderbys,
						  draft->indexorderbycols, draft->path.pathkeys,
						  draft->indexscandir, draft->path.pathtype == T_IndexOnlyScan,
						  outer, frt_count_searches(root, outer), false);
	path = makeNode(CustomPath);
	path->path = scan->path;
	scan->path.pathtarget = plain_columns(root, rel);
	path->path.type = T_CustomPath;
	path->path.pathtype = T_CustomScan;
	path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	path->custom_paths = list_make1(scan);
	path->methods = &methods;
	add_path(rel, &path->path);
}

void
frt_add_bounded_paths(PlannerInfo *root, IndexOptInfo *index)
{
	RelOptInfo *rel = index->rel;
	List *bounds = match_bounds(root, index,
								list_concat_copy(rel->baserestrictinfo, rel->joininfo));
	NullTest *test;
	RestrictInfo *condition;
	ListCell *drafts;
	ListCell *cell;

	if (bounds == NIL)
		return;
	test = makeNode(NullTest);
	test->arg = ((FrtBoundClause *) linitial(bounds))->column;
	test->nulltesttype = IS_NOT_NULL;
	test->location = -1;
	condition = make_simple_restrictinfo(root, (Expr *) test);
	condition->norm_selec = FRT_DEFAULT_BOUND_SELECTIVITY;

	foreach (drafts, draft_paths(root, index, condition))
	{
		const IndexPath *draft = lfirst_node(IndexPath, drafts);

		foreach (cell, bounds)
		{
			RestrictInfo *rinfo = ((FrtBoundClause *) lfirst(cell))->rinfo;
			Relids outer = bms_difference(rinfo->clause_relids, rel->relids);

			if (list_member_ptr(rel->baserestrictinfo, rinfo))
				add_bounded_path(root, index, draft, condition,
								 PATH_REQ_OUTER(&draft->path));
			else if (join_clause_is_movable_to(rinfo, rel))
				add_bounded_path(root, index, draft, condition,
								 bms_union(outer, PATH_REQ_OUTER(&draft->path)));
		}
	}
}
