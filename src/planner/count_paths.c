/*
 * count_paths.c
 *	  Offering the planner a count from inside the index.
 *
 * A query qualifies if all of its aggregates count rows and it uses the columns of
 * one indexed table in conditions alone.  That table's rows are then replaced by
 * their count, as a partial aggregate:
 *
 *	 Finalize Aggregate				 Finalize Aggregate
 *	   -> FrtreeCount				   -> Nested Loop
 *											-> the other tables
 *											-> FrtreeCount, for each of their rows
 *
 * FrtreeCount returns no row for a count of 0, so a group of no rows is absent,
 * and an aggregate without groups is left at its initial 0.  Under a left join it
 * always returns one, in which count(*) takes in the NULL-extended row.
 */
#include "postgres.h"

#include "access/table.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"
#include "optimizer/prep.h"
#include "optimizer/restrictinfo.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"
#include "planner/ancestry.h"
#include "planner/paths.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

/* A query's aggregation, split into two steps. */
typedef struct Grouping
{
	PlannerInfo *root;
	RelOptInfo *input;
	RelOptInfo *output;
	GroupPathExtraData *extra;
	List *keys;			 /* the expressions that it groups by */
	PathTarget *counts;	 /* the partial aggregates */
	PathTarget *partial; /* those, and all else that the final step needs */
} Grouping;

/* count(*), or the count of a constant or of a plain column. */
static bool
is_plain_count(const Aggref *aggregate)
{
	const Node *counted =
		aggregate->args ? (Node *) linitial_node(TargetEntry, aggregate->args)->expr
						: NULL;

	if (aggregate->aggfilter != NULL || aggregate->aggdistinct != NIL ||
		aggregate->aggorder != NIL)
		return false;
	return aggregate->aggfnoid == F_COUNT_ ||
		   (aggregate->aggfnoid == F_COUNT_ANY && counted != NULL &&
			(IsA(counted, Var) ||
			 (IsA(counted, Const) && !((Const *) counted)->constisnull)));
}

/* False unless every aggregate is a count. */
static bool
split_aggregation(Grouping *grouping)
{
	PathTarget *final = grouping->output->reltarget;
	List *others = list_make1(grouping->extra->havingQual);
	ListCell *cell;

	grouping->counts = create_empty_pathtarget();
	grouping->partial = create_empty_pathtarget();
	foreach (cell, final->exprs)
	{
		Index reference =
			get_pathtarget_sortgroupref(final, foreach_current_index(cell));

		if (reference != 0 &&
			get_sortgroupref_clause_noerr(reference, frt_group_clause(grouping->root)))
		{
			add_column_to_pathtarget(grouping->partial, lfirst(cell), reference);
			grouping->keys = lappend(grouping->keys, lfirst(cell));
		}
		else
			others = lappend(others, lfirst(cell));
	}
	foreach (cell, pull_var_clause((Node *) others,
								   PVC_INCLUDE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS))
	{
		Expr *input = lfirst(cell);

		if (IsA(input, Aggref) && is_plain_count((Aggref *) input))
		{
			input = copyObject(input);
			mark_partial_aggref((Aggref *) input, AGGSPLIT_INITIAL_SERIAL);
			add_new_column_to_pathtarget(grouping->counts, input);
		}
		else if (!IsA(input, Var))
			return false;
		add_new_column_to_pathtarget(grouping->partial, input);
	}
	set_pathtarget_cost_width(grouping->root, grouping->counts);
	set_pathtarget_cost_width(grouping->root, grouping->partial);
	return grouping->counts->exprs != NIL &&
		   !contain_volatile_functions((Node *) grouping->keys);
}

/* Is the column sure to have a value in each of the table's rows that match? */
static bool
is_never_null(PlannerInfo *root, RelOptInfo *rel, const Var *column)
{
	RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);
	Relation table;
	bool not_null;

	/* A child of plain inheritance need not keep its parent's constraint. */
	if (column->varno != rel->relid || column->varattno <= 0 ||
		rte->rtekind != RTE_RELATION ||
		(rte->inh && rte->relkind != RELKIND_PARTITIONED_TABLE))
		return false;
	table = table_open(rte->relid, NoLock);
	not_null = frt_is_known_not_null(RelationGetDescr(table), column->varattno - 1);
	table_close(table, NoLock);
	return not_null;
}

/* Does the rest of the query need nothing of this table but the number of its rows? */
static bool
needs_only_count(const Grouping *grouping, RelOptInfo *rel)
{
	ListCell *cell;

	foreach (cell,
			 pull_var_clause((Node *) grouping->partial->exprs, PVC_INCLUDE_AGGREGATES))
	{
		Node *input = lfirst(cell);
		List *counted = IsA(input, Aggref)
							? pull_var_clause((Node *) ((Aggref *) input)->args, 0)
							: NIL;

		if (IsA(input, Var) ? ((Var *) input)->varno == rel->relid
							: counted != NIL && !is_never_null(grouping->root, rel,
															   linitial(counted)))
			return false;
	}
	return true;
}

/* The planner derives an equality for a partition anew, and either way round. */
static bool
is_same_clause(const Expr *a, const Expr *b)
{
	return equal(a, b) ||
		   (is_opclause(a) && is_opclause(b) && get_rightop(a) != NULL &&
			((const OpExpr *) a)->inputcollid == ((const OpExpr *) b)->inputcollid &&
			get_commutator(((const OpExpr *) a)->opno) == ((const OpExpr *) b)->opno &&
			equal(get_leftop(a), get_rightop(b)) &&
			equal(get_rightop(a), get_leftop(b)));
}

/*
 * No join above a count can test a clause, so the path must carry each of them.  The
 * planner does not promise to hand all of them down, least of all to a partition.
 */
static bool
carries_all(PlannerInfo *root, const Path *path, List *join_clauses)
{
	ListCell *wanted;
	ListCell *carried;

	foreach (wanted, join_clauses)
	{
		const Expr *clause = frt_translate(root, path->parent,
										   lfirst_node(RestrictInfo, wanted)->clause);

		foreach (carried, path->param_info->ppi_clauses)
		{
			if (is_same_clause(clause, lfirst_node(RestrictInfo, carried)->clause))
				break;
		}
		if (carried == NULL)
			return false;
	}
	return true;
}

/* Add a count for each table that makes up the relation.  False if one has none. */
static bool
collect_counts(PlannerInfo *root, RelOptInfo *rel, FrtRequest request, List **paths)
{
	ListCell *cell;

	if (!planner_rt_fetch(rel->relid, root)->inh)
	{
		Path *path = frt_count_path(root, rel, request);

		*paths = lappend(*paths, path);
		return path != NULL && carries_all(root, path, request.join_clauses);
	}
	foreach (cell, root->append_rel_list)
	{
		const AppendRelInfo *link = lfirst(cell);
		RelOptInfo *child = root->simple_rel_array[link->child_relid];

		if (link->parent_relid == rel->relid && child != NULL && !IS_DUMMY_REL(child) &&
			!collect_counts(root, child, request, paths))
			return false;
	}
	return true;
}

/* The partial counts of a table or of its partitions; NULL if there are none. */
static Path *
count_relation(PlannerInfo *root, RelOptInfo *rel, FrtRequest request)
{
	List *paths = NIL;
	int workers = 0;
	Path *append;
	ListCell *cell;

	if (IS_DUMMY_REL(rel) || !collect_counts(root, rel, request, &paths) ||
		paths == NIL)
		return NULL;
	if (!planner_rt_fetch(rel->relid, root)->inh)
		return linitial(paths);

	/* Each partition would add a NULL-extended row of its own. */
	if (request.flags & FRT_PATH_OUTER_JOINED)
		return NULL;
	foreach (cell, paths)
		workers = Max(workers, ((Path *) lfirst(cell))->parallel_workers);
	append = (Path *) create_append_path(root, rel, request.is_partial ? NIL : paths,
										 request.is_partial ? paths : NIL, NIL,
										 request.required_outer, workers, false, -1);
	append->pathtarget = request.target;
	return append;
}

static void
add_final_step(const Grouping *grouping, Path *path, AggStrategy strategy)
{
	PlannerInfo *root = grouping->root;
	AggClauseCosts costs = {0};
	double groups = grouping->keys == NIL ? 1
										  : estimate_num_groups(root, grouping->keys,
																path->rows, NULL, NULL);

	if (strategy == AGG_SORTED && root->group_pathkeys != NIL)
		path = (Path *) create_sort_path(root, grouping->output, path,
										 root->group_pathkeys, -1);
	get_agg_clause_costs(root, AGGSPLIT_FINAL_DESERIAL, &costs);
	add_path(grouping->output,
			 (Path *) create_agg_path(
				 root, grouping->output, path, grouping->output->reltarget, strategy,
				 AGGSPLIT_FINAL_DESERIAL, frt_group_clause(root),
				 (List *) grouping->extra->havingQual, &costs, groups));
}

/* Finish the aggregation above a path, which may be partial, or NULL. */
static void
finish(const Grouping *grouping, Path *path)
{
	if (path == NULL)
		return;
	if (path->parallel_workers > 0)
	{
		double rows = path->rows * path->parallel_workers;

		path = (Path *) create_gather_path(grouping->root, grouping->input, path,
										   grouping->partial, NULL, &rows);
	}
	if (grouping->root->parse->groupClause == NIL)
	{
		add_final_step(grouping, path, AGG_PLAIN);
		return;
	}
	if (grouping->extra->flags & GROUPING_CAN_USE_SORT)
		add_final_step(grouping, path, AGG_SORTED);
	if (grouping->extra->flags & GROUPING_CAN_USE_HASH)
		add_final_step(grouping, path, AGG_HASHED);
}

static bool
may_run_in_parallel(const Grouping *grouping)
{
	return grouping->input->consider_parallel && grouping->output->consider_parallel;
}

static void
count_table(const Grouping *grouping)
{
	FrtRequest request = {grouping->partial};

	finish(grouping, count_relation(grouping->root, grouping->input, request));
	request.is_partial = true;
	if (may_run_in_parallel(grouping))
		finish(grouping, count_relation(grouping->root, grouping->input, request));
}

static Path *
loop_over(const Grouping *grouping, Path *outer, Path *counts)
{
	JoinPath *join = &makeNode(NestPath)->jpath;
	Path *path = &join->path;
	QualCost output = grouping->partial->cost;

	/* Each participant must find the whole count for each of its outer rows. */
	Assert(outer->param_info == NULL && counts->parallel_workers == 0);
	join->jointype = JOIN_INNER;
	join->outerjoinpath = outer;
	join->innerjoinpath = counts;
	path->pathtype = T_NestLoop;
	path->parent = grouping->input;
	path->pathtarget = grouping->partial;
	path->parallel_safe =
		may_run_in_parallel(grouping) && outer->parallel_safe && counts->parallel_safe;
	path->parallel_workers = outer->parallel_workers;
	frt_inherit_disabled_nodes(path, outer);
	path->rows = clamp_row_est(outer->rows * counts->rows);
	path->startup_cost = outer->startup_cost + counts->startup_cost + output.startup;
	path->total_cost = outer->total_cost + outer->rows * counts->total_cost +
					   output.startup +
					   path->rows * (cpu_tuple_cost + output.per_tuple);
	return path;
}

/* All that the server's own join of the two would test. */
static List *
clauses_of_join(const Grouping *grouping, RelOptInfo *outer, RelOptInfo *inner,
				SpecialJoinInfo *left)
{
	SpecialJoinInfo plain = {.type = T_SpecialJoinInfo,
							 .min_lefthand = outer->relids,
							 .min_righthand = inner->relids,
							 .syn_lefthand = outer->relids,
							 .syn_righthand = inner->relids,
							 .jointype = JOIN_INNER};
	List *clauses;

	frt_build_join_rel(grouping->root, grouping->input->relids, outer, inner,
					   left != NULL ? left : &plain, &clauses);
	return clauses;
}

/*
 * Can the count of the inner table stand for a left join?  A clause from WHERE would
 * have to see the NULL-extended rows; from PostgreSQL 16 on an equality of that kind is
 * kept in an equivalence class.  And a constant clause of the table's own could keep
 * the scan from running, and so from returning its row.
 */
static bool
can_extend(const RelOptInfo *inner, const RelOptInfo *join, List *join_clauses)
{
	ListCell *cell;

	foreach (cell, join_clauses)
	{
		RestrictInfo *rinfo = lfirst(cell);

		if (RINFO_IS_PUSHED_DOWN(rinfo, join->relids))
			return false;
	}
	return !inner->has_eclass_joins &&
		   extract_actual_clauses(inner->baserestrictinfo, true) == NIL;
}

/* Count the rows of one table of a join, for each row of all the others. */
static void
count_join(const Grouping *grouping, RelOptInfo *inner)
{
	PlannerInfo *root = grouping->root;
	List *special = root->join_info_list;
	SpecialJoinInfo *left = special != NIL ? linitial(special) : NULL;
	FrtRequest request = {grouping->counts,
						  bms_difference(root->all_baserels, inner->relids),
						  left != NULL ? FRT_PATH_OUTER_JOINED : 0};
	RelOptInfo *outer;
	Path *counts;
	int relid;

	/* All joins must be inner ones, but for a left join to this table alone. */
	if (left != NULL && (list_length(special) > 1 || left->jointype != JOIN_LEFT ||
						 !bms_equal(left->syn_righthand, inner->relids)))
		return;
	outer = bms_get_singleton_member(request.required_outer, &relid)
				? find_base_rel(root, relid)
				: find_join_rel(root, request.required_outer);
	if (outer == NULL || inner->joininfo == NIL || inner->lateral_relids != NULL ||
		outer->cheapest_total_path->param_info != NULL)
		return;
	request.join_clauses = clauses_of_join(grouping, outer, inner, left);
	if ((left != NULL && !can_extend(inner, grouping->input, request.join_clauses)) ||
		(counts = count_relation(root, inner, request)) == NULL)
		return;

	finish(grouping, loop_over(grouping, outer->cheapest_total_path, counts));
	if (may_run_in_parallel(grouping) && counts->parallel_safe &&
		outer->partial_pathlist != NIL)
		finish(grouping,
			   loop_over(grouping, linitial(outer->partial_pathlist), counts));
}

static bool
has_frtree_index(PlannerInfo *root)
{
	for (int relid = 1; relid < root->simple_rel_array_size; relid++)
	{
		const RelOptInfo *rel = root->simple_rel_array[relid];
		ListCell *cell;

		foreach (cell, rel != NULL ? rel->indexlist : NIL)
		{
			if (frt_is_frtree(lfirst(cell)))
				return true;
		}
	}
	return false;
}

void
frt_add_count_paths(PlannerInfo *root, RelOptInfo *input, RelOptInfo *grouped,
					GroupPathExtraData *extra)
{
	Grouping grouping = {root, input, grouped, extra};
	const Query *query = root->parse;
	int relid = -1;

	if (!query->hasAggs || query->groupingSets != NIL || query->hasTargetSRFs ||
		root->placeholder_list != NIL || IS_OTHER_REL(input) || IS_DUMMY_REL(input) ||
		!enable_indexonlyscan || !has_frtree_index(root) ||
		!split_aggregation(&grouping))
		return;

	if (IS_SIMPLE_REL(input))
	{
		if (needs_only_count(&grouping, input))
			count_table(&grouping);
		return;
	}
	while (enable_nestloop && (relid = bms_next_member(root->all_baserels, relid)) >= 0)
	{
		RelOptInfo *inner = find_base_rel(root, relid);

		if (needs_only_count(&grouping, inner))
			count_join(&grouping, inner);
	}
}
