/*
 * readers.c
 *	  Following a column up a finished plan.  See readers.h.
 */
#include "postgres.h"

#include "executor/readers.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"

/* A column of a node's input, as the node's expressions name it. */
typedef struct Input
{
	int varno;
	AttrNumber column;
} Input;

List *
frt_child_plans(const Plan *plan)
{
	switch (nodeTag(plan))
	{
		case T_Append:
			return ((const Append *) plan)->appendplans;
		case T_MergeAppend:
			return ((const MergeAppend *) plan)->mergeplans;
		case T_BitmapAnd:
			return ((const BitmapAnd *) plan)->bitmapplans;
		case T_BitmapOr:
			return ((const BitmapOr *) plan)->bitmapplans;
		case T_CustomScan:
			return ((const CustomScan *) plan)->custom_plans;
		case T_SubqueryScan:
			return list_make1(((const SubqueryScan *) plan)->subplan);
		default:
			return plan->righttree != NULL ? list_make2(plan->lefttree, plan->righttree)
				   : plan->lefttree != NULL ? list_make1(plan->lefttree)
											: NIL;
	}
}

/* From the node itself up to one of "plans"; NIL if it is under none of them. */
static List *
find_lineage(List *plans, const Plan *node)
{
	ListCell *cell;

	check_stack_depth();
	foreach (cell, plans)
	{
		Plan *plan = lfirst(cell);
		List *lineage;

		if (plan == node)
			return list_make1(plan);

		/* The list of subplans has gaps where the planner dropped one. */
		if (plan != NULL &&
			(lineage = find_lineage(frt_child_plans(plan), node)) != NIL)
			return lappend(lineage, plan);
	}
	return NIL;
}

static bool
mentions(Node *node, void *arg)
{
	const Input *input = arg;

	if (node == NULL)
		return false;
	if (IsA(node, Var))
		return ((Var *) node)->varno == input->varno &&
			   ((Var *) node)->varattno == input->column;
	return expression_tree_walker(node, mentions, arg);
}

static bool
join_tests(const Plan *plan, List *clauses, Input *input)
{
	return mentions((Node *) ((const Join *) plan)->joinqual, input) ||
		   mentions((Node *) clauses, input);
}

/* Does the node use the column for anything but its target list and its filter? */
static bool
uses(const Plan *plan, Input *input)
{
	ListCell *cell;

	switch (nodeTag(plan))
	{
		case T_NestLoop:
			foreach (cell, ((const NestLoop *) plan)->nestParams)
			{
				if (mentions((Node *) lfirst_node(NestLoopParam, cell)->paramval,
							 input))
					return true;
			}
			return join_tests(plan, NIL, input);
		case T_HashJoin:
			return join_tests(plan, ((const HashJoin *) plan)->hashclauses, input);
		case T_MergeJoin:
			return join_tests(plan, ((const MergeJoin *) plan)->mergeclauses, input);
		case T_Hash:
			return mentions((Node *) ((const Hash *) plan)->hashkeys, input);
		case T_Sort:
			for (int i = 0; i < ((const Sort *) plan)->numCols; i++)
			{
				if (((const Sort *) plan)->sortColIdx[i] == input->column)
					return true;
			}
			return false;
		case T_Append:
		case T_Gather:
		case T_Material:
		case T_Memoize:
		case T_Result:
			return false;
		default:
			return true;
	}
}

/*
 * Is an input of the node at this place in the lineage read, there or above?  Only a
 * plain copy into the target list is no reading: an expression is evaluated whether or
 * not anything wants its value.
 */
static bool
is_read(List *lineage, int place, Input input)
{
	const Plan *plan = list_nth(lineage, place);
	const Plan *parent =
		place + 1 < list_length(lineage) ? list_nth(lineage, place + 1) : NULL;
	ListCell *cell;

	check_stack_depth();
	if ((place > 0 && uses(plan, &input)) || mentions((Node *) plan->qual, &input))
		return true;
	foreach (cell, plan->targetlist)
	{
		const TargetEntry *entry = lfirst(cell);

		/* These pass a row on whole, and their target lists are only for show. */
		bool passes_rows = IsA(plan, Append) || IsA(plan, Hash) || IsA(plan, Sort) ||
						   IsA(plan, Material) || IsA(plan, Memoize);

		if (passes_rows ? entry->resno != input.column
						: !mentions((Node *) entry->expr, &input))
			continue;
		if (parent == NULL || (!passes_rows && !IsA(entry->expr, Var)) ||
			is_read(lineage, place + 1,
					(Input){plan == parent->righttree ? INNER_VAR : OUTER_VAR,
							entry->resno}))
			return true;
	}
	return false;
}

bool
frt_column_is_read(const PlannedStmt *statement, const CustomScan *scan,
				   AttrNumber column)
{
	Input input = {INDEX_VAR, column};
	List *lineage;

	if (!mentions((Node *) scan->scan.plan.targetlist, &input))
		return false;
	lineage = find_lineage(lcons(statement->planTree, list_copy(statement->subplans)),
						   &scan->scan.plan);
	return lineage == NIL || is_read(lineage, 0, input);
}
