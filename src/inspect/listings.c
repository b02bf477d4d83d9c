/*
 * listings.c
 *	  frtree_buffer() and frtree_nodes(): boxes from inside an index.
 */
#include "postgres.h"

#include "funcapi.h"
#include "inspect/access.h"
#include "pages/reader.h"
#include "tree/walk.h"
#include "utils/builtins.h"
#include "utils/geo_decls.h"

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
				frt_bounds_of_entry(&index->layout, &bounds, &buffer.entry);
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
