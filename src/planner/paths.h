/*
 * paths.h
 *	  The paths of a priced table, from their making to their plans.
 */
#ifndef FRT_PATHS_H
#define FRT_PATHS_H

#include "planner/clauses.h"
#include "planner/tables.h"

/*
 * A path's custom_private is its IndexOptInfo and an Integer of these flags, which
 * FrtPlan explains.  It holds no clause, so the planner can freely translate the
 * path for a partition.
 */
#define FRT_PATH_COUNTS 1
#define FRT_PATH_COVERED 2
#define FRT_PATH_FIRST_ROWS 4
#define FRT_PATH_OUTER_JOINED 8
#define FRT_PATH_TILE 16 /* it has the clause of planner/tiles.h */

/* server_paths.c: call this before any path of frtree's is added. */
extern void frt_remake_server_paths(PlannerInfo *root, RelOptInfo *rel,
									FrtTable *table);

/* scan_paths.c */
extern void frt_add_scan_paths(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte);

/*
 * Can the index return these columns? They are offset as pull_varattnos() leaves them.
 */
extern bool frt_can_return(const IndexOptInfo *index, Bitmapset *columns);

/* What a path is asked for. */
typedef struct FrtRequest
{
	PathTarget *target;
	Relids required_outer;
	int flags;
	bool is_partial;	/* it is to be one of the participants of a parallel scan */
	List *join_clauses; /* that a count must test */
} FrtRequest;

/* The cheapest path that counts the rows of a plain table, or NULL. */
extern Path *frt_count_path(PlannerInfo *root, RelOptInfo *rel, FrtRequest request);

/* whole_row_paths.c */
extern void frt_add_whole_row_path(PlannerInfo *root, IndexOptInfo *index,
								   Relids required_outer);
extern void frt_add_nearest_path(PlannerInfo *root, IndexOptInfo *index);

/* The query's first sort key, if the index can give its table's rows in that order. */
extern FrtMatch *frt_match_order(PlannerInfo *root, IndexOptInfo *index);

/* count_paths.c */
extern void frt_add_count_paths(PlannerInfo *root, RelOptInfo *input,
								RelOptInfo *grouped, GroupPathExtraData *extra);

/* costs.c: sets the rows and costs of a path that is otherwise complete. */
extern void frt_cost_path(PlannerInfo *root, Path *path, IndexOptInfo *index,
						  List *matches, int flags);

/* How many entries one search by these FrtMatches is expected to find. */
extern double frt_entries_found(PlannerInfo *root, const IndexOptInfo *index,
								List *matches);

/* workers.c: for a scan that does the work of this path. */
extern int frt_workers_for(PlannerInfo *root, const Path *serial);
extern double frt_parallel_divisor(const Path *path);

/* By how much parallel_setup_cost is too low for a query that reads this table. */
extern double frt_setup_factor(const RelOptInfo *rel);

/*
 * Drop a table's partial paths if it is worth no worker.  The declared costs of the
 * functions in a query's output would have them chosen.
 */
extern void frt_drop_idle_workers(PlannerInfo *root, RelOptInfo *rel);

/* plan.c */
extern const CustomPathMethods frt_path_methods;

/* What the plans of all the scans have in common.  The caller sets the methods. */
extern CustomScan *frt_make_scan(PlannerInfo *root, const CustomPath *path, List *tlist,
								 List *matches, int flags);

#endif
