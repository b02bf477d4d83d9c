/*
 * refine.c
 *	  Putting the tree's estimates in place of the server's constants.
 *
 * No hook comes between the estimate of a table's rows and the making of its paths.
 * So afterwards each clause's cached selectivity is overwritten, which every later
 * estimate reads, and the rows and the paths are worked out again.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/transam.h"
#include "executor/geometry.h"
#include "executor/bounded.h"
#include "layout/open.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "planner/bounds.h"
#include "planner/estimates.h"
#include "scan/bound.h"
#include "scan/keys.h"
#include "scan/sieve.h"
#include "utils/array.h"
#include "utils/geo_decls.h"
#include "utils/lsyscache.h"

/* Of an array or a polygon.  More would make an estimate as slow as the search. */
#define MAX_ELEMENTS 1000

typedef struct Refiner
{
	PlannerInfo *root;
	IndexOptInfo *info;
	FrtIndex index; /* "rel" is NULL until a clause needs it */
	List *refined;	/* the RestrictInfos that have their estimate */
} Refiner;

/*
 * The clauses of one AND, as far as they are known.  Windows on one column are not
 * independent, so each clause gets the share that it keeps of those before it.
 */
typedef struct Conjunction
{
	FrtQuery query;
	double entries;
	bool has_disc;
	FrtDistance distance;
	double radius;
	FrtShapeHost host;
	FrtShapeTest test; /* of the last polygon or circle */
} Conjunction;

bool
frt_may_estimate(PlannerInfo *root, const RelOptInfo *rel)
{
	/* A partition's rows are under the policies of the table that the query names. */
	for (Index relid = rel->relid; root->simple_rte_array[relid]->securityQuals == NIL;)
	{
		if (root->append_rel_array == NULL || root->append_rel_array[relid] == NULL)
			return ActiveSnapshotSet();
		relid = root->append_rel_array[relid]->parent_relid;
	}
	return false;
}

static const FrtIndex *
open_index(Refiner *refiner)
{
	if (refiner->index.rel == NULL)
		frt_index_open(index_open(refiner->info->indexoid, NoLock), &refiner->index);
	return &refiner->index;
}

/* NULL unless the planner knows the value, as of a parameter in a custom plan. */
static const Const *
known_value(const Refiner *refiner, void *expression)
{
	Node *value = estimate_expression_value(refiner->root, expression);

	return IsA(value, Const) && !((Const *) value)->constisnull ? (Const *) value
																: NULL;
}

/* Rules out the corners of the window around a radius, ignoring the class's slack. */
static FrtVerdicts
judge_by_disc(const Conjunction *all, const FrtDirectory *directory, uint32 candidates)
{
	const FrtOrigin *origin = &all->distance.origin;
	double limit = all->radius / all->distance.scale;
	FrtVerdicts verdicts = {0};
	int i;

	for_each_bit (i, candidates)
	{
		double nearest = 0;
		double farthest = 0;

		for (int a = 0; a < origin->naxes && all->query.layout->axes[a].column == 0;
			 a++)
		{
			FrtRange box = frt_directory_range(directory, a, i);
			double near = Max(frt_double(box.min) - origin->high[a],
							  origin->low[a] - frt_double(box.max));
			double far = Max(frt_double(box.max) - origin->high[a],
							 origin->low[a] - frt_double(box.min));

			nearest += near > 0 ? near * near : 0;
			farthest += far > 0 ? far * far : 0;
		}
		if (farthest <= limit * limit)
			verdicts.in |= UINT64CONST(1) << i;
		else if (!(nearest > limit * limit))
			verdicts.unknown |= UINT64CONST(1) << i;
	}
	return verdicts;
}

static FrtVerdicts
judge(void *arg, const FrtDirectory *directory, uint32 candidates)
{
	Conjunction *all = arg;
	FrtShapeTest *test = &all->test;
	FrtVerdicts disc = all->has_disc ? judge_by_disc(all, directory, candidates)
									 : (FrtVerdicts){candidates, 0};
	FrtVerdicts shape;

	if (test->shape == NULL)
		return disc;
	shape = frt_sieve_directory(&(FrtSieve){1, &test}, all->query.layout, directory,
								(uint32) (disc.in | disc.unknown));
	return (FrtVerdicts){shape.in & disc.in, shape.unknown | (shape.in & disc.unknown)};
}

/* For "point <@ polygon" and "point <@ circle", whose boxes can be mostly empty. */
static void
add_shape(const FrtCondition *condition, Conjunction *all)
{
	all->host = frt_shape_host(CurrentMemoryContext, (Size) work_mem * 1024);
	all->test.accepts = true;
	if (condition->strategy == FRT_POINT_IN_CIRCLE)
	{
		const CIRCLE *circle = DatumGetCircleP(condition->argument);

		all->test.shape = frt_shape_from_circle(&all->host, circle->center.x,
												circle->center.y, circle->radius);
	}
	else if (condition->strategy == FRT_POINT_IN_POLYGON)
	{
		const POLYGON *polygon = DatumGetPolygonP(condition->argument);

		if (polygon->npts <= MAX_ELEMENTS)
			all->test.shape =
				frt_shape_from_polygon(&all->host, &polygon->p[0].x, polygon->npts);
	}
}

static bool
add_bound(Refiner *refiner, const FrtBoundClause *bound, Conjunction *all)
{
	const Const *origin = known_value(refiner, bound->origin);
	const Const *radius = known_value(refiner, bound->radius);
	FrtReach reach;

	if (origin == NULL || radius == NULL)
		return false;
	frt_reach_describe(&reach, bound->fields);
	reach.origin = origin->constvalue;
	all->radius = reach.radius = DatumGetFloat8(radius->constvalue);
	all->has_disc = true;
	frt_term_within_reach(open_index(refiner), GetActiveSnapshot(), &reach,
						  &all->distance, &all->query.term);
	return true;
}

/* "column operator argument", or the same with ANY. */
static bool
add_condition(Refiner *refiner, int attribute, Oid opno, Node *argument, bool is_array,
			  Conjunction *all)
{
	Oid family = refiner->info->opfamily[attribute];
	FrtCondition condition = {.attribute = attribute, .term = &all->query.term};
	const FrtClass *class;
	const Const *value;
	FmgrInfo function;
	Oid column_type;
	int strategy;

	if (!op_in_opfamily(opno, family) ||
		(value = known_value(refiner, argument)) == NULL)
		return false;
	condition.index = open_index(refiner);
	class = condition.index->attributes[attribute].class;

	/* The statistics of a further column are better than its loose bounds. */
	if (class->naxes == 1)
		return false;
	get_op_opfamily_properties(opno, family, false, &strategy, &column_type,
							   &condition.argument_type);
	fmgr_info(get_opcode(opno), &function);
	condition.strategy = strategy;
	condition.operator_function = &function;
	condition.argument = value->constvalue;

	if (is_array)
	{
		ArrayType *array = DatumGetArrayTypeP(value->constvalue);

		if (ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)) > MAX_ELEMENTS)
			return false;
		frt_query_add_array(&all->query, condition);
		return true;
	}
	class->constrain(&condition);
	if (class->is_point)
		add_shape(&condition, all);
	return true;
}

static bool
add_clause(Refiner *refiner, Expr *clause, Conjunction *all)
{
	IndexOptInfo *info = refiner->info;
	const OpExpr *call = (OpExpr *) clause;
	const ScalarArrayOpExpr *any = (ScalarArrayOpExpr *) clause;

	for (int i = 0; i < info->nkeycolumns; i++)
	{
		/* PostGIS has statistics of its own. */
		if (info->opcintype[i] >= FirstNormalObjectId)
			continue;
		if (IsA(clause, ScalarArrayOpExpr) && any->useOr &&
			match_index_to_operand(linitial(any->args), i, info))
			return add_condition(refiner, i, any->opno, lsecond(any->args), true, all);
		if (!IsA(clause, OpExpr) || list_length(call->args) != 2)
			continue;
		if (match_index_to_operand(linitial(call->args), i, info))
			return add_condition(refiner, i, call->opno, lsecond(call->args), false,
								 all);
		if (match_index_to_operand(lsecond(call->args), i, info))
			return add_condition(refiner, i, get_commutator(call->opno),
								 linitial(call->args), false, all);
	}
	return false;
}

static void refine_clauses(Refiner *refiner, List *rinfos);

/* The arms of an OR have RestrictInfos of their own, from which it is estimated. */
static void
refine_arms(Refiner *refiner, RestrictInfo *rinfo)
{
	int before = list_length(refiner->refined);
	ListCell *cell;

	check_stack_depth();
	foreach (cell, castNode(BoolExpr, rinfo->orclause)->args)
	{
		Node *arm = lfirst(cell);

		refine_clauses(refiner,
					   is_andclause(arm) ? ((BoolExpr *) arm)->args : list_make1(arm));
	}
	if (list_length(refiner->refined) > before)
		rinfo->norm_selec = -1;
}

/* A plain index scan has the windows without the bounds, so those must come last. */
static List *
windows_first(const Refiner *refiner, List *rinfos)
{
	List *lists[2] = {NIL, NIL};
	ListCell *cell;

	foreach (cell, rinfos)
	{
		bool is_bound =
			frt_match_bound(refiner->root, refiner->info, lfirst(cell)) != NULL;

		lists[is_bound] = lappend(lists[is_bound], lfirst(cell));
	}
	return list_concat(lists[false], lists[true]);
}

static void
refine_clauses(Refiner *refiner, List *rinfos)
{
	bool may_read = frt_may_estimate(refiner->root, refiner->info->rel);
	Conjunction all = {
		.query = {&refiner->index.layout,
				  .choices = palloc(list_length(rinfos) * sizeof(FrtChoice))},
		.entries = refiner->info->tuples};
	ListCell *cell;

	frt_term_init(&all.query.term);
	foreach (cell, windows_first(refiner, rinfos))
	{
		RestrictInfo *rinfo = lfirst_node(RestrictInfo, cell);
		FrtBoundClause *bound;

		if (rinfo->orclause != NULL)
			refine_arms(refiner, rinfo);
		if (rinfo->orclause != NULL || list_member_ptr(refiner->refined, rinfo))
			continue;
		bound = frt_match_bound(refiner->root, refiner->info, rinfo);
		if (may_read && (bound ? add_bound(refiner, bound, &all)
							   : add_clause(refiner, rinfo->clause, &all)))
		{
			double entries = frt_estimate_entries(
				&refiner->index, &all.query,
				all.has_disc || all.test.shape ? judge : NULL, &all);

			/* Another transaction may add a row before the plan runs. */
			entries = Max(entries, 1);
			rinfo->norm_selec = entries < all.entries ? entries / all.entries : 1;
			all.entries = Min(entries, all.entries);
		}
		else if (bound != NULL)
			rinfo->norm_selec = FRT_DEFAULT_BOUND_SELECTIVITY;
		else
			continue;
		refiner->refined = lappend(refiner->refined, rinfo);
	}
}

/* What set_plain_rel_size() and set_plain_rel_pathlist() did, with the new estimates.
 */
static void
plan_again(PlannerInfo *root, RelOptInfo *rel)
{
	double before = rel->rows;
	int workers = rel->consider_parallel && bms_is_empty(rel->lateral_relids)
					  ? compute_parallel_worker(rel, rel->pages, -1,
												max_parallel_workers_per_gather)
					  : 0;

	rel->rows =
		clamp_row_est(rel->tuples * clauselist_selectivity(root, rel->baserestrictinfo,
														   0, JOIN_INNER, NULL));

	/* A parent's rows are the sum of its children's, and its paths are yet to be made.
	 */
	for (Index relid = rel->relid;
		 root->append_rel_array != NULL && root->append_rel_array[relid] != NULL;)
	{
		relid = root->append_rel_array[relid]->parent_relid;
		root->simple_rel_array[relid]->rows += rel->rows - before;
	}

	rel->pathlist = rel->partial_pathlist = rel->ppilist = NIL;
	add_path(rel, create_seqscan_path(root, rel, rel->lateral_relids, 0));
	if (workers > 0)
		add_partial_path(rel, create_seqscan_path(root, rel, NULL, workers));
	create_index_paths(root, rel);
}

static bool
is_usable(const IndexOptInfo *info)
{
	return frt_is_frtree(info) && !info->hypothetical &&
		   (info->indpred == NIL || info->predOK);
}

void
frt_refine_relation(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte)
{
	List *refined = NIL;
	ListCell *cell;

	if (!frt_custom_plans || rel->indexlist == NIL || rte->inh ||
		rte->tablesample != NULL || IS_DUMMY_REL(rel))
		return;

	/* Nothing beats a scan by TIDs, and WHERE CURRENT OF must have one. */
	foreach (cell, rel->pathlist)
	{
		if (IsA(lfirst(cell), TidPath) || IsA(lfirst(cell), TidRangePath))
			return;
	}

	foreach (cell, rel->indexlist)
	{
		Refiner refiner;

		if (!is_usable(lfirst(cell)))
			continue;
		refiner = (Refiner){root, lfirst(cell), .refined = refined};
		refine_clauses(&refiner, refiner.info->indrestrictinfo);
		refined = refiner.refined;
		if (refiner.index.rel != NULL)
			index_close(refiner.index.rel, NoLock);
	}
	if (refined != NIL)
		plan_again(root, rel);
	foreach (cell, rel->indexlist)
	{
		if (is_usable(lfirst(cell)))
			frt_add_bounded_paths(root, lfirst(cell));
	}
}
