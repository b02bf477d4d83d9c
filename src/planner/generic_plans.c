/*
 * generic_plans.c
 *	  Generic plans that gamble on a small shape.  See generic_plans.h.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "access/transam.h"
#include "executor/readers.h"
#include "executor/whole_rows.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "planner/ancestry.h"
#include "planner/clauses.h"
#include "planner/generic_plans.h"

static bool
has_parameter(Node *node, void *unused)
{
	if (node == NULL)
		return false;
	if (IsA(node, Param))
		return ((Param *) node)->paramkind == PARAM_EXTERN;
	return expression_tree_walker(node, has_parameter, unused);
}

/* The columns in the table's clauses, in its equalities and in the query's order. */
static Bitmapset *
columns_of_interest(PlannerInfo *root, const RelOptInfo *rel)
{
	const RelOptInfo *top = frt_top_parent_of(root, rel);
	Bitmapset *columns = NULL;
	ListCell *cell;
	ListCell *members;

	foreach (cell, list_concat_copy(rel->baserestrictinfo, rel->joininfo))
		pull_varattnos((Node *) lfirst_node(RestrictInfo, cell)->clause, rel->relid,
					   &columns);
	foreach (cell, root->eq_classes)
	{
		foreach (members, lfirst_node(EquivalenceClass, cell)->ec_members)
		{
			const EquivalenceMember *member = lfirst(members);

			if (bms_equal(member->em_relids, top->relids) && IsA(member->em_expr, Var))
				pull_varattnos((Node *) frt_translate(root, rel, member->em_expr),
							   rel->relid, &columns);
		}
	}
	return columns;
}

static bool
has_other_index(PlannerInfo *root, const RelOptInfo *rel)
{
	Bitmapset *columns = columns_of_interest(root, rel);
	ListCell *cell;

	foreach (cell, rel->indexlist)
	{
		const IndexOptInfo *index = lfirst(cell);

		if (index->sortopfamily != NULL &&
			bms_is_member(index->indexkeys[0] - FirstLowInvalidHeapAttributeNumber,
						  columns))
			return true;
	}
	return false;
}

Cost
frt_cost_at_stake(PlannerInfo *root, const IndexOptInfo *index, List *matches)
{
	ListCell *cell;

	foreach (cell, matches)
	{
		const FrtMatch *match = lfirst(cell);

		/*
		 * Under GiST the built-in types always get the generic plan, and so they do
		 * here.
		 */
		if (has_parameter((Node *) match->arguments, NULL) &&
			index->opcintype[match->clause.attribute] >= FirstNormalObjectId)
			return has_other_index(root, index->rel) ? index->tuples * cpu_tuple_cost
													 : 0;
	}
	return 0;
}

static Cost
stakes_in(List *plans)
{
	Cost stakes = 0;
	ListCell *cell;

	check_stack_depth();
	foreach (cell, plans)
	{
		const CustomScan *scan = lfirst(cell);

		if (scan == NULL)
			continue;
		if (IsA(scan, CustomScan) &&
			(scan->methods == &frt_scan_methods ||
			 scan->methods == &frt_count_methods || scan->methods == &frt_rows_methods))
			stakes += frt_plan_of(scan)->stake;
		stakes += stakes_in(frt_child_plans(&scan->scan.plan));
	}
	return stakes;
}

void
frt_charge_stakes(PlannedStmt *statement)
{
	statement->planTree->total_cost +=
		stakes_in(list_make1(statement->planTree)) + stakes_in(statement->subplans);
}
