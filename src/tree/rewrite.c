/*
 * rewrite.c
 *	  Choosing which pages of a node to repack, and replacing them.
 */
#include "postgres.h"

#include "pages/heap.h"
#include "pages/reader.h"
#include "pages/writer.h"
#include "tree/rewrite.h"
#include "tree/split.h"
#include "utils/memutils.h"

/* MergeAndSplit: a leaf that overlaps the repacked region by this much joins it. */
#define MERGE_OVERLAP 0.4

/* A leaf is rewritten once this share of it is deleted. */
#define DELETED_SHARE 0.25

/*
 * Input trees are packed together once a search of the buffer would read this many,
 * unless the buffer is past this share of its limit, and so will soon be flushed.
 */
#define MAX_DEPTH 3.5
#define LATE_SHARE 0.6

/*
 * Rewrites work in one block that the backend keeps, and touches only as needed.
 * Handing a flush's memory back to the system each time would double its cost.
 */
#define WORKSPACE_SIZE ((Size) 8 * 1024 * 1024)
static MemoryContext workspace;

typedef struct Rewrite
{
	MemoryContext outer;
	const FrtIndex *index;
	Relation heap;
	FrtNode *node;

	bool taken[FRT_MAX_CHILDREN];
	void *entries;
	FrtItem *items;
	Size count;
	Size pruned; /* entries left out because the heap has pruned their rows */
} Rewrite;

static void
begin(Rewrite *rewrite, const FrtIndex *index, Relation heap, FrtNode *node)
{
	Size most = frt_node_slots(node) + 1;

	if (workspace == NULL)
		workspace =
			GenerationContextCreate(TopMemoryContext, "frtree rewrite", WORKSPACE_SIZE,
									WORKSPACE_SIZE, 4 * WORKSPACE_SIZE);

	/* An error may have left something. */
	MemoryContextReset(workspace);
	*rewrite = (Rewrite){MemoryContextSwitchTo(workspace), index, heap, node};

	rewrite->entries = palloc(most * frt_entry_size(&index->layout));
	rewrite->items = palloc(most * sizeof(FrtItem));
}

/*
 * Take a child's live entries, less the suspects that the heap has pruned.
 *
 * To ask about every entry of a leaf would slow a table that only grows.  But once
 * some have proved pruned, rows are being replaced faster than VACUUM comes, and the
 * first entry of each group is asked about; if it is pruned, the rest are asked about
 * too.  The work so follows the share of dead entries, which are not packed and logged
 * again.
 */
static void
take(Rewrite *rewrite, int i, bool suspect_all)
{
	const FrtLayout *layout = &rewrite->index->layout;
	const FrtChild *child = &rewrite->node->children[i];
	FrtReader reader;
	uint32 weight;

	if (rewrite->taken[i])
		return;
	rewrite->taken[i] = true;
	frt_reader_lock(&reader, rewrite->index, child);
	weight = frt_page_used(BufferGetPage(reader.buffer)) * FRT_WEIGHT_UNIT /
			 Max(reader.nentries, 1);

	/* Packing shrinks an array of entries far more than it does records. */
	if (child->head.role == FRT_OPEN_PAGE)
		weight = rewrite->index->format == 1 ? weight / 5 : weight * 3 / 4;

	for (int g = 0; g < reader.ngroups; g++)
	{
		uint64 live =
			frt_reader_seek(&reader, g, NULL) & ~frt_child_marks(child, FRT_DELETED, g);
		uint64 suspects =
			suspect_all ? live : frt_child_marks(child, FRT_FOUND_DEAD, g);
		Size next = rewrite->count;
		int slot;

		frt_reader_decode(&reader, live, true,
						  frt_entry_at(layout, rewrite->entries, next));
		if (rewrite->pruned > 0 && suspects != live && live != 0 &&
			frt_row_is_pruned(rewrite->heap,
							  frt_entry_at(layout, rewrite->entries, next)))
			suspects = live;
		for_each_bit (slot, live)
		{
			const FrtEntry *entry = frt_entry_at(layout, rewrite->entries, next++);

			if ((suspects >> slot & 1) && frt_row_is_pruned(rewrite->heap, entry))
			{
				rewrite->pruned++;
				continue;
			}
			if (rewrite->count != next - 1)
				frt_entry_copy(layout,
							   frt_entry_at(layout, rewrite->entries, rewrite->count),
							   entry);
			rewrite->items[rewrite->count] = (FrtItem){0, rewrite->count, weight};
			rewrite->count++;
		}
	}
	UnlockReleaseBuffer(reader.buffer);
}

/* Forget found-dead marks, which are only hints, until the node fits. */
static bool
make_fit(const FrtIndex *index, FrtNode *node)
{
	for (int i = 0; i < node->head.nchildren && !frt_node_fits(index, node); i++)
		node->children[i].head.marks &= ~(1 << FRT_FOUND_DEAD);
	return frt_node_fits(index, node);
}

/* Pack what was taken into new pages. */
static FrtLeafWriter *
pack(Rewrite *rewrite, FrtRole role)
{
	FrtLeafWriter *writer = frt_leaf_writer(rewrite->index, rewrite->entries);

	writer->role = role;
	frt_cutter_survey(&writer->packer.cutter, rewrite->count);
	frt_cutter_measure(&writer->packer.cutter, rewrite->items, rewrite->count,
					   rewrite->index->priorities);
	frt_pack(&writer->packer, rewrite->items, rewrite->count);
	return writer;
}

/* Add the new pages to a private node.  If they do not fit, they are freed. */
static bool
adopt(const FrtLeafWriter *writer, FrtNode *node)
{
	bool fits = node->head.nchildren + writer->count <= FRT_MAX_CHILDREN;

	for (int i = 0; i < writer->count && fits; i++)
		node->children[node->head.nchildren++] = writer->written[i];
	fits = fits && make_fit(writer->index, node);
	for (int i = 0; i < writer->count && !fits; i++)
		frt_pages_free(writer->index, &writer->written[i].head.pointer, 1);
	return fits;
}

/* Pack what was taken, and put it in place of the pages that it came from. */
static bool
finish(Rewrite *rewrite, FrtRole role)
{
	const FrtIndex *index = rewrite->index;
	FrtNode *node = rewrite->node;
	FrtNode *result = frt_node_new(1);
	FrtPointer old[FRT_MAX_CHILDREN];
	int nold = 0;
	bool fits;

	memcpy(result, node, offsetof(FrtNode, children));
	result->head.nchildren = 0;
	for (int i = 0; i < node->head.nchildren; i++)
	{
		if (rewrite->taken[i])
			old[nold++] = node->children[i].head.pointer;
		else
			result->children[result->head.nchildren++] = node->children[i];
	}
	fits = adopt(pack(rewrite, role), result);
	if (fits)
	{
		frt_node_write(index, result, "switch");
		memcpy(node, result,
			   offsetof(FrtNode, children) + result->head.nchildren * sizeof(FrtChild));
		frt_pages_free(index, old, nold);
	}
	MemoryContextReset(MemoryContextSwitchTo(rewrite->outer));
	return fits;
}

bool
frt_copy_pages(const FrtIndex *index, FrtNode *node)
{
	Rewrite rewrite;
	bool fits;

	begin(&rewrite, index, NULL, node);
	for (int i = 0; i < node->head.nchildren; i++)
		take(&rewrite, i, false);
	node->head.nchildren = 0;
	fits = adopt(pack(&rewrite, FRT_LEAF), node);
	MemoryContextReset(MemoryContextSwitchTo(rewrite.outer));
	return fits;
}

static void
bounds_of_taken(const Rewrite *rewrite, FrtBounds *bounds)
{
	const FrtLayout *layout = &rewrite->index->layout;

	frt_bounds_clear(bounds);
	for (Size i = 0; i < rewrite->count; i++)
		frt_bounds_add(layout, bounds, frt_entry_at(layout, rewrite->entries, i));
}

/* Is it time to pack all input trees together with the open page, which is taken? */
static bool
is_too_deep(const Rewrite *rewrite)
{
	const FrtNode *node = rewrite->node;
	Size buffered = rewrite->count;
	double depth = 1;
	FrtBounds newest;

	/* Where entries arrive in order, as in time, the trees lie side by side. */
	bounds_of_taken(rewrite, &newest);
	for (int i = 0; i < node->head.nchildren; i++)
	{
		const FrtChild *child = &node->children[i];

		if (child->head.role != FRT_INPUT_TREE)
			continue;
		depth += frt_share_inside(&rewrite->index->layout, &newest, &child->bounds);
		buffered += child->head.count;
	}
	return depth >= MAX_DEPTH &&
		   (double) buffered < LATE_SHARE * rewrite->index->options.buffer_limit;
}

/* Would an input tree still fit one page with what has been taken? */
static bool
has_room(const Rewrite *rewrite, const FrtChild *child)
{
	Size count = child->head.count + rewrite->count;
	FrtReader reader;
	Size length;

	frt_reader_lock(&reader, rewrite->index, child);
	length = frt_body_length(BufferGetPage(reader.buffer));
	UnlockReleaseBuffer(reader.buffer);
	return length * count < (Size) child->head.count * FRT_BODY_CAPACITY * 15 / 16 &&
		   count < FRT_LEAF_ENTRIES * 7 / 8;
}

bool
frt_seal(const FrtIndex *index, Relation heap, FrtNode *node)
{
	Rewrite rewrite;
	bool take_all;
	int newest = -1;

	begin(&rewrite, index, heap, node);
	take(&rewrite, (int) (frt_node_open_page(node) - node->children), false);
	take_all = is_too_deep(&rewrite);
	for (int i = 0; i < node->head.nchildren; i++)
	{
		if (node->children[i].head.role != FRT_INPUT_TREE)
			continue;
		newest = i;
		if (take_all)
			take(&rewrite, i, false);
	}

	/* Top up the newest input tree, so that searches read few. */
	if (newest >= 0 && !take_all && has_room(&rewrite, &node->children[newest]))
		take(&rewrite, newest, false);
	return finish(&rewrite, FRT_INPUT_TREE);
}

static bool
is_largely_deleted(const FrtChild *child)
{
	return frt_child_count_marks(child, FRT_DELETED) >=
		   DELETED_SHARE * child->head.count;
}

/* Does a buffered entry fall in the leaf? */
static bool
is_touched(const Rewrite *rewrite, Size buffered, const FrtChild *leaf)
{
	const FrtLayout *layout = &rewrite->index->layout;

	for (Size i = 0; i < buffered; i++)
	{
		const FrtEntry *entry = frt_entry_at(layout, rewrite->entries, i);
		bool inside = (entry->kinds & ~leaf->bounds.kinds) == 0;

		for (int a = 0; a < layout->naxes; a++)
			inside &= frt_range_holds(leaf->bounds.axes[a],
									  entry->lanes[layout->axes[a].low]) |
					  !frt_axis_is_normal(&layout->axes[a], entry->kinds);
		if (inside)
			return true;
	}
	return false;
}

/* Take leaves until the new ones would overlap none that stays by much. */
static void
take_overlapping(Rewrite *rewrite, FrtBounds *region)
{
	const FrtLayout *layout = &rewrite->index->layout;
	const FrtNode *node = rewrite->node;

	for (int i = 0; i < node->head.nchildren; i++)
	{
		if (!rewrite->taken[i] && frt_share_inside(layout, &node->children[i].bounds,
												   region) >= MERGE_OVERLAP)
		{
			take(rewrite, i, false);
			frt_bounds_merge(layout, region, &node->children[i].bounds);
			i = -1;
		}
	}
}

bool
frt_flush(const FrtIndex *index, Relation heap, FrtNode *node)
{
	const FrtLayout *layout = &index->layout;
	Rewrite rewrite;
	FrtBounds region;
	Size buffered;
	bool will_split;

	begin(&rewrite, index, heap, node);
	for (int i = 0; i < node->head.nchildren; i++)
	{
		if (frt_child_is_buffer(&node->children[i]))
			take(&rewrite, i, true);
	}
	buffered = rewrite.count;
	bounds_of_taken(&rewrite, &region);

	/*
	 * Repacking everything before a split gives it a clean cut.  With further axes
	 * one is usually time, whose past is best left alone.
	 */
	will_split = layout->naxes == layout->nspatial &&
				 node->head.nchildren - 1 > frt_node_limit(index, 1);
	for (int i = 0; i < node->head.nchildren; i++)
	{
		const FrtChild *child = &node->children[i];

		if (!rewrite.taken[i] &&
			(will_split || child->head.marks & (1 << FRT_DELETED) ||
			 (child->head.count < FRT_GROUP_SIZE && buffered > 0) ||
			 is_touched(&rewrite, buffered, child)))
		{
			take(&rewrite, i, false);
			if (!child->head.outsized)
				frt_bounds_merge(layout, &region, &child->bounds);
		}
	}
	take_overlapping(&rewrite, &region);
	return finish(&rewrite, FRT_LEAF);
}

/* Are most of the node's entries in leaves that must be rewritten? */
static bool
is_mostly_spoilt(const FrtNode *node)
{
	int balance = 0;

	for (int i = 0; i < node->head.nchildren; i++)
	{
		const FrtChild *child = &node->children[i];

		if (child->head.role == FRT_LEAF)
			balance +=
				is_largely_deleted(child) ? child->head.count : -child->head.count;
	}
	return balance > 0;
}

bool
frt_compact(const FrtIndex *index, FrtNode *node)
{
	bool crowded = !make_fit(index, node);
	Rewrite rewrite;
	FrtBounds region;

	/*
	 * Either inserts will soon flush such a buffer, or they have ceased and VACUUM
	 * will.
	 */
	if (!crowded && 2 * frt_node_sealed(node) >= index->options.buffer_limit)
	{
		frt_node_write(index, node, "marks");
		return true;
	}

	/* Taking the buffer along costs little then, and spares a second rewrite. */
	if (is_mostly_spoilt(node) && frt_flush(index, NULL, node))
		return true;

	begin(&rewrite, index, NULL, node);
	frt_bounds_clear(&region);
	for (int i = 0; i < node->head.nchildren; i++)
	{
		const FrtChild *child = &node->children[i];

		if (crowded ? child->head.marks != 0
					: !frt_child_is_buffer(child) && is_largely_deleted(child))
		{
			Size before = rewrite.count;

			take(&rewrite, i, false);
			if (rewrite.count > before)
				frt_bounds_merge(&index->layout, &region, &child->bounds);
		}
	}
	take_overlapping(&rewrite, &region);
	if (finish(&rewrite, FRT_LEAF))
		return true;
	if (!crowded)
		frt_node_write(index, node, "marks");
	return !crowded;
}
