/*
 * hooks.c
 *	  Where frtree enters the planner, and its place in each chain of hooks.
 *
 * docs/design.md says when each is called, and what it may assume.
 */
#include "postgres.h"

#include "executor/bounded.h"
#include "executor/jit.h"
#include "executor/state.h"
#include "optimizer/cost.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"
#include "planner/families.h"
#include "planner/generic_plans.h"
#include "planner/paths.h"
#include "utils/guc.h"

bool frt_custom_plans = true;

/* parallel_setup_cost as the statement being planned found it; negative outside one. */
static double set_setup_cost = -1;

static planner_hook_type next_planner;
static FrtRelationHook next_relation_hook;
static set_rel_pathlist_hook_type next_scan_hook;
static create_upper_paths_hook_type next_upper_hook;

/*
 * A cached plan is redone when one of its tables changes, which ALTER INDEX does not
 * count as.  Under a policy it rests on the option under_row_security too.
 */
static void
depend_on_index_options(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	if (root->qual_security_level == 0)
		return;
	foreach (cell, rel->indexlist)
	{
		IndexOptInfo *info = lfirst(cell);

		if (frt_is_frtree(info))
			root->glob->relationOids =
				lappend_oid(root->glob->relationOids, info->indexoid);
	}
}

static void
describe_relation(FRT_RELATION_HOOK_PARAMS)
{
	if (next_relation_hook)
		next_relation_hook(FRT_RELATION_HOOK_ARGS);
	frt_present_as_gist(rel);
	depend_on_index_options(root, rel);
	frt_note_relation(root, rel);
	if (frt_custom_plans && set_setup_cost >= 0)
		parallel_setup_cost =
			Max(parallel_setup_cost, set_setup_cost * frt_setup_factor(rel));
}

static void
add_scan_paths(PlannerInfo *root, RelOptInfo *rel, Index relid, RangeTblEntry *rte)
{
	FrtTable *table = frt_priced_table(root, rel);

	if (table != NULL)
	{
		frt_remake_server_paths(root, rel, table);
		frt_add_scan_paths(root, rel, rte);
		frt_drop_idle_workers(root, rel);
	}
	if (next_scan_hook)
		next_scan_hook(root, rel, relid, rte);
}

static void
add_upper_paths(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
				RelOptInfo *output, void *extra)
{
	if (frt_custom_plans && stage == UPPERREL_GROUP_AGG)
		frt_add_count_paths(root, input, output, extra);
	if (next_upper_hook)
		next_upper_hook(root, stage, input, output, extra);
	if (stage == UPPERREL_FINAL)
		frt_restore_declared_costs(root);
}

/*
 * This misses the statement whose planning loads the library, so nothing that is needed
 * for a right answer may be done here.  Folding a constant can plan another statement,
 * which starts from the setting too.
 */
static PlannedStmt *
plan_statement(FRT_PLANNER_PARAMS)
{
	const double outer_set_cost = set_setup_cost;
	const double cost_in_force = parallel_setup_cost;
	PlannedStmt *statement;

	if (outer_set_cost >= 0)
		parallel_setup_cost = outer_set_cost;
	set_setup_cost = parallel_setup_cost;
	PG_TRY();
	{
		statement = (next_planner ? next_planner : standard_planner)(FRT_PLANNER_ARGS);
	}
	PG_FINALLY();
	{
		parallel_setup_cost = cost_in_force;
		set_setup_cost = outer_set_cost;
	}
	PG_END_TRY();

	if (parameters == NULL)
		frt_charge_stakes(statement);
	return statement;
}

void
frt_install_planner_hooks(void)
{
	DefineCustomBoolVariable("frtree.custom_plans",
							 "Searches by a query's shape and answers from the index.",
							 NULL, &frt_custom_plans, true, PGC_USERSET, GUC_EXPLAIN,
							 NULL, NULL, NULL);

	next_planner = planner_hook;
	planner_hook = plan_statement;
	next_relation_hook = FRT_RELATION_HOOK;
	FRT_RELATION_HOOK = describe_relation;
	next_scan_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = add_scan_paths;
	next_upper_hook = create_upper_paths_hook;
	create_upper_paths_hook = add_upper_paths;
	frt_install_jit_hook();
	frt_register_custom_scans();
	RegisterCustomScanMethods(&frt_bound_methods);
}
