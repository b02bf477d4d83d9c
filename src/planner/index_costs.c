/*
 * index_costs.c
 *	  What the planner should expect of an index scan or a bitmap scan.
 */
#include "postgres.h"

#include <math.h>

#include "access/genam.h"
#include "codec/kernels.h"
#include "layout/open.h"
#include "opclass/class.h"
#include "optimizer/cost.h"
#include "optimizer/restrictinfo.h"
#include "planner/amend.h"
#include "planner/narrowing.h"
#include "planner/tables.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

/* Operators' worth of work to reach a leaf and test its directory. */
#define DESCENT_OPERATORS 50

/* Elements of an array that are tested on a packed group; see codec/query.c. */
#define ELEMENTS_BEFORE_DECODING 6

/* What a search with arrays reads. */
typedef struct Breadth
{
	double elements;		  /* of all arrays, or one */
	double pages;			  /* the share of the leaves that it reads */
	double groups;			  /* and of the groups */
	double decoded_operators; /* for each entry in those */
} Breadth;

/*
 * Packing makes parts about as long on each axis, in units of its priority.  So
 * the spatial column tells apart far more of them than a further column does.
 */
static double
slices_of(const FrtIndex *index, int attribute, double parts)
{
	const FrtAttribute *column = &index->attributes[attribute];
	double volume = 1;

	for (int a = 0; a < index->layout.naxes; a++)
		volume *= index->priorities[a];
	return Max(1, Min(parts, pow(pow(parts / volume, 1.0 / index->layout.naxes) *
									 index->priorities[column->axis],
								 column->class->naxes)));
}

/*
 * Think of the leaves, or the groups, as cut into slices across a column.  A condition
 * reads the share of them that its matches fill.  But an element of its array reads a
 * whole slice however few rows it matches, so one slice is added for each element.
 */
static Breadth
measure_breadth(PlannerInfo *root, const IndexPath *path)
{
	const IndexOptInfo *info = path->indexinfo;
	Relation rel = index_open(info->indexoid, NoLock);
	Breadth breadth = {0, 1, 1, 0};
	FrtIndex index;
	ListCell *cell;

	frt_index_describe(rel, &index);
	foreach (cell, path->indexclauses)
	{
		IndexClause *clause = lfirst(cell);
		double slices =
			slices_of(&index, clause->indexcol, info->tuples / FRT_GROUP_SIZE);
		IndexPath alone = *path;
		GenericCosts costs = {0};
		double crowd;

		alone.indexclauses = list_make1(clause);
		genericcostestimate(root, &alone, 1, &costs);
		crowd = costs.num_sa_scans / slices;
		breadth.groups *= Min(1, costs.indexSelectivity + crowd);
		breadth.pages *=
			Min(1, costs.indexSelectivity +
					   costs.num_sa_scans /
						   slices_of(&index, clause->indexcol, info->pages));
		if (costs.num_sa_scans > 1)
			breadth.elements += costs.num_sa_scans;
		if (crowd > ELEMENTS_BEFORE_DECODING)
			breadth.decoded_operators +=
				1 + log2(crowd) /
						(index.attributes[clause->indexcol].class->naxes == 1 ? 4 : 1);
	}
	index_close(rel, NoLock);
	breadth.elements = Max(breadth.elements, 1);
	return breadth;
}

Cost
frt_descent_cost(const IndexOptInfo *index)
{
	return (DESCENT_OPERATORS + log2(index->tuples + 1)) * cpu_operator_cost;
}

/*
 * The conditions of a path, with the table's shares for them.  The server would
 * estimate one that PostGIS derives from a function anew.  That reads the statistics a
 * second time, and for a containment, or in a join, it gives a constant.
 */
static List *
with_box_shares(PlannerInfo *root, const FrtTable *table, const IndexPath *path)
{
	List *clauses = NIL;
	ListCell *cell;

	foreach (cell, path->indexclauses)
	{
		IndexClause *clause = lfirst(cell);
		Selectivity share = frt_box_share(table, clause->rinfo);

		/* PostgreSQL 18 makes an array of an OR's arms, which have their estimates. */
		if (share < 0 && restriction_is_or_clause(clause->rinfo))
			share =
				clause_selectivity(root, (Node *) clause->rinfo,
								   (int) path->path.parent->relid, JOIN_INNER, NULL);
		if (share >= 0 && list_length(clause->indexquals) == 1)
		{
			clause = memcpy(palloc(sizeof(IndexClause)), clause, sizeof(IndexClause));
			clause->indexquals = list_make1(
				frt_with_share(linitial(clause->indexquals), path->path.parent, share));
		}
		clauses = lappend(clauses, clause);
	}
	return clauses;
}

void
frtcostestimate(PlannerInfo *root, IndexPath *path, double loop_count,
				Cost *startup_cost, Cost *total_cost, Selectivity *selectivity,
				double *correlation, double *pages)
{
	const IndexOptInfo *info = path->indexinfo;
	GenericCosts costs = {0};
	IndexPath narrowing;
	Cost descent = frt_descent_cost(info);
	const FrtTable *table = frt_priced_table(root, info->rel);

	frt_amend_path(root, path);
	narrowing = frt_narrowing_path(path);
	if (table != NULL)
		narrowing.indexclauses = with_box_shares(root, table, &narrowing);
	genericcostestimate(root, &narrowing, loop_count, &costs);

	/* The generic estimate has one search for each combination of elements. */
	if (costs.num_sa_scans > 1 && !info->hypothetical)
	{
		Breadth breadth = measure_breadth(root, &narrowing);
		double page_cost;

		get_tablespace_page_costs(info->reltablespace, &page_cost, NULL);
		costs.numIndexPages = ceil(breadth.pages * info->pages);
		costs.indexStartupCost += (breadth.elements - 1) * descent;
		costs.indexTotalCost =
			costs.indexStartupCost +
			page_cost *
				index_pages_fetched(costs.numIndexPages * loop_count, info->pages,
									info->pages, root) /
				loop_count +
			info->tuples *
				(breadth.groups * breadth.decoded_operators * cpu_operator_cost +
				 costs.indexSelectivity * cpu_index_tuple_cost);
	}
	*startup_cost = costs.indexStartupCost + descent;
	*total_cost = costs.indexTotalCost + descent;
	*selectivity = costs.indexSelectivity;
	*correlation = costs.indexCorrelation;
	*pages = costs.numIndexPages;
}
