/*
 * rewrite.c
 *	  Choosing which pages of a node to repack, and replacing them.
 */
#include "postgres.h"

#include "pages/heap.h"
#include "pages/reader.h"
#include "pages/writer.h"
#include "tree/rewrite.h"
#include "utils/memutils.h"

/* MergeAndSplit: a leaf that overlaps the repacked region by this much joins it. */
#define MERGE_OVERLAP 0.4

/* A leaf is rewritten once this share of it is deleted. */
#define DELETED_SHARE 0.25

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
	weight = reader.entries ? frt_entry_size(layout) * FRT_WEIGHT_UNIT / 5
							: frt_body_length(BufferGetPage(reader.buffer)) *
								  FRT_WEIGHT_UNIT / Max(reader.nentries, 1);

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

/* Pack what was taken, and put it in place of the pages that it came from. */
static bool
finish(Rewrite *rewrite, FrtRole role)
{
	const FrtIndex *index = rewrite->index;
	FrtNode *node = rewrite->node;
	FrtNode *result = frt_node_new(1);
	FrtLeafWriter *writer = frt_leaf_writer(index, rewrite->entries);
	FrtPointer old[FRT_MAX_CHILDREN];
	int nold = 0;
	bool fits;

	writer->role = role;
	frt_cutter_survey(&writer->packer.cutter, rewrite->count);
	frt_cutter_measure(&writer->packer.cutter, rewrite->items, rewrite->count,
					   index->priorities);
	frt_pack(&writer->packer, rewrite->items, rewrite->count);

	memcpy(result, node, offsetof(FrtNode, children));
	result->head.nchildren = 0;
	for (int i = 0; i < node->head.nchildren; i++)
	{
		if (rewrite->taken[i])
			old[nold++] = node->children[i].head.pointer;
		else
			result->children[result->head.nchildren++] = node->children[i];
	}
	fits = result->head.nchildren + writer->count <= FRT_MAX_CHILDREN;
	for (int i = 0; i < writer->count && fits; i++)
		result->children[result->head.nchildren++] = writer->written[i];

	fits = fits && make_fit(index, result);
	if (fits)
	{
		frt_node_write(index, result, "switch");
		memcpy(node, result,
			   offsetof(FrtNode, children) + result->head.nchildren * sizeof(FrtChild));
		frt_pages_free(index, old, nold);
	}
	for (int i = 0; i < writer->count && !fits; i++)
		frt_pages_free(index, &writer->written[i].head.pointer, 1);

	MemoryContextReset(MemoryContextSwitchTo(rewrite->outer));
	return fits;
}

bool
frt_seal(const FrtIndex *index, Relation heap, FrtNode *node)
{
	Rewrite rewrite;

	begin(&rewrite, index, heap, node);
	for (int i = node->head.nchildren - 1; i >= 0; i--)
	{
		const FrtChild *child = &node->children[i];

		if (child->head.role == FRT_OPEN_PAGE)
			take(&rewrite, i, false);
		else if (child->head.role == FRT_INPUT_TREE)
		{
			/* Top up the newest input tree, so that searches read few. */
			FrtReader reader;
			Size length;

			frt_reader_lock(&reader, index, child);
			length = frt_body_length(BufferGetPage(reader.buffer));
			UnlockReleaseBuffer(reader.buffer);
			if (length * (child->head.count + rewrite.count) <
					(Size) child->head.count * FRT_BODY_CAPACITY * 15 / 16 &&
				child->head.count + rewrite.count < FRT_LEAF_ENTRIES * 7 / 8)
				take(&rewrite, i, false);
			break;
		}
	}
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

/* The share of a leaf's volume that lies in a region, on the axes that it has. */
static double
share_inside(const FrtLayout *layout, const FrtBounds *leaf, const FrtBounds *region)
{
	double share = (leaf->kinds & ~region->kinds) == 0;

	for (int a = 0; a < layout->naxes; a++)
	{
		FrtRange common = frt_range_intersect(leaf->axes[a], region->axes[a]);
		double length = frt_range_length(&layout->axes[a], leaf->axes[a]);

		if (leaf->axes[a].min > leaf->axes[a].max)
			continue;
		if (common.min > common.max)
			return 0;
		if (length > 0)
			share *= frt_range_length(&layout->axes[a], common) / length;
	}
	return share;
}

/* Take leaves until the new ones would overlap none that stays by much. */
static void
take_overlapping(Rewrite *rewrite, FrtBounds *region)
{
	const FrtLayout *layout = &rewrite->index->layout;
	const FrtNode *node = rewrite->node;

	for (int i = 0; i < node->head.nchildren; i++)
	{
		if (!rewrite->taken[i] &&
			share_inside(layout, &node->children[i].bounds, region) >= MERGE_OVERLAP)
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
	frt_bounds_clear(&region);
	for (Size i = 0; i < buffered; i++)
		frt_bounds_add(layout, &region, frt_entry_at(layout, rewrite.entries, i));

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

bool
frt_compact(const FrtIndex *index, FrtNode *node)
{
	bool crowded = !make_fit(index, node);
	Rewrite rewrite;
	FrtBounds region;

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
