/*
 * frtree_neighbour.c
 *	  Stands for other extensions: one with planner hooks, and one with a table method.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "fmgr.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void); /* NOLINT(bugprone-reserved-identifier) */

static set_rel_pathlist_hook_type next_scan_hook;
static create_upper_paths_hook_type next_upper_hook;

static void
see_table(PlannerInfo *root, RelOptInfo *rel, Index relid, RangeTblEntry *rte)
{
	if (next_scan_hook)
		next_scan_hook(root, rel, relid, rte);
	ereport(NOTICE, errmsg_internal("saw a table"));
}

static void
see_grouping(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
			 RelOptInfo *output, void *extra)
{
	if (next_upper_hook)
		next_upper_hook(root, stage, input, output, extra);
	if (stage == UPPERREL_GROUP_AGG)
		ereport(NOTICE, errmsg_internal("saw an aggregate"));
}

void
_PG_init(void)
{
	next_scan_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = see_table;
	next_upper_hook = create_upper_paths_hook;
	create_upper_paths_hook = see_grouping;
}

/* The heap's own function refuses another method, so indexes are built empty. */
static double
scan_no_rows(Relation table, Relation index, struct IndexInfo *info, bool allow_sync,
			 bool any_visible, bool progress, BlockNumber start, BlockNumber count,
			 IndexBuildCallback callback, void *arg, TableScanDesc scan)
{
	return 0;
}

PG_FUNCTION_INFO_V1(other_table_handler);

/* It works as the heap does, but nobody can know that. */
Datum
other_table_handler(PG_FUNCTION_ARGS)
{
	static TableAmRoutine routine;

	routine = *GetHeapamTableAmRoutine();
	routine.index_build_range_scan = scan_no_rows;
	PG_RETURN_POINTER(&routine);
}
