/*
 * costs.c
 *	  What a custom scan is expected to cost.
 *
 * The server charges an index scan for each entry, for each row that it fetches,
 * and for calling the clause on each.  Here the last two are due only for the rows
 * that need them.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/cost.h"
#include "optimizer/paths.h"
#include "planner/paths.h"
#include "utils/spccache.h"

/* In operators' worth of work: reaching a leaf, and reading a shape. */
#define DESCENT_OPERATORS 50
#define SHAPE_OPERATORS 50

/* And for each entry: one that is only counted takes a glance at the visibility map. */
#define COUNTED_OPERATORS 0.1
#define DECODED_OPERATORS 1

/* The clauses of a scan, summed up. */
typedef struct Clauses
{
	List *conditions; /* those that the index serves */
	Cost arguments;	  /* for each search */
	QualCost recheck; /* for each row in doubt */
	QualCost filter;  /* for each row */
	bool has_shape;
	bool has_border; /* on which the keys are too coarse to decide */
	bool is_exact;
} Clauses;

static void
add_cost(QualCost *sum, PlannerInfo *root, void *expression)
{
	QualCost cost;

	cost_qual_eval_node(&cost, expression, root);
	sum->startup += cost.startup;
	sum->per_tuple += cost.per_tuple;
}

static Clauses
sum_up(PlannerInfo *root, const IndexOptInfo *index, List *matches)
{
	Clauses clauses = {.is_exact = true};
	QualCost arguments = {0};
	ListCell *cell;

	foreach (cell, matches)
	{
		const FrtMatch *match = lfirst(cell);

		if (match->clause.kind == FRT_FILTER)
		{
			add_cost(&clauses.filter, root, match->rinfo);
			continue;
		}
		clauses.conditions = lappend(clauses.conditions, match->rinfo);
		clauses.has_shape |= frt_clause_has_shape(&match->clause);
		clauses.has_border |= frt_clause_has_shape(&match->clause) &&
							  !index->canreturn[match->clause.attribute];
		clauses.is_exact &= match->is_exact;
		add_cost(&clauses.recheck, root, match->rinfo);
		add_cost(&arguments, root, match->arguments);
	}
	clauses.arguments = arguments.startup + arguments.per_tuple +
						clauses.has_shape * SHAPE_OPERATORS * cpu_operator_cost;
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

/* Pages in block order cost less the more of the table they are, as in a bitmap scan.
 */
static Cost
heap_page_cost(const RelOptInfo *rel, double pages)
{
	double random;
	double sequential;

	get_tablespace_page_costs(rel->reltablespace, &random, &sequential);
	return pages < 2 ? random
					 : random - (random - sequential) *
									sqrt(Min(1, pages / Max(rel->pages, 1)));
}

static double
parallel_divisor(const Path *path)
{
	double leader =
		parallel_leader_participation ? 1 - 0.3 * path->parallel_workers : 0;

	return path->parallel_workers == 0 ? 1 : path->parallel_workers + Max(leader, 0);
}

void
frt_cost_path(PlannerInfo *root, Path *path, IndexOptInfo *index, List *matches,
			  int flags)
{
	RelOptInfo *rel = index->rel;
	Clauses clauses = sum_up(root, index, matches);
	double searches = frt_count_searches(root, PATH_REQ_OUTER(path));
	double share = clauselist_selectivity(root, clauses.conditions, (int) rel->relid,
										  JOIN_INNER, NULL);
	double entries = clamp_row_est(share * index->tuples);
	double doubtful = rows_in_doubt(&clauses, entries);

	/* The share of the table's pages, and so of its rows, that must always be read. */
	double dirty = flags & FRT_PATH_COVERED ? 1 - rel->allvisfrac : 1;
	double fetched = dirty * entries + (1 - dirty) * doubtful;
	double leaves = Max(1, share * index->pages);
	double heap_pages =
		dirty * pages_read(root, index, rel->pages, entries, searches) +
		(1 - dirty) * pages_read(root, index, rel->pages, doubtful, searches);
	bool only_counts = (flags & FRT_PATH_COUNTS) &&
					   list_length(clauses.conditions) == list_length(matches);
	double index_page_cost;
	Cost index_cost;
	Cost cpu_cost;

	get_tablespace_page_costs(index->reltablespace, &index_page_cost, NULL);
	index_cost =
		index_page_cost * pages_read(root, index, index->pages, leaves, searches);
	if (path->parallel_aware)
		path->parallel_workers =
			compute_parallel_worker(rel, flags & FRT_PATH_COVERED ? -1 : heap_pages,
									leaves, max_parallel_workers_per_gather);

	path->rows = path->param_info ? path->param_info->ppi_rows : rel->rows;
	cpu_cost = entries * (only_counts ? COUNTED_OPERATORS * cpu_operator_cost
									  : DECODED_OPERATORS * cpu_operator_cost +
											cpu_tuple_cost + clauses.filter.per_tuple) +
			   fetched * (cpu_operator_cost + only_counts * cpu_tuple_cost) +
			   doubtful * clauses.recheck.per_tuple;
	if (flags & FRT_PATH_COUNTS)
		path->rows = 1;
	else
	{
		cpu_cost += path->rows * path->pathtarget->cost.per_tuple;
		path->rows = clamp_row_est(path->rows / parallel_divisor(path));
	}

	path->startup_cost =
		(DESCENT_OPERATORS + log2(index->tuples + 1)) * cpu_operator_cost +
		clauses.arguments + clauses.filter.startup + path->pathtarget->cost.startup;
	path->total_cost = path->startup_cost + index_cost +
					   heap_pages * heap_page_cost(rel, heap_pages) +
					   cpu_cost / parallel_divisor(path);

	/* Unless it is told to hurry, the scan reads the index before it reads the table.
	 */
	if (flags & FRT_PATH_COUNTS)
		path->startup_cost = path->total_cost;
	else if (!(flags & (FRT_PATH_FIRST_ROWS | FRT_PATH_COVERED)))
		path->startup_cost += index_cost;
}
