/*
 * listings.c
 *	  frtree_buffer() and frtree_nodes(): boxes from inside an index.
 *
 * An index also holds the keys of uncommitted and of deleted rows, and a node's
 * bounds are made of keys.  So any caller but the owner gets boxes that are made
 * only of the rows that its snapshot sees.
 */
#include "postgres.h"

#include "funcapi.h"
#include "inspect/access.h"
#include "miscadmin.h"
#include "pages/reader.h"
#include "tree/walk.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/geo_decls.h"

/* An entry, copied out of a locked node. */
typedef struct Copy
{
	int child;
	bool deleted;
	ItemPointerData tid;
	FrtBounds bounds;
} Copy;

typedef struct Listing
{
	ReturnSetInfo *result;
	Relation heap;
	BlockNumber heap_blocks;
	bool for_owner;
	Datum insert;
	Datum delete;

	/* Of the node at hand. */
	int entries;
	Copy *copies;
	Size ncopies;
	Size room;
} Listing;

/* Copy a child's entries that are deleted, or else those that are not. */
static void
copy_entries(const FrtIndex *index, const FrtNode *node, int i, bool deleted,
			 Listing *listing)
{
	const FrtChild *child = &node->children[i];
	FrtGroupBuffer group;
	FrtReader reader;

	if (listing->ncopies + FRT_LEAF_ENTRIES > listing->room)
	{
		listing->room *= 2;
		listing->copies = repalloc(listing->copies, listing->room * sizeof(Copy));
	}
	frt_reader_lock(&reader, index, child);
	for (int g = 0; g < reader.ngroups; g++)
	{
		uint64 marks = frt_child_marks(child, FRT_DELETED, g);
		uint64 slots = frt_reader_seek(&reader, g, NULL) & (deleted ? marks : ~marks);
		int count = frt_reader_decode_keys(&reader, slots, &group);

		for (int e = 0; e < count; e++)
		{
			const FrtEntry *entry = frt_entry_at(&index->layout, &group, e);
			Copy *copy = &listing->copies[listing->ncopies++];

			copy->child = i;
			copy->deleted = deleted;
			ItemPointerSet(&copy->tid, entry->block, entry->offset);
			frt_bounds_of_entry(&index->layout, &copy->bounds, entry);
		}
	}
	UnlockReleaseBuffer(reader.buffer);
}

static bool
may_show(const FrtIndex *index, Listing *listing, const Copy *copy)
{
	CHECK_FOR_INTERRUPTS();
	return listing->for_owner ||
		   (!copy->deleted &&
			frt_sees_row(index, listing->heap, copy->tid, &listing->heap_blocks));
}

/* Both listings have four columns, one of them a box.  "bounds" may be NULL. */
static void
put_row(Listing *listing, Datum *values, int box_column, const FrtBounds *bounds)
{
	bool isnull[4] = {false};
	BOX box;

	isnull[box_column] = bounds == NULL || !(bounds->kinds & FRT_NORMAL(0));
	if (!isnull[box_column])
	{
		box = (BOX){
			.high = {frt_double(bounds->axes[0].max), frt_double(bounds->axes[1].max)},
			.low = {frt_double(bounds->axes[0].min), frt_double(bounds->axes[1].min)}};
		values[box_column] = BoxPGetDatum(&box);
	}
	tuplestore_putvalues(listing->result->setResult, listing->result->setDesc, values,
						 isnull);
}

static Datum
list_by_walk(FunctionCallInfo fcinfo, FrtNodeReader copy, FrtNodeReader use)
{
	FrtIndex index;
	Listing listing = {.result = (ReturnSetInfo *) fcinfo->resultinfo,
					   .heap = frt_open_for(PG_GETARG_OID(0), FRT_TO_READ_KEYS, &index),
					   .insert = CStringGetTextDatum("insert"),
					   .delete = CStringGetTextDatum("delete"),
					   .copies = palloc(FRT_LEAF_ENTRIES * sizeof(Copy)),
					   .room = FRT_LEAF_ENTRIES};

	listing.for_owner = frt_owns_relation(RelationGetRelid(index.rel));
	InitMaterializedSRF(fcinfo, 0);
	frt_walk_copying(&index, copy, use, &listing);
	frt_close(listing.heap, &index);
	return (Datum) 0;
}

static void
copy_pending(const FrtIndex *index, FrtNode *node, void *arg)
{
	Listing *listing = arg;

	listing->ncopies = 0;
	for (int i = 0; i < node->head.nchildren && node->head.level == 1; i++)
	{
		bool is_buffer = frt_child_is_buffer(&node->children[i]);

		if (is_buffer || node->children[i].head.marks != 0)
			copy_entries(index, node, i, !is_buffer, listing);
	}
}

static void
list_pending(const FrtIndex *index, FrtNode *node, void *arg)
{
	Listing *listing = arg;

	for (Size i = 0; i < listing->ncopies; i++)
	{
		const Copy *copy = &listing->copies[i];

		put_row(listing,
				(Datum[]){Int64GetDatum(node->pointer.block),
						  copy->deleted ? listing->delete : listing->insert,
						  PointerGetDatum(&copy->tid), 0},
				3, may_show(index, listing, copy) ? &copy->bounds : NULL);
	}
}

PG_FUNCTION_INFO_V1(frtree_buffer);

Datum
frtree_buffer(PG_FUNCTION_ARGS)
{
	return list_by_walk(fcinfo, copy_pending, list_pending);
}

static void
copy_node(const FrtIndex *index, FrtNode *node, void *arg)
{
	Listing *listing = arg;

	listing->ncopies = 0;
	listing->entries = node->head.nchildren;
	if (node->head.level > 1)
		return;
	listing->entries = frt_node_census(index, node).entries;
	for (int i = 0; i < node->head.nchildren && !listing->for_owner; i++)
		copy_entries(index, node, i, false, listing);
}

/* In our copy of the node.  An inner node has no rows, and is left with no bounds. */
static void
bound_visible_rows(const FrtIndex *index, FrtNode *node, Listing *listing)
{
	frt_bounds_clear(&node->bounds);
	for (int i = 0; i < node->head.nchildren; i++)
		frt_bounds_clear(&node->children[i].bounds);
	for (Size i = 0; i < listing->ncopies; i++)
	{
		const Copy *copy = &listing->copies[i];

		if (!may_show(index, listing, copy))
			continue;
		frt_bounds_merge(&index->layout, &node->bounds, &copy->bounds);
		frt_bounds_merge(&index->layout, &node->children[copy->child].bounds,
						 &copy->bounds);
	}
}

static void
put_node(Listing *listing, BlockNumber block, int level, const FrtBounds *bounds,
		 int entries)
{
	put_row(listing,
			(Datum[]){Int64GetDatum(block), Int32GetDatum(level), 0,
					  Int64GetDatum(entries)},
			2, bounds);
}

static void
list_node(const FrtIndex *index, FrtNode *node, void *arg)
{
	Listing *listing = arg;

	if (!listing->for_owner)
		bound_visible_rows(index, node, listing);
	put_node(listing, node->pointer.block, node->head.level, &node->bounds,
			 listing->entries);
	for (int i = 0; i < node->head.nchildren; i++)
	{
		const FrtChild *child = &node->children[i];

		if (child->head.role == FRT_LEAF)
			put_node(listing, child->head.pointer.block, 0, &child->bounds,
					 child->head.count - frt_child_count_marks(child, FRT_DELETED));
	}
}

PG_FUNCTION_INFO_V1(frtree_nodes);

Datum
frtree_nodes(PG_FUNCTION_ARGS)
{
	return list_by_walk(fcinfo, copy_node, list_node);
}
