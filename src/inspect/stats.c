/*
 * stats.c
 *	  frtree_stats(): an index in figures.
 */
#include "postgres.h"

#include "funcapi.h"
#include "inspect/access.h"
#include "packing/cut.h"
#include "pages/reader.h"
#include "tree/walk.h"

typedef struct Stats
{
	int64 entries;
	int height;
	int64 inner_pages;
	int64 node_pages;
	int64 leaf_pages;
	int64 buffer_pages;
	int64 groups;
	int64 decimal_groups;
	int64 inserts;
	int64 deletes;
	double leaf_area;
	double overlap_area;
} Stats;

/*
 * The area that two leaves of a node share.  A third or fourth spatial axis scales it
 * by the share of the node's length that they have in common there, unless one of
 * them has no length on it: flat data under such a class still has an area.
 */
static double
common_area(const FrtLayout *layout, const FrtNode *node, const FrtBounds *a,
			const FrtBounds *b)
{
	double area = 1;

	for (int i = 0; i < layout->nspatial; i++)
	{
		const FrtAxis *axis = &layout->axes[i];
		double common =
			frt_range_length(axis, frt_range_intersect(a->axes[i], b->axes[i]));

		if (i < 2)
			area *= common;
		else if (frt_range_length(axis, a->axes[i]) > 0 &&
				 frt_range_length(axis, b->axes[i]) > 0)
			area *= common / frt_range_length(axis, node->bounds.axes[i]);
	}
	return area;
}

static bool
count_node(const FrtIndex *index, FrtNode *node, void *arg)
{
	Stats *stats = arg;
	FrtCensus census;

	stats->height = Max(stats->height, node->head.level + 1);
	if (node->head.level > 1)
	{
		stats->inner_pages++;
		return false;
	}
	census = frt_node_census(index, node);
	stats->node_pages++;
	stats->entries += census.entries;
	stats->inserts += census.buffered;
	stats->deletes += census.deletes;

	/* Leaves come first in a node's page. */
	for (int i = 0; i < node->head.nchildren; i++)
	{
		const FrtChild *child = &node->children[i];
		FrtReader reader;

		if (frt_child_is_buffer(child))
		{
			stats->buffer_pages++;
			continue;
		}
		frt_reader_lock(&reader, index, child);
		stats->leaf_pages++;
		stats->groups += reader.ngroups;
		stats->decimal_groups += reader.leaf.decimal_groups;
		UnlockReleaseBuffer(reader.buffer);

		stats->leaf_area +=
			common_area(&index->layout, node, &child->bounds, &child->bounds);
		for (int j = 0; j < i; j++)
			stats->overlap_area += common_area(&index->layout, node, &child->bounds,
											   &node->children[j].bounds);
	}
	return false;
}

static Datum
ratio(double part, double whole)
{
	return Float8GetDatum(whole > 0 ? part / whole : 0);
}

static Datum
stats_row(TupleDesc descriptor, const Stats *stats, int64 pages)
{
	Datum values[] = {Int64GetDatum(stats->entries),
					  Int32GetDatum(stats->height),
					  Int64GetDatum(stats->inner_pages),
					  Int64GetDatum(stats->node_pages),
					  Int64GetDatum(stats->leaf_pages),
					  Int64GetDatum(stats->buffer_pages),
					  Int64GetDatum(pages - 1 - stats->inner_pages - stats->node_pages -
									stats->leaf_pages - stats->buffer_pages),
					  ratio((double) pages * BLCKSZ, (double) stats->entries),
					  ratio((double) stats->decimal_groups, (double) stats->groups),
					  Int64GetDatum(stats->inserts),
					  Int64GetDatum(stats->deletes),
					  ratio(stats->overlap_area, stats->leaf_area)};
	bool isnull[lengthof(values)] = {false};

	return HeapTupleGetDatum(heap_form_tuple(descriptor, values, isnull));
}

PG_FUNCTION_INFO_V1(frtree_stats);

Datum
frtree_stats(PG_FUNCTION_ARGS)
{
	FrtIndex index;
	Relation heap = frt_open_for(PG_GETARG_OID(0), FRT_TO_READ_KEYS, &index);
	Stats stats = {0};
	TupleDesc descriptor;
	Datum row;

	if (get_call_result_type(fcinfo, NULL, &descriptor) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	frt_walk(&index, BUFFER_LOCK_SHARE, count_node, &stats);
	row = stats_row(descriptor, &stats, RelationGetNumberOfBlocks(index.rel));
	frt_close(heap, &index);
	return row;
}
