/*
 * server_paths.c
 *	  The server's own paths of a table, at true prices.
 */
#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "planner/bounds.h"
#include "planner/clauses.h"
#include "planner/functions.h"
#include "planner/paths.h"
#include "planner/prices.h"

/* A row from a page that the same scan has had before, in operators. */
#define REVISIT_OPERATORS 20

/* Another extension may have added paths already. */
static List *
only_custom_paths(List *paths)
{
	ListCell *cell;

	foreach (cell, paths)
	{
		if (!IsA(lfirst(cell), CustomPath))
			paths = foreach_delete_current(paths, cell);
	}
	return paths;
}

/*
 * PostGIS derives "~=" from ST_Equals() only if the column comes first, since it gives
 * that operator no commutator.  These are the calls that have it second.
 */
static List *
reversed_equalities(PlannerInfo *root, RelOptInfo *rel)
{
	List *calls = NIL;
	ListCell *indexes;
	ListCell *cell;

	foreach (indexes, rel->indexlist)
	{
		IndexOptInfo *index = lfirst(indexes);

		if (!frt_is_usable(index))
			continue;
		foreach (cell, list_concat_copy(rel->baserestrictinfo, rel->joininfo))
		{
			FuncExpr *call = (FuncExpr *) lfirst_node(RestrictInfo, cell)->clause;

			for (int i = 0; i < index->nkeycolumns; i++)
			{
				if (IsA(call, FuncExpr) && list_length(call->args) == 2 &&
					match_index_to_operand(lsecond(call->args), i, index) &&
					frt_is_equality(call->funcid, index->opcintype[i]))
					calls = list_append_unique_ptr(calls, call);
			}
		}
	}
	return calls;
}

static void
swap_arguments(List *calls)
{
	ListCell *cell;

	foreach (cell, calls)
	{
		FuncExpr *call = lfirst(cell);

		call->args = list_make2(lsecond(call->args), linitial(call->args));
	}
}

static bool
searches_frtree(const Path *path)
{
	ListCell *cell;

	if (IsA(path, IndexPath))
		return frt_is_frtree(((const IndexPath *) path)->indexinfo) &&
			   ((const IndexPath *) path)->indexclauses != NIL;
	if (IsA(path, BitmapHeapPath))
		return searches_frtree(((const BitmapHeapPath *) path)->bitmapqual);
	foreach (cell,
			 IsA(path, BitmapAndPath)  ? ((const BitmapAndPath *) path)->bitmapquals
			 : IsA(path, BitmapOrPath) ? ((const BitmapOrPath *) path)->bitmapquals
									   : NIL)
	{
		if (searches_frtree(lfirst(cell)))
			return true;
	}
	return false;
}

/*
 * What the server leaves out of a scan's cost: the table's surcharge, and all but the
 * first visit of an index scan to each page.  At the cost of a disk's pages those
 * visits would not show.
 */
static Cost
uncharged_cost(const FrtTable *table, Path *path)
{
	const RelOptInfo *rel = path->parent;
	bool is_search = searches_frtree(path);
	Selectivity share;
	Cost unused;
	Cost cost;
	double rows;

	if (!is_search)
		return 0;
	cost_bitmap_tree_node(
		IsA(path, BitmapHeapPath) ? ((BitmapHeapPath *) path)->bitmapqual : path,
		&unused, &share);
	rows = clamp_row_est(share * rel->tuples);
	cost = rows * table->surcharge;
	if (path->pathtype == T_IndexScan)
		cost += Max(rows - rel->pages / 2.0, 0) * REVISIT_OPERATORS * cpu_operator_cost;
	return cost / frt_parallel_divisor(path);
}

static void
complete_costs(RelOptInfo *rel, const FrtTable *table, List **paths,
			   void (*add)(RelOptInfo *, Path *))
{
	List *dearer = NIL;
	ListCell *cell;

	foreach (cell, *paths)
	{
		Path *path = lfirst(cell);
		Cost cost = uncharged_cost(table, path);

		if (cost == 0)
			continue;
		path->total_cost += cost;
		dearer = lappend(dearer, path);
		*paths = foreach_delete_current(*paths, cell);
	}
	foreach (cell, dearer)
		add(rel, lfirst(cell));
}

/*
 * For each row of a sequential scan.  The server charges all clauses for all rows, but
 * a spatial one is tested last, on the rows that the others have passed.
 */
static Cost
spared_by_other_clauses(PlannerInfo *root, const RelOptInfo *rel, const FrtTable *table)
{
	List *others = NIL;
	Cost spatial = 0;
	ListCell *cell;

	foreach (cell, rel->baserestrictinfo)
	{
		RestrictInfo *rinfo = lfirst(cell);

		if (frt_box_share(table, rinfo) >= 0)
			spatial += rinfo->eval_cost.per_tuple;
		else
			others = lappend(others, rinfo);
	}
	return spatial * (1 - clauselist_selectivity(root, others, 0, JOIN_INNER, NULL));
}

static Path *
sequential_path(PlannerInfo *root, RelOptInfo *rel, int workers, Cost spared)
{
	Path *path = create_seqscan_path(root, rel, rel->lateral_relids, workers);

	path->total_cost -= rel->tuples * spared / frt_parallel_divisor(path);
	return path;
}

/* What set_plain_rel_pathlist() does, and the scans that a distance bounds. */
static void
make_paths(PlannerInfo *root, RelOptInfo *rel, const FrtTable *table)
{
	List *equalities = reversed_equalities(root, rel);
	Cost spared = spared_by_other_clauses(root, rel, table);
	int workers = rel->consider_parallel && bms_is_empty(rel->lateral_relids)
					  ? compute_parallel_worker(rel, rel->pages, -1,
												max_parallel_workers_per_gather)
					  : 0;
	ListCell *cell;

	add_path(rel, sequential_path(root, rel, 0, spared));
	if (workers > 0)
		add_partial_path(rel, sequential_path(root, rel, workers, spared));
	swap_arguments(equalities);
	create_index_paths(root, rel);
	swap_arguments(equalities);
	create_tidscan_paths(root, rel);
	complete_costs(rel, table, &rel->pathlist, add_path);
	complete_costs(rel, table, &rel->partial_pathlist, add_partial_path);

	foreach (cell, rel->indexlist)
	{
		if (frt_is_usable(lfirst(cell)))
			frt_add_bounded_paths(root, lfirst(cell));
	}
}

void
frt_remake_server_paths(PlannerInfo *root, RelOptInfo *rel, FrtTable *table)
{
	const FrtPageCosts settings = {random_page_cost, seq_page_cost};
	FrtPageCosts costs = frt_page_costs(root);

	Assert((table->withheld == NIL) != (rel->indexlist == NIL));
	if (table->withheld != NIL)
		rel->indexlist = table->withheld;
	table->withheld = NIL;
	rel->pathlist = only_custom_paths(rel->pathlist);
	rel->partial_pathlist = only_custom_paths(rel->partial_pathlist);
	rel->ppilist = NIL;

	/* The server's cost functions take the costs of pages from the settings alone. */
	random_page_cost = costs.random;
	seq_page_cost = costs.sequential;
	PG_TRY();
	{
		make_paths(root, rel, table);
	}
	PG_FINALLY();
	{
		random_page_cost = settings.random;
		seq_page_cost = settings.sequential;
	}
	PG_END_TRY();
}
