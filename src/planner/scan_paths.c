/*
 * scan_paths.c
 *	  Offering the planner a custom scan of a table.
 *
 * The scan hands up only plain columns and knows nothing of EvalPlanQual, so it is
 * not offered where rows are locked or changed.  The ordinary scans serve those.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "access/table.h"
#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"
#include "planner/paths.h"

static bool
may_scan(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte)
{
	bool has_index = false;
	bool is_heap;
	Relation table;
	ListCell *cell;

	foreach (cell, rel->indexlist)
		has_index |= frt_is_usable(lfirst(cell));
	if (!has_index || !enable_indexscan || rte->inh || rte->tablesample != NULL ||
		IS_DUMMY_REL(rel) || root->rowMarks != NIL ||
		bms_is_member((int) rel->relid, root->all_result_relids))
		return false;

	table = table_open(rte->relid, NoLock);
	is_heap = table->rd_tableam == GetHeapamTableAmRoutine();
	table_close(table, NoLock);
	return is_heap;
}

/* Its members are offset as pull_varattnos() leaves them. */
static bool
has_only_user_columns(const Bitmapset *columns)
{
	return bms_is_empty(columns) ||
		   bms_next_member(columns, -1) + FirstLowInvalidHeapAttributeNumber > 0;
}

static bool
can_return(const IndexOptInfo *index, Bitmapset *columns)
{
	for (int i = 0; i < index->ncolumns; i++)
	{
		if (index->indexkeys[i] != 0 && index->canreturn[i])
			columns = bms_del_member(columns, index->indexkeys[i] -
												  FirstLowInvalidHeapAttributeNumber);
	}
	return bms_is_empty(columns);
}

/*
 * Does the scan itself test every clause that joins its table?  The joins above it
 * then test none of them.  Placeholders and lateral references could read a column
 * there too, and the server does not track what a partition's columns are needed for.
 */
static bool
settles_joins(const PlannerInfo *root, const RelOptInfo *rel,
			  const ParamPathInfo *param_info)
{
	return param_info != NULL && rel->reloptkind == RELOPT_BASEREL &&
		   !rel->has_eclass_joins && !root->hasLateralRTEs &&
		   root->placeholder_list == NIL &&
		   list_difference_ptr(rel->joininfo, param_info->ppi_clauses) == NIL;
}

/*
 * The columns of the target that anything above the scan reads.  The target also has
 * those of the join clauses, which may be handed up as NULL if the scan settles these.
 */
static Bitmapset *
columns_read_above(const RelOptInfo *rel, const PathTarget *target, bool only_output)
{
	Bitmapset *columns = NULL;
	ListCell *cell;

	foreach (cell, target->exprs)
	{
		Var *var = lfirst(cell);

		/* Relation 0 stands for the query's own target list. */
		if (!only_output || !IsA(var, Var) ||
			bms_is_member(0, rel->attr_needed[var->varattno - rel->min_attr]))
			pull_varattnos((Node *) var, rel->relid, &columns);
	}
	return columns;
}

/*
 * Can the scan do better than an index, index-only or bitmap scan?  PostGIS's operators
 * need no row, and in a join the scan finds the pages of those that it needs sooner.
 */
static bool
has_advantage(const IndexOptInfo *index, List *matches, FrtRequest request)
{
	bool spares_heap =
		(request.flags & FRT_PATH_COVERED) || request.required_outer != NULL;
	ListCell *cell;

	foreach (cell, matches)
	{
		const FrtMatch *match = lfirst(cell);

		if (frt_clause_has_shape(&match->clause) || match->clause.is_guarded ||
			(spares_heap && match->is_exact &&
			 !index->canreturn[match->clause.attribute]))
			return true;
	}
	return request.flags & FRT_PATH_COUNTS;
}

/* NULL if the scan is impossible or pointless. */
static Path *
make_path(PlannerInfo *root, IndexOptInfo *index, FrtRequest request)
{
	RelOptInfo *rel = index->rel;
	ParamPathInfo *param_info =
		get_baserel_parampathinfo(root, rel, request.required_outer);
	List *matches =
		frt_match_clauses(root, index,
						  list_concat_copy(rel->baserestrictinfo,
										   param_info ? param_info->ppi_clauses : NIL));
	Bitmapset *always_read = NULL;
	Bitmapset *rechecked = NULL;
	CustomPath *custom;
	ListCell *cell;

	if (!(request.flags & FRT_PATH_COUNTS))
		always_read = columns_read_above(rel, request.target,
										 settles_joins(root, rel, param_info));
	foreach (cell, matches)
	{
		const FrtMatch *match = lfirst(cell);

		pull_varattnos((Node *) match->rinfo->clause, rel->relid,
					   match->clause.kind == FRT_FILTER ? &always_read : &rechecked);
	}
	if (!has_only_user_columns(always_read) || !has_only_user_columns(rechecked))
		return NULL;
	if (enable_indexonlyscan && can_return(index, always_read))
		request.flags |= FRT_PATH_COVERED;
	if (!has_advantage(index, matches, request))
		return NULL;

	custom = makeNode(CustomPath);
	custom->path.pathtype = T_CustomScan;
	custom->path.parent = rel;
	custom->path.pathtarget = request.target;
	custom->path.param_info = param_info;
	custom->path.parallel_safe = rel->consider_parallel;
	custom->path.parallel_aware = request.is_partial;
	custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	custom->custom_private = list_make2(index, makeInteger(request.flags));
	custom->methods = &frt_path_methods;
	frt_cost_path(root, &custom->path, index, matches, request.flags);
	return request.is_partial && custom->path.parallel_workers == 0 ? NULL
																	: &custom->path;
}

/* A limit, a cursor, EXISTS, and a semi or anti join may all stop at an early row. */
static bool
may_stop_early(PlannerInfo *root, RelOptInfo *rel)
{
	Relids relids = IS_OTHER_REL(rel) ? rel->top_parent_relids : rel->relids;
	ListCell *cell;

	foreach (cell, root->join_info_list)
	{
		const SpecialJoinInfo *join = lfirst(cell);

		if ((join->jointype == JOIN_SEMI || join->jointype == JOIN_ANTI) &&
			bms_is_subset(relids, join->syn_righthand))
			return true;
	}
	return root->tuple_fraction > 0 && !root->parse->hasAggs;
}

/* The sets of other tables whose rows could supply the argument of a search. */
static List *
useful_outer_sets(PlannerInfo *root, IndexOptInfo *index)
{
	RelOptInfo *rel = index->rel;
	List *sets = NIL;
	ListCell *cell;

	foreach (cell, rel->joininfo)
	{
		RestrictInfo *rinfo = lfirst(cell);
		bool is_new = true;
		Relids outer;
		ListCell *known;

		if (!join_clause_is_movable_to(rinfo, rel) ||
			frt_match_clause(root, index, rinfo)->clause.kind == FRT_FILTER)
			continue;
		outer = bms_add_members(bms_difference(rinfo->clause_relids, rel->relids),
								rel->lateral_relids);
		foreach (known, sets)
			is_new &= !bms_equal(outer, lfirst(known));
		if (is_new && !bms_is_empty(outer))
			sets = lappend(sets, outer);
	}
	return sets;
}

/* The path's scan of an frtree index, if it has just one and these parameters. */
static const IndexPath *
ordinary_scan(const Path *path, Relids required_outer)
{
	const Path *scan =
		IsA(path, BitmapHeapPath) ? ((BitmapHeapPath *) path)->bitmapqual : path;

	return IsA(scan, IndexPath) && frt_is_usable(((IndexPath *) scan)->indexinfo) &&
				   bms_equal(PATH_REQ_OUTER(path), required_outer)
			   ? (IndexPath *) scan
			   : NULL;
}

/*
 * Might an ordinary scan read far less?  It may have a condition that is only a filter
 * to a custom scan, or take the nearest rows and stop.  Costs would not show it, as
 * PostGIS declares its functions to be a thousand times as dear as handing up a row.
 */
static bool
is_outdone(PlannerInfo *root, const RelOptInfo *rel, Relids required_outer)
{
	ListCell *cell;

	foreach (cell, rel->pathlist)
	{
		const IndexPath *scan = ordinary_scan(lfirst(cell), required_outer);
		ListCell *condition;

		if (scan == NULL)
			continue;
		if (scan->indexorderbys != NIL && root->tuple_fraction > 0)
			return true;
		foreach (condition, scan->indexclauses)
		{
			RestrictInfo *rinfo = lfirst_node(IndexClause, condition)->rinfo;

			if (frt_match_clause(root, scan->indexinfo, rinfo)->clause.kind ==
				FRT_FILTER)
				return true;
		}
	}
	return false;
}

static List *
without_twins(List *paths, const IndexOptInfo *index, Relids required_outer)
{
	ListCell *cell;

	foreach (cell, paths)
	{
		const Path *path = lfirst(cell);
		const IndexPath *scan = ordinary_scan(path, required_outer);

		if (scan != NULL && scan->indexinfo == index && path->pathkeys == NIL)
			paths = foreach_delete_current(paths, cell);
	}
	return paths;
}

/*
 * Otherwise the custom scan does part of the work of an unordered scan of the same
 * index, so it replaces that.  Their costs could not be compared: the server expects
 * an index scan for ST_Contains() to find a thousandth of the table, whatever the
 * shape, and does not know that a point in a polygon is rechecked.
 */
static void
offer(PlannerInfo *root, IndexOptInfo *index, FrtRequest request)
{
	RelOptInfo *rel = index->rel;
	Path *path = make_path(root, index, request);

	if (path == NULL || is_outdone(root, rel, request.required_outer))
		return;
	rel->pathlist = without_twins(rel->pathlist, index, request.required_outer);
	add_path(rel, path);
	if (!rel->consider_parallel || request.required_outer != NULL)
		return;

	request.is_partial = true;
	rel->partial_pathlist = without_twins(rel->partial_pathlist, index, NULL);
	if ((path = make_path(root, index, request)) != NULL)
		add_partial_path(rel, path);
}

static void
add_index_paths(PlannerInfo *root, IndexOptInfo *index, FrtRequest request)
{
	ListCell *cell;

	offer(root, index, request);
	foreach (cell, useful_outer_sets(root, index))
	{
		request.required_outer = lfirst(cell);
		offer(root, index, request);
	}
}

void
frt_add_scan_paths(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte)
{
	FrtRequest request = {rel->reltarget, rel->lateral_relids};
	ListCell *cell;

	if (!may_scan(root, rel, rte))
		return;
	if (may_stop_early(root, rel))
		request.flags = FRT_PATH_FIRST_ROWS;
	foreach (cell, rel->indexlist)
	{
		if (frt_is_usable(lfirst(cell)))
			add_index_paths(root, lfirst(cell), request);
	}
}

Path *
frt_count_path(PlannerInfo *root, RelOptInfo *rel, FrtRequest request)
{
	Path *best = NULL;
	ListCell *cell;

	if (!may_scan(root, rel, planner_rt_fetch(rel->relid, root)) ||
		is_outdone(root, rel, request.required_outer))
		return NULL;
	request.flags |= FRT_PATH_COUNTS;
	foreach (cell, rel->indexlist)
	{
		Path *path =
			frt_is_usable(lfirst(cell)) ? make_path(root, lfirst(cell), request) : NULL;

		if (path != NULL && (best == NULL || path->total_cost < best->total_cost))
			best = path;
	}
	return best;
}
