/*
 * costs.c
 *	  What a custom scan is expected to cost.
 *
 * The server charges an index scan for each entry, for each row that it fetches, and
 * for calling the clause on each.  Here the last two are due only for the rows that
 * need them.  Calls and pages have the prices that the table's other paths pay.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/cost.h"
#include "planner/paths.h"
#include "planner/prices.h"

/*
 * In operators' worth of work: what the node takes to set up beyond an index scan.  It
 * is not charged with a shape, which PostGIS would have to prepare for an index scan,
 * nor for a count, which loses little on few rows and gains much on more than expected.
 */
#define SETUP_OPERATORS 150

/* And for each entry: one that is only counted takes a glance at the visibility map. */
#define COUNTED_OPERATORS 0.2
#define DECODED_OPERATORS 1

/* A row in doubt that would take PostGIS longer is mostly judged by its own shape. */
#define JUDGED_OPERATORS 300

/* The waits for pages that are known ahead overlap, which saves this share of them. */
#define PREFETCH_SAVING 0.5

/* The meta page and the root, which a search finds in memory. */
#define FIXED_PAGES 2

/* The clauses of a scan, summed up. */
typedef struct Clauses
{
	List *conditions; /* those that the index serves */
	Cost arguments;	  /* for each search */
	Cost recheck;	  /* for each row in doubt */
	QualCost filter;  /* for each row */
	bool has_shape;
	bool has_border; /* on which the keys are too coarse to decide */
	bool is_exact;
	bool needs_row; /* one in doubt cannot be tested on values from the index */
} Clauses;

static void
add_condition(Clauses *clauses, PlannerInfo *root, const IndexOptInfo *index,
			  const FrtMatch *match)
{
	bool has_shape = frt_clause_has_shape(&match->clause);
	ListCell *cell;

	foreach (cell, match->members)
		add_condition(clauses, root, index, lfirst(cell));
	if (match->members != NIL)
		return;
	clauses->has_shape |= has_shape;
	clauses->has_border |= has_shape && !index->canreturn[match->clause.attribute];
	clauses->needs_row |= !index->canreturn[match->clause.attribute] &&
						  !frt_includes_key(index, match->clause.attribute);
	clauses->arguments += frt_true_cost(root, (Node *) match->arguments, 1);
}

static Clauses
sum_up(PlannerInfo *root, const IndexOptInfo *index, List *matches)
{
	const FrtTable *table = frt_priced_table(root, index->rel);
	Clauses clauses = {.is_exact = true};
	List *filters = NIL;
	QualCost recheck;
	ListCell *cell;

	foreach (cell, matches)
	{
		const FrtMatch *match = lfirst(cell);
		RestrictInfo *rinfo = match->rinfo;
		Selectivity share;

		if (match->clause.kind == FRT_FILTER)
		{
			filters = lappend(filters, rinfo);
			continue;
		}
		if (table != NULL && !bms_equal(rinfo->clause_relids, index->rel->relids) &&
			(share = frt_box_share(table, rinfo)) >= 0)
			rinfo = frt_with_share(rinfo, index->rel, share);
		clauses.conditions = lappend(clauses.conditions, rinfo);
		clauses.is_exact &= match->is_exact;
		add_condition(&clauses, root, index, match);
	}
	cost_qual_eval(&clauses.filter, filters, root);
	cost_qual_eval(&recheck, clauses.conditions, root);
	clauses.recheck = recheck.per_tuple + (table != NULL ? table->surcharge : 0);
	if (clauses.has_shape)
		clauses.recheck = Min(clauses.recheck, JUDGED_OPERATORS * cpu_operator_cost);
	return clauses;
}

/* The rows for which a clause must be called. */
static double
rows_in_doubt(const Clauses *clauses, double entries)
{
	/* Those on the border of a shape grow as the root of those inside it. */
	if (clauses->is_exact)
		return clauses->has_border ? Min(entries / 4, sqrt(entries)) : 0;

	/* The estimate is of the rows in the shape's box, some of which it rules out. */
	return clauses->has_shape ? entries / 2 : entries;
}

/* As the server does, expect as many searches as the smallest outer table has rows. */
double
frt_count_searches(PlannerInfo *root, Relids outer)
{
	double searches = 0;

	for (int relid = -1; (relid = bms_next_member(outer, relid)) >= 0;)
	{
		const RelOptInfo *rel =
			relid < root->simple_rel_array_size ? root->simple_rel_array[relid] : NULL;

		if (rel != NULL && rel->rows > 0)
			searches = searches == 0 ? rel->rows : Min(searches, rel->rows);
	}
	return Max(searches, 1);
}

/* For one search, of pages that later searches may find in the cache. */
static double
pages_read(PlannerInfo *root, const IndexOptInfo *index, BlockNumber size,
		   double visits, double searches)
{
	return visits <= 0
			   ? 0
			   : index_pages_fetched(visits * searches, size, index->pages, root) /
					 searches;
}

/* As in a bitmap scan, pages cost less the more of the table they are. */
static Cost
heap_cost(const PlannerInfo *root, const RelOptInfo *rel, double pages)
{
	FrtPageCosts costs = frt_page_costs_in(root, rel->reltablespace);
	double seek = Max(costs.random - costs.sequential, 0) * (1 - PREFETCH_SAVING);

	return pages * (Min(costs.random, costs.sequential) +
					seek * (1 - sqrt(Min(1, pages / Max(rel->pages, 1)))));
}

static Selectivity
share_found(PlannerInfo *root, const IndexOptInfo *index, const Clauses *clauses)
{
	return clauselist_selectivity(root, clauses->conditions, (int) index->rel->relid,
								  JOIN_INNER, NULL);
}

double
frt_entries_found(PlannerInfo *root, const IndexOptInfo *index, List *matches)
{
	Clauses clauses = sum_up(root, index, matches);

	return share_found(root, index, &clauses) * index->tuples;
}

void
frt_cost_path(PlannerInfo *root, Path *path, IndexOptInfo *index, List *matches,
			  int flags)
{
	RelOptInfo *rel = index->rel;
	Clauses clauses = sum_up(root, index, matches);
	double searches = frt_count_searches(root, PATH_REQ_OUTER(path));
	double share = share_found(root, index, &clauses);
	double entries = clamp_row_est(share * index->tuples);
	double doubtful = rows_in_doubt(&clauses, entries);

	/* The share of the table's pages, and so of its rows, that must always be read. */
	double dirty = flags & FRT_PATH_COVERED ? 1 - rel->allvisfrac : 1;
	double unsettled = clauses.needs_row ? doubtful : 0;
	double fetched = dirty * entries + (1 - dirty) * unsettled;
	double leaves = Max(1, share * ((double) index->pages - FIXED_PAGES));
	double heap_pages =
		dirty * pages_read(root, index, rel->pages, entries, searches) +
		(1 - dirty) * pages_read(root, index, rel->pages, unsettled, searches);
	bool only_counts = (flags & FRT_PATH_COUNTS) &&
					   list_length(clauses.conditions) == list_length(matches);
	bool pays_setup = !clauses.has_shape && !only_counts;
	Cost search = frt_page_costs_in(root, index->reltablespace).random *
					  pages_read(root, index, index->pages, leaves, searches) +
				  entries * (only_counts ? COUNTED_OPERATORS : DECODED_OPERATORS) *
					  cpu_operator_cost;
	Cost rows = heap_cost(root, rel, heap_pages) +
				(only_counts ? fetched : entries) *
					(cpu_tuple_cost + clauses.filter.per_tuple) +
				fetched * cpu_operator_cost + doubtful * clauses.recheck;

	/* The server's own estimate of these rows ignores the share of a join clause. */
	if (path->param_info != NULL)
		path->param_info->ppi_rows = Min(path->param_info->ppi_rows, entries);
	path->rows = flags & FRT_PATH_COUNTS ? 1
				 : path->param_info		 ? path->param_info->ppi_rows
										 : rel->rows;
	rows += path->rows * path->pathtarget->cost.per_tuple;
	path->startup_cost = frt_descent_cost(index) +
						 pays_setup * SETUP_OPERATORS * cpu_operator_cost / searches +
						 clauses.arguments + clauses.filter.startup +
						 path->pathtarget->cost.startup;
	path->total_cost = path->startup_cost + search + rows;

	/* A scan that is in no hurry finishes the search before it reads the table. */
	if (flags & FRT_PATH_COUNTS)
		path->startup_cost = path->total_cost;
	else if (!(flags & FRT_PATH_COVERED) && !(flags & FRT_PATH_FIRST_ROWS))
		path->startup_cost += search;
}
