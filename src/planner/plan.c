/*
 * plan.c
 *	  Turning the chosen path into a plan.  See executor/plan.h for its form.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "optimizer/tlist.h"
#include "planner/ancestry.h"
#include "planner/functions.h"
#include "planner/generic_plans.h"
#include "planner/paths.h"
#include "planner/tiles.h"

/* Add the table's columns in an expression, and its counts, to a target list. */
static List *
add_inputs(List *tlist, const RelOptInfo *rel, void *expression)
{
	ListCell *cell;

	foreach (cell, pull_var_clause(expression,
								   PVC_INCLUDE_AGGREGATES | PVC_RECURSE_PLACEHOLDERS))
	{
		Node *input = lfirst(cell);

		if (!IsA(input, Var) || ((Var *) input)->varno == rel->relid)
			tlist = add_to_flat_tlist(tlist, list_make1(input));
	}
	return tlist;
}

/* The table's column that an input is, or counts; 0 for a count of rows. */
static AttrNumber
column_of(PlannerInfo *root, const RelOptInfo *rel, Expr *input)
{
	if (IsA(input, Aggref))
	{
		List *arguments = ((Aggref *) input)->args;

		if (arguments == NIL)
			return 0;
		input = frt_translate(root, rel, linitial_node(TargetEntry, arguments)->expr);
	}
	Assert(!IsA(input, Var) || ((Var *) input)->varno == rel->relid);
	return IsA(input, Var) ? ((Var *) input)->varattno : 0;
}

/* Put the members of each OR after it. */
static List *
flatten(List *matches)
{
	List *flat = NIL;
	ListCell *cell;

	foreach (cell, matches)
		flat = list_concat(lappend(flat, lfirst(cell)),
						   ((FrtMatch *) lfirst(cell))->members);
	return flat;
}

/*
 * A spelling's match can rest on the index's record of SRIDs, which may have moved on
 * since the path was made.  The clause is then a filter, and needs the row.
 */
static bool
covers_filters(const IndexOptInfo *index, List *matches)
{
	Bitmapset *columns = NULL;
	ListCell *cell;

	foreach (cell, matches)
	{
		const FrtMatch *match = lfirst(cell);

		if (match->clause.kind == FRT_FILTER)
			pull_varattnos((Node *) match->rinfo->clause, index->rel->relid, &columns);
	}
	return frt_can_return(index, columns);
}

CustomScan *
frt_make_scan(PlannerInfo *root, const CustomPath *path, List *tlist, List *matches,
			  int flags)
{
	IndexOptInfo *index = linitial(path->custom_private);
	List *flat = flatten(matches);
	Size size = offsetof(FrtPlan, clauses) + list_length(flat) * sizeof(FrtClause);
	FrtPlan *plan = palloc0(size);
	CustomScan *scan = makeNode(CustomScan);
	ListCell *cell;

	SET_VARSIZE(plan, size);
	plan->index = index->indexoid;
	plan->stake = frt_cost_at_stake(root, index, flat);
	plan->is_covered = (flags & FRT_PATH_COVERED) && covers_filters(index, matches);
	plan->wants_first_rows = flags & FRT_PATH_FIRST_ROWS;
	plan->is_outer_joined = flags & FRT_PATH_OUTER_JOINED;
	foreach (cell, flat)
	{
		FrtMatch *match = lfirst(cell);
		FrtClause *clause = &plan->clauses[foreach_current_index(cell)];

		/* The executor steps over an OR's members by their number. */
		Assert(match->clause.nmembers == list_length(match->members));
		memcpy(clause, &match->clause, sizeof(FrtClause));
		if (clause->kind == FRT_GEOMETRY)
			clause->as_binary =
				frt_as_binary_function(index->opcintype[clause->attribute]);
		scan->custom_exprs =
			lappend(scan->custom_exprs,
					lcons(match->rinfo->clause, list_copy(match->arguments)));
	}

	scan->scan.scanrelid = index->rel->relid;
	scan->scan.plan.targetlist = tlist;
	scan->flags = path->flags;
	scan->custom_private = list_make1(
		makeConst(BYTEAOID, -1, InvalidOid, -1, PointerGetDatum(plan), false, false));
	return scan;
}

static Plan *
make_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *tlist,
		  List *clauses, List *children)
{
	int flags = intVal(lsecond(path->custom_private));
	IndexOptInfo *index = linitial(path->custom_private);
	List *matches = frt_match_clauses(root, index, clauses);
	FrtMatch *tile = flags & FRT_PATH_TILE ? frt_match_tile(root, index) : NULL;
	CustomScan *scan = frt_make_scan(
		root, path, tlist, tile != NULL ? lappend(matches, tile) : matches, flags);
	List *columns = NIL;
	ListCell *cell;

	/* "tlist" may yet be replaced by any projection of the path's target. */
	scan->custom_scan_tlist = add_inputs(NIL, rel, path->path.pathtarget->exprs);
	scan->custom_scan_tlist =
		add_inputs(scan->custom_scan_tlist, rel, scan->custom_exprs);
	foreach (cell, scan->custom_scan_tlist)
		columns = lappend_int(
			columns, column_of(root, rel, lfirst_node(TargetEntry, cell)->expr));
	scan->custom_private = lappend(scan->custom_private, columns);
	scan->methods = flags & FRT_PATH_COUNTS ? &frt_count_methods : &frt_scan_methods;
	return &scan->scan.plan;
}

const CustomPathMethods frt_path_methods = {.CustomName = "Frtree",
											.PlanCustomPath = make_plan};
