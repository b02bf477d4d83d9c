/*
 * scan_paths.c
 *	  Offering the planner a custom scan of a table.
 *
 * The scan hands up only plain columns and knows nothing of EvalPlanQual, so it is
 * not offered where rows are locked or changed.  The ordinary scans serve those, or for
 * a spelling the scans of whole_row_paths.c.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "access/table.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"
#include "planner/ancestry.h"
#include "planner/paths.h"
#include "planner/tiles.h"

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
		IS_DUMMY_REL(rel))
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

bool
frt_can_return(const IndexOptInfo *index, Bitmapset *columns)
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
 * The columns of the target that seem to be read above the scan.  One that only its own
 * join clauses need is not, unless a join tests them again.  This is a guess, on which
 * only the cost rests: the executor asks the finished plan (executor/readers.h).
 */
static Bitmapset *
columns_read_above(const PlannerInfo *root, const RelOptInfo *rel, Relids outer)
{
	/*
	 * The server tracks what columns are needed for only in a partition's top parent.
	 */
	const RelOptInfo *top = frt_top_parent_of(root, rel);
	Relids joined = bms_union(top->relids, outer);
	Bitmapset *columns = NULL;
	ListCell *own;
	ListCell *tops;

	forboth(own, rel->reltarget->exprs, tops, top->reltarget->exprs)
	{
		const Var *var = lfirst(tops);

		if (!IsA(var, Var) || var->varno != top->relid || var->varattno <= 0 ||
			!bms_is_subset(top->attr_needed[var->varattno - top->min_attr], joined))
			pull_varattnos(lfirst(own), rel->relid, &columns);
	}
	return columns;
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
	Bitmapset *used = NULL;
	const FrtMatch *tile =
		request.flags & FRT_PATH_COUNTS ? NULL : frt_match_tile(root, index);
	bool has_condition = tile != NULL;
	CustomPath *custom;
	ListCell *cell;

	if (root->rowMarks != NIL ||
		bms_is_member((int) rel->relid, root->all_result_relids))
		return NULL;
	if (!(request.flags & FRT_PATH_COUNTS))
	{
		always_read = columns_read_above(root, rel, request.required_outer);
		pull_varattnos((Node *) request.target->exprs, rel->relid, &used);
	}
	foreach (cell, matches)
	{
		const FrtMatch *match = lfirst(cell);

		has_condition |= match->clause.kind != FRT_FILTER;
		pull_varattnos((Node *) match->rinfo->clause, rel->relid,
					   match->clause.kind == FRT_FILTER ? &always_read : &used);
	}
	if (!has_only_user_columns(always_read) || !has_only_user_columns(used) ||
		!(has_condition || (request.flags & FRT_PATH_COUNTS)))
		return NULL;
	if (enable_indexonlyscan && frt_can_return(index, always_read))
		request.flags |= FRT_PATH_COVERED;
	if (tile != NULL)
		request.flags |= FRT_PATH_TILE;

	custom = makeNode(CustomPath);
	custom->path.pathtype = T_CustomScan;
	custom->path.parent = rel;
	custom->path.pathtarget = request.target;
	custom->path.param_info = param_info;

	/* A tile's arguments come from above the table, where the server has not looked. */
	custom->path.parallel_safe =
		rel->consider_parallel &&
		(tile == NULL || is_parallel_safe(root, (Node *) tile->arguments));
	custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	custom->custom_private = list_make2(index, makeInteger(request.flags));
	custom->methods = &frt_path_methods;
	frt_cost_path(root, &custom->path, index, matches, request.flags);
	if (tile != NULL)
		frt_cost_tile(root, &custom->path, index, tile);
	return &custom->path;
}

/*
 * The same scan as one participant of a parallel one; NULL if it is worth no worker.
 * Workers that divide the table each do the search, which is in the cost of starting.
 */
static Path *
partial_twin(PlannerInfo *root, const Path *serial)
{
	int workers = frt_workers_for(root, serial);
	bool is_count = serial->startup_cost == serial->total_cost;
	double divisor;
	Path *path;

	/* Participants divide one search, so all must have the same arguments. */
	Assert(serial->param_info == NULL);
	if (workers == 0)
		return NULL;
	path = memcpy(palloc(sizeof(CustomPath)), serial, sizeof(CustomPath));
	path->parallel_aware = true;
	path->parallel_workers = workers;
	divisor = frt_parallel_divisor(path);
	path->rows = clamp_row_est(path->rows / divisor);
	path->startup_cost /= is_count ? divisor : 1;
	path->total_cost =
		path->startup_cost + (serial->total_cost - serial->startup_cost) / divisor;
	return path;
}

/*
 * A limit, a cursor, EXISTS, and a semi or anti join may all stop at an early row, but
 * not if the rows of this table alone have to be sorted first.
 */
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
	return root->tuple_fraction > 0 && !root->parse->hasAggs &&
		   (root->sort_pathkeys == NIL ||
			bms_membership(root->all_baserels) == BMS_MULTIPLE);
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

static void
offer(PlannerInfo *root, IndexOptInfo *index, FrtRequest request)
{
	RelOptInfo *rel = index->rel;
	Path *path = make_path(root, index, request);
	Path *partial;

	if (path == NULL)
	{
		frt_add_whole_row_path(root, index, request.required_outer);
		return;
	}
	if (path->parallel_safe && path->param_info == NULL &&
		(partial = partial_twin(root, path)) != NULL)
		add_partial_path(rel, partial);
	add_path(rel, path);
}

static void
add_index_paths(PlannerInfo *root, IndexOptInfo *index, FrtRequest request)
{
	ListCell *cell;

	frt_add_nearest_path(root, index);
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

	if (!may_scan(root, rel, planner_rt_fetch(rel->relid, root)))
		return NULL;
	request.flags |= FRT_PATH_COUNTS;
	foreach (cell, rel->indexlist)
	{
		Path *path =
			frt_is_usable(lfirst(cell)) ? make_path(root, lfirst(cell), request) : NULL;

		if (path != NULL && (best == NULL || path->total_cost < best->total_cost))
			best = path;
	}
	return best != NULL && request.is_partial ? partial_twin(root, best) : best;
}
