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
#include "executor/argument.h"
#include "executor/bounded.h"
#include "layout/open.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "planner/bounds.h"
#include "planner/clauses.h"
#include "planner/estimates.h"
#include "planner/functions.h"
#include "scan/bound.h"
#include "scan/keys.h"
#include "utils/array.h"
#include "utils/memutils.h"

/* A longer array would make an estimate as slow as the search. */
#define MAX_ELEMENTS 1000

/*
 * Making paths for PostGIS's functions takes longer than finding so many rows.  If
 * both its estimate and the tree's are that small, the difference is not worth it.
 */
#define FEW_ROWS 100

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
	FrtSieve sieve;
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

/* Rules out the corners of the window around a point, whatever the class's slack. */
static void
add_disc(const FrtDistance *distance, double radius, Conjunction *all)
{
	const FrtOrigin *origin = &distance->origin;
	double size =
		(origin->high[0] - origin->low[0]) + (origin->high[1] - origin->low[1]);
	FrtArgument *disc;

	if (origin->naxes != 2 || !(size < radius / 16))
		return;
	disc = palloc0(sizeof(FrtArgument));
	disc->host = frt_shape_host(CurrentMemoryContext, (Size) work_mem * 1024);
	disc->test.shape = frt_shape_from_circle(&disc->host, origin->low[0],
											 origin->low[1], radius + size);
	disc->test.accepts = true;
	all->sieve.tests[all->sieve.ntests++] = &disc->test;
}

static bool
add_bound(Refiner *refiner, const FrtBoundClause *bound, Conjunction *all)
{
	const Const *origin = known_value(refiner, bound->origin);
	const Const *radius = known_value(refiner, bound->radius);
	FrtDistance distance;
	FrtReach reach;

	if (origin == NULL || radius == NULL)
		return false;
	frt_reach_describe(&reach, bound->fields);
	reach.origin = origin->constvalue;
	reach.radius = DatumGetFloat8(radius->constvalue);
	frt_term_within_reach(open_index(refiner), GetActiveSnapshot(), &reach, &distance,
						  &all->query.term);
	add_disc(&distance, reach.radius, all);
	return true;
}

/* "column operator argument", or the same with ANY. */
static bool
add_key(Refiner *refiner, const FrtClause *clause, Datum argument, Conjunction *all)
{
	const FrtIndex *index = open_index(refiner);
	const FrtClass *class = index->attributes[clause->attribute].class;
	FmgrInfo function;
	FrtCondition condition = {index,		   clause->attribute,	  clause->strategy,
							  &function,	   clause->argument_type, argument,
							  &all->query.term};

	/* The statistics of a further column are better than its loose bounds. */
	if (!frt_is_spatial(class))
		return false;
	fmgr_info(clause->function, &function);
	if (clause->flags & SK_SEARCHARRAY)
	{
		ArrayType *array = DatumGetArrayTypeP(argument);

		if (ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)) > MAX_ELEMENTS)
			return false;
		frt_query_add_array(&all->query, condition);
	}
	else
		class->constrain(&condition);
	return true;
}

static FrtArgument *
make_argument(Refiner *refiner, const FrtClause *clause, Datum value, double distance,
			  MemoryContext scratch)
{
	FrtArgument *argument = palloc(sizeof(FrtArgument));

	frt_argument_init(argument, open_index(refiner), clause, CurrentMemoryContext,
					  (Size) work_mem * 1024, scratch);
	frt_argument_set(argument, value, distance);
	return argument;
}

/* A spatial function, or a point in a polygon or circle. */
static bool
add_shape(Refiner *refiner, FrtMatch *match, Datum value, Conjunction *all)
{
	FrtClause *clause = &match->clause;
	FrtQuery box = all->query;
	FrtArgument *argument;
	double distance = 0;

	if (list_length(match->arguments) > 1 && clause->predicate.reach > 0)
	{
		const Const *known = known_value(refiner, lsecond(match->arguments));

		if (known == NULL)
			return false;
		distance = DatumGetFloat8(known->constvalue);
	}

	/* A geometry gets no shape yet, as the clause has no function to read it with. */
	argument = make_argument(refiner, clause, value, distance, NULL);
	frt_argument_constrain(argument, &box.term);
	if ((clause->kind == FRT_GEOMETRY || clause->kind == FRT_GEOGRAPHY) &&
		refiner->info->rel->rows <= FEW_ROWS &&
		frt_estimate_entries(&refiner->index, &box, NULL) <= FEW_ROWS)
		return false;
	all->query = box;

	if (clause->kind == FRT_GEOMETRY)
	{
		clause->as_binary =
			frt_as_binary_function(refiner->info->opcintype[clause->attribute]);
		argument =
			make_argument(refiner, clause, value, distance,
						  AllocSetContextCreate(CurrentMemoryContext, "frtree estimate",
												ALLOCSET_SMALL_SIZES));
	}

	/* Whatever the function makes of a row that is in, the scan must fetch it. */
	argument->test.accepts = true;
	if (!frt_argument_is_slow(argument))
		all->sieve.tests[all->sieve.ntests++] = &argument->test;
	return true;
}

static bool
add_clause(Refiner *refiner, RestrictInfo *rinfo, Conjunction *all)
{
	FrtMatch *match = frt_match_clause(refiner->root, refiner->info, rinfo);
	const FrtClause *clause = &match->clause;
	const Const *value;

	/* PostGIS's statistics serve its operators, which compare boxes. */
	if (match->arguments == NIL ||
		(clause->kind == FRT_KEY &&
		 refiner->info->opcintype[clause->attribute] >= FirstNormalObjectId) ||
		(value = known_value(refiner, linitial(match->arguments))) == NULL)
		return false;
	return clause->kind == FRT_KEY ? add_key(refiner, clause, value->constvalue, all)
								   : add_shape(refiner, match, value->constvalue, all);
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
		.entries = refiner->info->tuples,
		.sieve.tests = palloc(list_length(rinfos) * sizeof(FrtShapeTest *))};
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
							   : add_clause(refiner, rinfo, &all)))
		{
			double entries = frt_estimate_entries(
				&refiner->index, &all.query, all.sieve.ntests > 0 ? &all.sieve : NULL);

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

		if (!frt_is_usable(lfirst(cell)))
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
		if (frt_is_usable(lfirst(cell)))
			frt_add_bounded_paths(root, lfirst(cell));
	}
}
