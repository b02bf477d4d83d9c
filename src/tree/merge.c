/*
 * merge.c
 *	  Choosing sparse siblings, and merging them.  See merge.h for why that is safe.
 */
#include "postgres.h"

#include "packing/cut.h"
#include "pages/reader.h"
#include "storage/predicate.h"
#include "tree/merge.h"
#include "tree/reshape.h"
#include "tree/rewrite.h"
#include "tree/split.h"

/*
 * A node is sparse up to this share of its limit.  A split leaves at least a third,
 * and a merge at most a half, so neither undoes the other.
 */
#define SPARSE_SHARE 0.25

/* A merged node may newly cover no more than this share of a dense sibling. */
#define MAX_INTRUSION 0.5

/* What is known of a parent's children.  It is out of date, and only guides. */
typedef struct Family
{
	FrtNode *parent; /* an unlocked copy */
	double units[FRT_MAX_AXES];
	bool is_sparse[FRT_MAX_CHILDREN];
	bool is_spent[FRT_MAX_CHILDREN]; /* it has been tried in a merge */
} Family;

/* The leaves that a locked node's entries would fill, judged by its fullest page. */
static double
leaves_needed(const FrtIndex *index, const FrtNode *node)
{
	const FrtChild *fullest = &node->children[0];
	FrtReader reader;
	double share;

	if (node->head.nchildren == 0)
		return 0;
	for (int i = 1; i < node->head.nchildren; i++)
	{
		if (node->children[i].head.count > fullest->head.count)
			fullest = &node->children[i];
	}
	frt_reader_lock(&reader, index, fullest);
	share = (double) frt_page_used(BufferGetPage(reader.buffer)) / FRT_BODY_CAPACITY /
			Max(reader.nentries, 1);
	UnlockReleaseBuffer(reader.buffer);
	return frt_node_census(index, node).entries * Max(share, 1.0 / FRT_LEAF_ENTRIES);
}

static bool
is_sparse(const FrtIndex *index, const FrtNode *node)
{
	int level = node->head.level;

	return node->head.removed_at == 0 &&
		   (level == 1 ? leaves_needed(index, node) : node->head.nchildren) <=
			   SPARSE_SHARE * frt_node_limit(index, level);
}

/* Only VACUUM frees a node, so one that it has learnt of is still there. */
static FrtNode *
lock_known(const FrtIndex *index, FrtPointer pointer, int level, int mode)
{
	FrtNode *node = frt_node_lock(index, pointer, level, mode);

	if (node == NULL)
		frt_corrupt(index, pointer.block, "The page is not the expected node.");
	return node;
}

/* A new node, not yet in a page, with all that two locked nodes have; or NULL. */
static FrtNode *
combine(const FrtIndex *index, FrtNode *const *old)
{
	FrtNode *node;

	if (old[0]->head.nchildren + old[1]->head.nchildren > FRT_MAX_CHILDREN)
		return NULL;
	node = frt_node_new(old[0]->head.level);
	for (int k = 0; k < 2; k++)
	{
		memcpy(node->children + node->head.nchildren, old[k]->children,
			   old[k]->head.nchildren * sizeof(FrtChild));
		node->head.nchildren += old[k]->head.nchildren;
		node->head.child_splits =
			Max(node->head.child_splits, old[k]->head.child_splits);
	}
	if (node->head.level == 1 && !frt_copy_pages(index, node))
	{
		frt_node_release(node);
		return NULL;
	}
	frt_node_fit_bounds(index, node);
	return node;
}

/* Put the new node in the place of the old ones.  Those and the parent are locked. */
static void
replace(const FrtIndex *index, FrtNode *parent, FrtNode *const *old, FrtNode *node)
{
	FrtChild *link = frt_node_find(parent, old[0]->pointer);
	GenericXLogState *record;

	Assert(frt_bounds_cover(&index->layout, &parent->bounds, &node->bounds));
	frt_node_allocate(index, node);
	link->head.pointer = node->pointer;
	link->bounds = node->bounds;
	frt_node_remove(parent, frt_node_find(parent, old[1]->pointer));

	record = frt_record_start(index, "merge");
	frt_node_register(index, record, parent);
	frt_node_register(index, record, node);
	for (int k = 0; k < 2; k++)
	{
		frt_node_register_removed(index, record, old[k]);
		PredicateLockPageSplit(index->rel, old[k]->pointer.block, node->pointer.block);
	}
	PredicateLockPageSplit(index->rel, parent->pointer.block, node->pointer.block);
	GenericXLogFinish(record);
}

/*
 * Merge two nodes if they are still siblings, and sparse.  A parent that lists both is
 * in the tree or is marked as removed: one that is unlinked unmarked has one child.
 * Nobody else locks two siblings, and whoever holds one waits for no other node but
 * its descendants, so their order does not matter.
 */
static bool
merge_pair(const FrtIndex *index, FrtPointer pointer, int level, const FrtPointer *pair)
{
	FrtNode *node = NULL;
	FrtNode *parent;
	FrtNode *old[2];

	frt_lock_reshaping(index);
	parent = lock_known(index, pointer, level, BUFFER_LOCK_EXCLUSIVE);
	Assert(!frt_pointer_equal(pair[0], pair[1]));
	if (parent->head.removed_at == 0 && frt_node_find(parent, pair[0]) != NULL &&
		frt_node_find(parent, pair[1]) != NULL)
	{
		for (int k = 0; k < 2; k++)
			old[k] = frt_node_lock_child(index, parent, frt_node_find(parent, pair[k]),
										 BUFFER_LOCK_EXCLUSIVE);
		if (is_sparse(index, old[0]) && is_sparse(index, old[1]))
			node = combine(index, old);
		if (node != NULL)
		{
			replace(index, parent, old, node);
			frt_node_release(node);
		}
		frt_node_release(old[0]);
		frt_node_release(old[1]);
	}
	frt_node_release(parent);
	frt_unlock_reshaping(index);
	return node != NULL;
}

/* Would searches of a dense sibling's ground have to read the merged node too? */
static bool
intrudes(const FrtIndex *index, const Family *family, const FrtBounds *first,
		 const FrtBounds *second, const FrtBounds *both)
{
	const FrtLayout *layout = &index->layout;

	for (int i = 0; i < family->parent->head.nchildren; i++)
	{
		const FrtBounds *dense = &family->parent->children[i].bounds;

		if (!family->is_sparse[i] && frt_share_inside(layout, dense, both) >
										 frt_share_inside(layout, dense, first) +
											 frt_share_inside(layout, dense, second) +
											 MAX_INTRUSION)
			return true;
	}
	return false;
}

/* The sparse sibling with which a child would make the smallest node, or -1. */
static int
choose_partner(const FrtIndex *index, const Family *family, int i)
{
	const FrtChild *children = family->parent->children;
	double least = 0;
	int best = -1;

	for (int j = 0; j < family->parent->head.nchildren; j++)
	{
		FrtBounds both = children[i].bounds;
		double margin;

		if (!family->is_sparse[j] || family->is_spent[j] ||
			children[j].head.outsized != children[i].head.outsized ||
			frt_pointer_equal(children[j].head.pointer, children[i].head.pointer))
			continue;
		frt_bounds_merge(&index->layout, &both, &children[j].bounds);
		margin = frt_margin(&index->layout, family->units, &both);
		if ((best < 0 || margin < least) &&
			!intrudes(index, family, &children[i].bounds, &children[j].bounds, &both))
		{
			best = j;
			least = margin;
		}
	}
	return best;
}

/*
 * Merge each sparse child of a node at most once, and say whether any was.  Pairing
 * them off in rounds copies an entry fewer times than one node that takes in the rest.
 */
static bool
merge_round(const FrtIndex *index, FrtPointer pointer, int level)
{
	Family family = {lock_known(index, pointer, level, BUFFER_LOCK_SHARE)};
	FrtNode *parent = family.parent;
	bool merged = false;

	frt_node_unlock(parent);
	frt_units_of(&index->layout, &parent->bounds, index->priorities, family.units);
	for (int i = 0; i < parent->head.nchildren; i++)
	{
		FrtNode *child;

		frt_vacuum_delay();
		child = lock_known(index, parent->children[i].head.pointer,
						   parent->head.level - 1, BUFFER_LOCK_SHARE);
		family.is_sparse[i] = is_sparse(index, child);
		frt_node_release(child);
	}

	for (int i = 0; i < parent->head.nchildren; i++)
	{
		int j = family.is_sparse[i] && !family.is_spent[i]
					? choose_partner(index, &family, i)
					: -1;

		if (j < 0)
			continue;
		frt_vacuum_delay();
		family.is_spent[i] = family.is_spent[j] = true;
		merged |= merge_pair(index, pointer, level,
							 (FrtPointer[]){parent->children[i].head.pointer,
											parent->children[j].head.pointer});
	}
	frt_node_release(parent);
	return merged;
}

/*
 * Merge within the subtree of an inner node, from the bottom up.  A merge of inner
 * nodes makes siblings of their children, so the subtree is then gone through again.
 * A node that a split adds meanwhile waits for the next VACUUM.
 */
static void
merge_below(const FrtIndex *index, FrtPointer pointer, int level)
{
	do
	{
		FrtNode *node = lock_known(index, pointer, level, BUFFER_LOCK_SHARE);

		frt_node_unlock(node);
		for (int i = 0; i < node->head.nchildren && node->head.level > 2; i++)
			merge_below(index, node->children[i].head.pointer, node->head.level - 1);
		frt_node_release(node);
	} while (merge_round(index, pointer, level));
}

void
frt_merge_sparse_nodes(const FrtIndex *index)
{
	if (index->format > 1)
		merge_below(index, FRT_ROOT, FRT_ANY_LEVEL);
}
