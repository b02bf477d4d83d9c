/*
 * workers.c
 *	  How many parallel workers a search is worth.
 *
 * The server goes by the pages that a scan reads, and an frtree index has few.  Here
 * the measure is the work: the scan's own, and what the query then does with each row.
 */
#include "postgres.h"

#include "access/transam.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/paths.h"
#include "planner/paths.h"
#include "planner/prices.h"

/* The server's thresholds are in pages of a sequential scan, with so many rows each. */
#define ROWS_PER_PAGE 200

/*
 * A worker loads each library that its leader has.  With GEOS and PROJ behind it,
 * PostGIS takes several times as long as all the rest of a worker's start.
 */
#define POSTGIS_LIBRARY "postgis-"
#define POSTGIS_SETUP_FACTOR 16

double
frt_parallel_divisor(const Path *path)
{
	double leader =
		parallel_leader_participation ? 1 - 0.3 * path->parallel_workers : 0;

	return path->parallel_workers == 0 ? 1 : path->parallel_workers + Max(leader, 0);
}

/* The query's output, and the arguments of its aggregates. */
static Cost
work_on_each_row(PlannerInfo *root)
{
	Cost cost = frt_true_cost(root, (Node *) root->processed_tlist, 1);
	ListCell *cell;

	foreach (cell, pull_var_clause((Node *) root->processed_tlist,
								   PVC_INCLUDE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS |
									   PVC_INCLUDE_PLACEHOLDERS))
	{
		if (IsA(lfirst(cell), Aggref))
			cost += cpu_operator_cost +
					frt_true_cost(root, (Node *) ((Aggref *) lfirst(cell))->args, 1);
	}
	return cost;
}

int
frt_workers_for(PlannerInfo *root, const Path *serial)
{
	RelOptInfo *rel = serial->parent;
	double page_work = Max(ROWS_PER_PAGE * cpu_tuple_cost, 1e-9);
	double pages = serial->total_cost / page_work;

	/*
	 * A partition always gets a worker, and the parent's workers follow their number.
	 */
	if (!IS_OTHER_REL(rel))
		pages += serial->rows * work_on_each_row(root) / page_work;

	/*
	 * What a join does with a row is not known yet.  So there the pages that the rows
	 * lie on count too, as they do for a bitmap scan.
	 */
	if (bms_membership(root->all_baserels) == BMS_MULTIPLE)
		pages = Max(pages, Min(serial->rows, rel->pages));
	else if (!IS_OTHER_REL(rel) && rel->rel_parallel_workers < 0 &&
			 pages * page_work < 2 * parallel_setup_cost)
		return 0;
	return compute_parallel_worker(rel, Min(pages, MaxBlockNumber), -1,
								   max_parallel_workers_per_gather);
}

/* Libraries are never unloaded, so the answer changes at most once. */
static bool
workers_must_load_postgis(void)
{
	static bool must;
	Size size;
	char *libraries;

	if (must || strstr(shared_preload_libraries_string, POSTGIS_LIBRARY) != NULL)
		return must;
	size = EstimateLibraryStateSpace();
	libraries = palloc(size);
	SerializeLibraryState(size, libraries);
	for (const char *path = libraries; *path != '\0'; path += strlen(path) + 1)
		must |= strstr(path, "/" POSTGIS_LIBRARY) != NULL;
	pfree(libraries);
	return must;
}

double
frt_setup_factor(const RelOptInfo *rel)
{
	ListCell *cell;

	foreach (cell, rel->indexlist)
	{
		const IndexOptInfo *index = lfirst(cell);

		for (int i = 0; frt_is_frtree(index) && i < index->nkeycolumns; i++)
		{
			if (index->opcintype[i] >= FirstNormalObjectId &&
				workers_must_load_postgis())
				return POSTGIS_SETUP_FACTOR;
		}
	}
	return 1;
}

void
frt_drop_idle_workers(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	/* The list is in the order of cost. */
	foreach (cell,
			 rel->partial_pathlist != NIL && !IS_OTHER_REL(rel) ? rel->pathlist : NIL)
	{
		const Path *path = lfirst(cell);

		if (path->param_info != NULL)
			continue;
		if (frt_workers_for(root, path) == 0)
			rel->partial_pathlist = NIL;
		return;
	}
}
