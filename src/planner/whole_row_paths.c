/*
 * whole_row_paths.c
 *	  Offering the planner the scans of executor/whole_rows.h.
 *
 * An ordered path promises the first key of the query's order.  The server adds an
 * incremental sort for further keys, and merges the paths of partitions.
 */
#include "postgres.h"

#include "access/genam.h"
#include "executor/whole_rows.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "planner/paths.h"
#include "planner/prices.h"
#include "planner/spellings.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

/*
 * In operators' worth of work: reaching the first entry, and queueing each with its
 * row.
 */
#define FIRST_ENTRY_OPERATORS 1000
#define ENTRY_OPERATORS 30

/* A path's custom_private is its IndexOptInfo, and the FrtMatch of any sort key. */
static Plan *
make_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *tlist,
		  List *clauses, List *children)
{
	IndexOptInfo *index = linitial(path->custom_private);
	List *order = list_copy_tail(path->custom_private, 1);
	CustomScan *scan =
		frt_make_scan(root, path, tlist,
					  list_concat(frt_match_clauses(root, index, clauses), order), 0);

	scan->methods = order != NIL ? &frt_nearest_methods : &frt_rows_methods;
	return &scan->scan.plan;
}

static CustomPath *
make_path(PlannerInfo *root, IndexOptInfo *index, Relids required_outer)
{
	static const CustomPathMethods methods = {.CustomName = "FrtreeRows",
											  .PlanCustomPath = make_plan};
	RelOptInfo *rel = index->rel;
	CustomPath *custom = makeNode(CustomPath);

	custom->path.pathtype = T_CustomScan;
	custom->path.parent = rel;
	custom->path.pathtarget = rel->reltarget;
	custom->path.param_info = get_baserel_parampathinfo(root, rel, required_outer);
	custom->path.parallel_safe = rel->consider_parallel;
	custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	custom->custom_private = list_make1(index);
	custom->methods = &methods;
	return custom;
}

/* Is any of them a spelling, which the server's own scans of the index do not serve? */
static bool
has_spelling(List *matches)
{
	ListCell *cell;

	foreach (cell, matches)
	{
		const FrtMatch *match = lfirst(cell);

		if (match->clause.spelling.question != FRT_ASKS_NOTHING ||
			has_spelling(match->members))
			return true;
	}
	return false;
}

/* What a row costs more in the order of the index than in that of the table. */
static Cost
scattering_cost(PlannerInfo *root, const IndexOptInfo *index)
{
	return frt_page_costs_in(root, index->rel->reltablespace).random;
}

void
frt_add_whole_row_path(PlannerInfo *root, IndexOptInfo *index, Relids required_outer)
{
	RelOptInfo *rel = index->rel;
	Path *path = &make_path(root, index, required_outer)->path;
	List *matches = frt_match_clauses(
		root, index,
		list_concat_copy(rel->baserestrictinfo,
						 path->param_info ? path->param_info->ppi_clauses : NIL));

	if (!has_spelling(matches))
		return;
	frt_cost_path(root, path, index, matches, FRT_PATH_FIRST_ROWS);
	path->total_cost +=
		frt_entries_found(root, index, matches) * scattering_cost(root, index);
	add_path(rel, path);
}

static bool
is_ascending(const PathKey *key)
{
	Oid less = get_opfamily_member(key->pk_opfamily, FLOAT8OID, FLOAT8OID,
								   BTLessStrategyNumber);

	return frt_pathkey_ascends(key) && !key->pk_nulls_first &&
		   !key->pk_eclass->ec_has_volatile && OidIsValid(less) &&
		   get_opcode(less) == F_FLOAT8LT;
}

/* NULL unless the index can bound one of the expressions that the key stands for. */
static FrtMatch *
match_order(PlannerInfo *root, IndexOptInfo *index, const PathKey *key)
{
	Relation rel = index_open(index->indexoid, NoLock);
	FrtMatch *order = palloc0(sizeof(FrtMatch));
	ListCell *cell;

	order->clause.is_under_policy = root->qual_security_level > 0;
	foreach (cell, frt_class_members(key->pk_eclass, index->rel->relids))
	{
		const EquivalenceMember *member = lfirst(cell);

		for (int i = 0; i < index->nkeycolumns && order->rinfo == NULL; i++)
		{
			if (!bms_equal(member->em_relids, index->rel->relids) ||
				!frt_match_sort_key(root, index, rel, i, member->em_expr, order))
				continue;
			order->rinfo = makeNode(RestrictInfo);
			order->rinfo->clause = member->em_expr;
			order->clause.attribute = i;
		}
	}
	index_close(rel, NoLock);
	return order->rinfo != NULL ? order : NULL;
}

FrtMatch *
frt_match_order(PlannerInfo *root, IndexOptInfo *index)
{
	return root->query_pathkeys != NIL && bms_is_empty(index->rel->lateral_relids) &&
				   is_ascending(linitial(root->query_pathkeys))
			   ? match_order(root, index, linitial(root->query_pathkeys))
			   : NULL;
}

void
frt_add_nearest_path(PlannerInfo *root, IndexOptInfo *index)
{
	RelOptInfo *rel = index->rel;
	FrtMatch *order = frt_match_order(root, index);
	CustomPath *custom;
	Path *path;
	List *matches;

	if (order == NULL)
		return;
	matches = frt_match_clauses(root, index, rel->baserestrictinfo);
	if (order->clause.spelling.is_own_operator && !has_spelling(matches))
		return;

	custom = make_path(root, index, NULL);
	custom->custom_private = lappend(custom->custom_private, order);
	path = &custom->path;
	path->pathkeys = list_make1(linitial(root->query_pathkeys));
	path->parallel_safe &= is_parallel_safe(root, (Node *) order->rinfo->clause);
	frt_cost_path(root, path, index, matches, FRT_PATH_FIRST_ROWS);

	/*
	 * Each row is tested by all of its clauses, and the key is worked out for the
	 * queue.
	 */
	path->startup_cost += FIRST_ENTRY_OPERATORS * cpu_operator_cost;
	path->total_cost +=
		FIRST_ENTRY_OPERATORS * cpu_operator_cost +
		frt_entries_found(root, index, matches) *
			(scattering_cost(root, index) + ENTRY_OPERATORS * cpu_operator_cost +
			 rel->baserestrictcost.per_tuple) +
		path->rows * frt_true_cost(root, (Node *) order->rinfo->clause, 1);
	add_path(rel, path);
}
