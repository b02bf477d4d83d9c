/*
 * hooks.c
 *	  Where frtree enters the planner, and its place in each chain of hooks.
 */
#include "postgres.h"

#include "optimizer/plancat.h"
#include "planner/families.h"
#include "planner/planner.h"
#include "utils/guc.h"

bool frt_custom_plans = true;

static get_relation_info_hook_type next_relation_hook;

static void
describe_relation(PlannerInfo *root, Oid relation, bool inherited, RelOptInfo *rel)
{
	if (next_relation_hook)
		next_relation_hook(root, relation, inherited, rel);
	frt_present_as_gist(rel);
}

void
frt_install_planner_hooks(void)
{
	DefineCustomBoolVariable("frtree.custom_plans",
							 "Searches by a query's shape and answers from the index.",
							 NULL, &frt_custom_plans, true, PGC_USERSET, GUC_EXPLAIN,
							 NULL, NULL, NULL);

	next_relation_hook = get_relation_info_hook;
	get_relation_info_hook = describe_relation;
}
