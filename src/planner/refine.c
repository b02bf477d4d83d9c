/*
 * refine.c
 *	  Putting the tree's estimates in place of the server's.
 *
 * The server has constants for the built-in types.  PostGIS has statistics, but they
 * know only a shape's box, and leave out the distance of ST_DWithin().  So the box is
 * counted in the tree where no statistics describe it, which for a small box is one
 * leaf's work.  The shape takes longer to prepare, and is used only if the box holds
 * enough rows for the difference to matter.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/transam.h"
#include "executor/argument.h"
#include "executor/bounded.h"
#include "layout/columns.h"
#include "layout/open.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/paths.h"
#include "planner/ancestry.h"
#include "planner/bounds.h"
#include "planner/clauses.h"
#include "planner/estimates.h"
#include "planner/functions.h"
#include "planner/refine.h"
#include "planner/spellings.h"
#include "planner/tables.h"
#include "scan/bound.h"
#include "scan/keys.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/plancache.h"
#include "utils/rls.h"

/* A longer array would make an estimate as slow as the search. */
#define MAX_ELEMENTS 1000

/* Any plan is quick for so few rows, and an estimate by the shape would not be. */
#define FEW_ROWS 200

/* What PostGIS expects of an argument that it does not know. */
#define POSTGIS_DEFAULT_SELECTIVITY 0.0001

/* Up to so many rows are looked up by the same plan as one. */
#define LOOKED_UP_ROWS 1000

typedef struct Refiner
{
	PlannerInfo *root;
	IndexOptInfo *info;
	bool is_thorough;
	bool is_in_arm;	  /* of an OR */
	FrtIndex index;	  /* "rel" is NULL until a clause needs it */
	List *box_shares; /* of the clauses that have their estimate */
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
	Selectivity others; /* of the table's clauses that are not spatial */
} Conjunction;

static bool
may_read_all(Oid role, Oid table)
{
	return pg_class_aclcheck(table, role, ACL_SELECT) == ACLCHECK_OK &&
		   check_enable_rls(table, role, true) != RLS_ENABLED;
}

/*
 * A plan's estimates can be printed before any privilege is checked.  The owner of a
 * view or of a SECURITY DEFINER function lends its rights for the rows that it returns,
 * not for those around them, so the roles that count are the ones that see the plan.
 */
bool
frt_may_estimate(PlannerInfo *root, const RelOptInfo *rel)
{
	Oid named = InvalidOid;

	/* A partition is read under the privileges and the policies of the named table. */
	for (; rel != NULL; rel = frt_parent_of(root, rel))
	{
		const RangeTblEntry *rte = root->simple_rte_array[rel->relid];

		if (rte->securityQuals != NIL)
			return false;
		if (rte->rtekind == RTE_RELATION)
			named = rte->relid;
	}
	return ActiveSnapshotSet() && may_read_all(GetUserId(), named) &&
		   (GetOuterUserId() == GetUserId() || may_read_all(GetOuterUserId(), named));
}

static const FrtIndex *
open_index(Refiner *refiner)
{
	if (refiner->index.rel == NULL)
		frt_index_open(index_open(refiner->info->indexoid, NoLock), &refiner->index);
	return &refiner->index;
}

/*
 * NULL unless the planner has folded the expression, as it does a parameter in a custom
 * plan.  Nothing is evaluated here: the statement itself might never do so, and might
 * then succeed where the estimate fails.
 */
static const Const *
known_value(void *expression)
{
	return IsA(expression, Const) && !((Const *) expression)->constisnull ? expression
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
	const Const *origin = known_value(bound->origin);
	const Const *radius = known_value(bound->radius);
	FrtDistance distance;
	FrtDisc disc;

	if (origin == NULL || radius == NULL)
		return false;
	frt_disc_describe(&disc, bound->fields);
	disc.origin = origin->constvalue;
	disc.radius = DatumGetFloat8(radius->constvalue);
	frt_term_within_disc(open_index(refiner), GetActiveSnapshot(), &disc, &distance,
						 &all->query.term);
	add_disc(&distance, disc.radius, all);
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

/* Of the entries that the clauses before have left, the share that is now left. */
static Selectivity
count_share(Refiner *refiner, Conjunction *all, int most_leaves)
{
	double entries =
		frt_estimate_entries(&refiner->index, &all->query,
							 all->sieve.ntests > 0 ? &all->sieve : NULL, most_leaves);

	/* Another transaction may add a row before the plan runs. */
	return Min(1, Max(entries, 1) / Max(all->entries, 1));
}

/* Do PostGIS's statistics know the box that the clause searches? */
static bool
statistics_serve(const Refiner *refiner, const FrtMatch *match)
{
	const Expr *call = match->rinfo->clause;
	int attribute = match->clause.attribute;
	Oid table = refiner->root->simple_rte_array[refiner->info->rel->relid]->relid;

	if (refiner->info->opcintype[attribute] < FirstNormalObjectId ||
		get_attavgwidth(table, refiner->info->indexkeys[attribute]) <= 0)
		return false;

	/* Some of its operators have one of the server's constants for an estimator. */
	if (match->clause.kind == FRT_KEY)
		return !IsA(call, OpExpr) ||
			   get_oprrest(((const OpExpr *) call)->opno) >= FirstNormalObjectId;
	return match->clause.kind == FRT_GEOMETRY && IsA(call, FuncExpr) &&
		   list_length(match->arguments) == 1;
}

static bool
is_worth_a_shape(const Refiner *refiner, const Conjunction *all, Selectivity box)
{
	return refiner->is_thorough && box * all->entries * all->others > FEW_ROWS;
}

/* Through a lens there is no box of keys, so only the sieve can tell what is near. */
static Selectivity
count_in_view(Refiner *refiner, FrtArgument *argument, Conjunction *all)
{
	if (argument->test.view == NULL)
		return -1;
	frt_argument_constrain(argument, &all->query.term);
	argument->test.accepts = true;
	all->sieve.tests[all->sieve.ntests++] = &argument->test;
	return count_share(refiner, all,
					   refiner->is_thorough ? FRT_THOROUGH_LEAVES : FRT_ROUGH_LEAVES);
}

/*
 * A spatial function, or a point in a polygon or circle.  "box" is negative unless it
 * is known already.  Returns the share in the shape, or else a negative number.
 */
static Selectivity
count_in_shape(Refiner *refiner, FrtMatch *match, Datum value, Conjunction *all,
			   Selectivity *box)
{
	FrtClause *clause = &match->clause;
	FrtArgument *argument;
	double distance = 0;

	if (list_length(match->arguments) > 1 && clause->predicate.distance_factor > 0)
	{
		const Const *known = known_value(lsecond(match->arguments));

		if (known == NULL)
			return -1;
		distance = DatumGetFloat8(known->constvalue);
	}

	/* A geometry gets no shape yet, as the clause has no function to read it with. */
	argument = make_argument(refiner, clause, value, distance, NULL);
	if (clause->kind == FRT_DERIVED)
		return count_in_view(refiner, argument, all);
	frt_argument_constrain(argument, &all->query.term);
	if (*box < 0)
		*box = count_share(refiner, all, FRT_ROUGH_LEAVES);
	if (!is_worth_a_shape(refiner, all, *box))
		return *box;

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
	return count_share(refiner, all, FRT_THOROUGH_LEAVES);
}

/* From PostGIS's statistics for the condition that it derives; or a negative number. */
static Selectivity
share_of_derived_box(const Refiner *refiner, const FrtMatch *match)
{
	FuncExpr *call = (FuncExpr *) match->rinfo->clause;
	int attribute = match->clause.attribute;
	SupportRequestIndexCondition request;
	List *conditions;

	if (!IsA(call, FuncExpr) || !OidIsValid(get_func_support(call->funcid)))
		return -1;

	/*
	 * The estimate calls stable functions.  So does the server's for an index path, but
	 * not under an OR whose other arm, as in "$1 = '' OR ...", keeps them from failing.
	 */
	if (refiner->is_in_arm && contain_mutable_functions((Node *) match->arguments))
		return -1;
	request = (SupportRequestIndexCondition){
		.type = T_SupportRequestIndexCondition,
		.root = refiner->root,
		.funcid = call->funcid,
		.node = (Node *) call,
		.indexarg =
			match_index_to_operand(lsecond(call->args), attribute, refiner->info),
		.index = refiner->info,
		.indexcol = attribute,
		.opfamily = refiner->info->opfamily[attribute]};
	if (!match_index_to_operand(list_nth(call->args, request.indexarg), attribute,
								refiner->info))
		return -1;
	conditions = (List *) DatumGetPointer(
		OidFunctionCall1(get_func_support(call->funcid), PointerGetDatum(&request)));
	return conditions == NIL
			   ? -1
			   : clauselist_selectivity(refiner->root, conditions, 0, JOIN_INNER, NULL);
}

/* The share of the rows that pass, and that in the box; negative where unknown. */
static Selectivity
estimate_match(Refiner *refiner, FrtMatch *match, Conjunction *all, Selectivity *box)
{
	const Const *value = known_value(linitial(match->arguments));
	Selectivity share = -1;

	if (statistics_serve(refiner, match))
	{
		*box = clause_selectivity(refiner->root, (Node *) match->rinfo, 0, JOIN_INNER,
								  NULL);
		if (match->clause.kind == FRT_KEY || !is_worth_a_shape(refiner, all, *box))
			return *box;
	}
	if (value != NULL && frt_may_estimate(refiner->root, refiner->info->rel))
	{
		if (match->clause.kind != FRT_KEY)
			share = count_in_shape(refiner, match, value->constvalue, all, box);
		else if (add_key(refiner, &match->clause, value->constvalue, all))
			share = count_share(refiner, all,
								refiner->is_thorough ? FRT_THOROUGH_LEAVES
													 : FRT_ROUGH_LEAVES);
	}
	if (share >= 0)
		all->entries *= share;
	else
		share = *box >= 0 ? *box : share_of_derived_box(refiner, match);

	/* The server would take a third of the rows for a comparison. */
	if (share < 0 && match->clause.spelling.question != FRT_ASKS_NOTHING)
		share = FRT_DEFAULT_SPELLING_SELECTIVITY;
	return share;
}

static Selectivity
estimate_bound(Refiner *refiner, const FrtBoundClause *bound, Conjunction *all)
{
	Selectivity share;

	if (!frt_may_estimate(refiner->root, refiner->info->rel) ||
		!add_bound(refiner, bound, all))
		return FRT_DEFAULT_BOUND_SELECTIVITY;
	share = count_share(refiner, all,
						refiner->is_thorough ? FRT_THOROUGH_LEAVES : FRT_ROUGH_LEAVES);
	all->entries *= share;
	return share;
}

/*
 * The server plans a prepared statement anew for as long as that seems cheaper than its
 * generic plan, which has a fixed selectivity.  A true estimate of a few rows would
 * always seem so, though the plan is the same.  This is the least to expect.
 */
static Selectivity
generic_share(const Refiner *refiner, const FrtMatch *match, bool is_bound)
{
	ParamListInfo parameters = refiner->root->glob->boundParams;

	if (parameters == NULL || parameters->numParams == 0 ||
		plan_cache_mode != PLAN_CACHE_MODE_AUTO)
		return 0;
	if (is_bound)
		return FRT_DEFAULT_BOUND_SELECTIVITY;
	if (refiner->info->opcintype[match->clause.attribute] < FirstNormalObjectId)
		return clause_selectivity(refiner->root, (Node *) match->rinfo, 0, JOIN_INNER,
								  NULL);
	return refiner->info->tuples * POSTGIS_DEFAULT_SELECTIVITY <= LOOKED_UP_ROWS
			   ? POSTGIS_DEFAULT_SELECTIVITY
			   : 0;
}

/* The statistics of a further column are better than its loose bounds in the tree. */
static bool
is_spatial(const Refiner *refiner, const FrtMatch *match)
{
	Relation rel;
	bool result;

	if (match->arguments == NIL || match->clause.kind != FRT_KEY ||
		refiner->info->nkeycolumns == 1)
		return match->arguments != NIL;
	rel = index_open(refiner->info->indexoid, NoLock);
	result = frt_is_spatial(frt_column_class(rel, match->clause.attribute + 1));
	index_close(rel, NoLock);
	return result;
}

/* "bound" is NULL for a clause that the index serves by itself. */
static void
refine_clause(Refiner *refiner, FrtMatch *match, const FrtBoundClause *bound,
			  Conjunction *all)
{
	Selectivity least = generic_share(refiner, match, bound != NULL);
	Selectivity box = -1;
	Selectivity share = bound != NULL ? estimate_bound(refiner, bound, all)
									  : estimate_match(refiner, match, all, &box);

	if (share < 0)
		return;
	match->rinfo->norm_selec = share = Max(share, least);
	refiner->box_shares =
		frt_add_box_share(refiner->box_shares, match->rinfo, Max(box, share));
}

static void refine_clauses(Refiner *refiner, List *rinfos);

/* The arms of an OR have RestrictInfos of their own, from which it is estimated. */
static void
refine_arms(Refiner *refiner, RestrictInfo *rinfo)
{
	int before = list_length(refiner->box_shares);
	bool was_in_arm = refiner->is_in_arm;
	Selectivity in_boxes = 0;
	ListCell *cell;

	check_stack_depth();
	refiner->is_in_arm = true;
	foreach (cell, castNode(BoolExpr, rinfo->orclause)->args)
	{
		Node *arm = lfirst(cell);

		refine_clauses(refiner,
					   is_andclause(arm) ? ((BoolExpr *) arm)->args : list_make1(arm));
	}
	refiner->is_in_arm = was_in_arm;
	if (list_length(refiner->box_shares) == before)
		return;
	foreach (cell, list_copy_tail(refiner->box_shares, before))
		in_boxes = Min(1, in_boxes + ((FrtBoxShare *) lfirst(cell))->share);
	refiner->box_shares = frt_add_box_share(refiner->box_shares, rinfo, in_boxes);
	rinfo->norm_selec = -1;
}

static void
refine_clauses(Refiner *refiner, List *rinfos)
{
	const FrtTable refined = {refiner->box_shares}; /* by the table's other indexes */
	Conjunction all = {
		.query = {&refiner->index.layout,
				  .choices = palloc(list_length(rinfos) * sizeof(FrtChoice))},
		.entries = refiner->info->tuples,
		.sieve.tests = palloc(list_length(rinfos) * sizeof(FrtShapeTest *))};
	List *matches = NIL;
	List *bounds = NIL;
	List *others = NIL;
	ListCell *cell;

	foreach (cell, rinfos)
	{
		RestrictInfo *rinfo = lfirst_node(RestrictInfo, cell);
		FrtMatch *match;
		FrtBoundClause *bound;

		if (frt_box_share(&refined, rinfo) >= 0)
			continue;
		if (rinfo->orclause != NULL)
			refine_arms(refiner, rinfo);
		else if (is_spatial(refiner, match = frt_match_clause(refiner->root,
															  refiner->info, rinfo)))
			matches = lappend(matches, match);
		else if ((bound = frt_match_bound(refiner->root, refiner->info, rinfo)) != NULL)
			bounds = lappend(bounds, bound);
		else
			others = lappend(others, rinfo);
	}

	frt_term_init(&all.query.term);
	all.others = clauselist_selectivity(refiner->root, others, 0, JOIN_INNER, NULL);
	foreach (cell, matches)
		refine_clause(refiner, lfirst(cell), NULL, &all);

	/* A plain index scan has the windows without the bounds, so those come last. */
	foreach (cell, bounds)
		refine_clause(refiner, &(FrtMatch){((FrtBoundClause *) lfirst(cell))->rinfo},
					  lfirst(cell), &all);
}

List *
frt_refine_clauses(PlannerInfo *root, RelOptInfo *rel, bool is_thorough)
{
	List *box_shares = NIL;
	ListCell *cell;

	foreach (cell, rel->indexlist)
	{
		Refiner refiner;

		if (!frt_is_usable(lfirst(cell)))
			continue;
		refiner = (Refiner){root, lfirst(cell), is_thorough, .box_shares = box_shares};
		refine_clauses(&refiner, refiner.info->indrestrictinfo);
		box_shares = refiner.box_shares;
		if (refiner.index.rel != NULL)
			index_close(refiner.index.rel, NoLock);
	}
	return box_shares;
}
