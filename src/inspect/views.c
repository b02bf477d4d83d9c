/*
 * views.c
 *	  SQL functions that show an index's buffers, nodes and cache, and flush it.
 */
#include "postgres.h"

#include "funcapi.h"
#include "inspect/access.h"
#include "mapping/cache.h"
#include "packing/cut.h"
#include "storage/reader.h"
#include "tree/reshape.h"
#include "tree/rewrite.h"
#include "tree/walk.h"
#include "utils/builtins.h"
#include "utils/geo_decls.h"

typedef struct Flush
{
	Relation heap;
	int64 applied;
	FrtPointer too_full; /* a node that must split first */
} Flush;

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

/* Both set-returning walks yield four columns, one of them a box. */
static void
put_row(ReturnSetInfo *result, Datum *values, int box_column, const FrtBounds *bounds)
{
	BOX box = {
		.high = {frt_double(bounds->axes[0].max), frt_double(bounds->axes[1].max)},
		.low = {frt_double(bounds->axes[0].min), frt_double(bounds->axes[1].min)}};
	bool isnull[4] = {false};

	values[box_column] = BoxPGetDatum(&box);
	isnull[box_column] = !(bounds->kinds & FRT_NORMAL(0));
	tuplestore_putvalues(result->setResult, result->setDesc, values, isnull);
}

static Datum
list_by_walk(FunctionCallInfo fcinfo, FrtNodeCallback callback)
{
	FrtIndex index;
	Relation heap = frt_open_for(PG_GETARG_OID(0), FRT_TO_READ_KEYS, &index);

	InitMaterializedSRF(fcinfo, 0);
	frt_walk(&index, BUFFER_LOCK_SHARE, callback, fcinfo->resultinfo);
	frt_close(heap, &index);
	return (Datum) 0;
}

static bool
list_pending(const FrtIndex *index, FrtNode *node, void *result)
{
	for (int i = 0; i < node->head.nchildren && node->head.level == 1; i++)
	{
		const FrtChild *child = &node->children[i];
		bool is_buffer = frt_child_is_buffer(child);
		Datum operation;
		FrtReader reader;

		if (!is_buffer && child->head.marks == 0)
			continue;
		operation = CStringGetTextDatum(is_buffer ? "insert" : "delete");
		frt_reader_lock(&reader, index, child);
		for (int g = 0; g < reader.ngroups; g++)
		{
			uint64 deleted = frt_child_marks(child, FRT_DELETED, g);
			int slot;

			for_each_bit (slot, frt_reader_seek(&reader, g, NULL) &
									(is_buffer ? ~deleted : deleted))
			{
				FrtEntryBuffer buffer;
				FrtBounds bounds;
				ItemPointerData tid;

				frt_reader_decode(&reader, UINT64CONST(1) << slot, true, &buffer);
				frt_bounds_of_entry(&index->shape, &bounds, &buffer.entry);
				ItemPointerSet(&tid, buffer.entry.block, buffer.entry.offset);
				put_row(result,
						(Datum[]){Int64GetDatum(node->pointer.block), operation,
								  PointerGetDatum(&tid), 0},
						3, &bounds);
			}
		}
		UnlockReleaseBuffer(reader.buffer);
	}
	return false;
}

PG_FUNCTION_INFO_V1(frtree_buffer);

Datum
frtree_buffer(PG_FUNCTION_ARGS)
{
	return list_by_walk(fcinfo, list_pending);
}

static void
put_node(ReturnSetInfo *result, BlockNumber block, int level, const FrtBounds *bounds,
		 int entries)
{
	put_row(result,
			(Datum[]){Int64GetDatum(block), Int32GetDatum(level), 0,
					  Int64GetDatum(entries)},
			2, bounds);
}

static bool
list_node(const FrtIndex *index, FrtNode *node, void *result)
{
	put_node(result, node->pointer.block, node->head.level, &node->bounds,
			 node->head.level > 1 ? node->head.nchildren
								  : frt_node_census(index, node).entries);
	for (int i = 0; i < node->head.nchildren; i++)
	{
		const FrtChild *child = &node->children[i];

		if (child->head.role == FRT_LEAF)
			put_node(result, child->head.pointer.block, 0, &child->bounds,
					 child->head.count - frt_child_count_marks(child, FRT_DELETED));
	}
	return false;
}

PG_FUNCTION_INFO_V1(frtree_nodes);

Datum
frtree_nodes(PG_FUNCTION_ARGS)
{
	return list_by_walk(fcinfo, list_node);
}

static double
common_area(const FrtShape *shape, const FrtBounds *a, const FrtBounds *b)
{
	return frt_range_length(&shape->axes[0],
							frt_range_intersect(a->axes[0], b->axes[0])) *
		   frt_range_length(&shape->axes[1],
							frt_range_intersect(a->axes[1], b->axes[1]));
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

		stats->leaf_area += common_area(&index->shape, &child->bounds, &child->bounds);
		for (int j = 0; j < i; j++)
			stats->overlap_area +=
				common_area(&index->shape, &child->bounds, &node->children[j].bounds);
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

PG_FUNCTION_INFO_V1(frtree_cache);

Datum
frtree_cache(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	List *usages = frt_cache_usage();
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	foreach (cell, usages)
	{
		const FrtCacheUsage *usage = lfirst(cell);
		Oid index = frt_relation_of_storage(usage->tablespace, usage->storage);
		Datum values[] = {ObjectIdGetDatum(index), Int64GetDatum(usage->entries),
						  Int64GetDatum(usage->bytes),
						  Int64GetDatum((int64) usage->counts.hits),
						  Int64GetDatum((int64) usage->counts.misses)};
		bool isnull[lengthof(values)] = {!OidIsValid(index)};

		tuplestore_putvalues(result->setResult, result->setDesc, values, isnull);
	}
	return (Datum) 0;
}

static bool
flush_node(const FrtIndex *index, FrtNode *node, void *arg)
{
	Flush *flush = arg;
	FrtCensus census;

	if (node->head.level > 1)
		return false;
	census = frt_node_census(index, node);
	if (census.deletes == 0 && frt_node_count(node, FRT_LEAF) == node->head.nchildren)
		return false;
	if (frt_flush(index, flush->heap, node))
		flush->applied += census.buffered + census.deletes;
	else if (node->head.nchildren > 1)
		flush->too_full = node->pointer;
	return true;
}

PG_FUNCTION_INFO_V1(frtree_flush);

Datum
frtree_flush(PG_FUNCTION_ARGS)
{
	FrtIndex index;
	Flush flush = {.heap = frt_open_for(PG_GETARG_OID(0), FRT_TO_MAINTAIN, &index)};

	for (;;)
	{
		flush.too_full.block = InvalidBlockNumber;
		frt_walk(&index, BUFFER_LOCK_EXCLUSIVE, flush_node, &flush);
		if (!BlockNumberIsValid(flush.too_full.block))
			break;
		frt_force_split(&index, flush.too_full);
	}
	frt_close(flush.heap, &index);
	PG_RETURN_INT64(flush.applied);
}
