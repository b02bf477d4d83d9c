/*
 * reshape.c
 *	  Changes to the shape of the tree.
 *
 * A node does not point to its parent, so a change first finds the node's path,
 * holding no page, and then locks the end of it.  Had another change come between,
 * the parent might have split, been unlinked or, as the root, grown a level.  So a
 * heavyweight lock on the meta page, held throughout, puts all changes in sequence.
 * They are rare, and the wait for it can be cancelled.
 *
 * Searches, appends, flushes and widenings do not take that lock, as none of them
 * spoils a path: they leave each node under its parent, and within its link there.
 * Against them, pages are locked from the top down.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "pages/reader.h"
#include "storage/predicate.h"
#include "tree/path.h"
#include "tree/reshape.h"
#include "tree/split.h"

static void reshape(const FrtIndex *index, FrtPointer pointer, bool force_split);

/* Find what an open page really covers.  The node's exclusive lock keeps that true. */
static void
measure_open_page(const FrtIndex *index, FrtChild *child)
{
	FrtReader reader;

	frt_reader_lock(&reader, index, child);
	frt_bounds_clear(&child->bounds);
	for (int g = 0; g < reader.ngroups; g++)
	{
		int slot;

		for_each_bit (slot, frt_reader_seek(&reader, g, NULL))
			frt_bounds_add(&index->layout, &child->bounds,
						   frt_reader_open_entry(&reader, slot));
	}
	UnlockReleaseBuffer(reader.buffer);
}

static bool
is_overgrown(const FrtIndex *index, const FrtNode *node)
{
	return frt_node_count(node, node->head.level == 1 ? FRT_LEAF : FRT_SUBTREE) >
		   frt_node_limit(index, node->head.level);
}

/* Few nodes are for outsized objects; once there is one, inserts send them there. */
static bool
may_set_apart(const FrtIndex *index, const FrtNode *parent, const FrtChild *link,
			  const FrtNode *node)
{
	int outsized = 0;

	for (int i = 0; i < parent->head.nchildren; i++)
		outsized += parent->children[i].head.outsized;
	return !link->head.outsized && 8 * outsized < parent->head.nchildren &&
		   (node->head.level == 1 || is_overgrown(index, node));
}

/* Most changes below leave the root's own bounds alone; spare it an exclusive lock. */
static bool
root_is_in_shape(const FrtIndex *index)
{
	FrtNode *root = frt_node_lock_root(index, BUFFER_LOCK_SHARE);
	bool in_shape = !frt_node_fit_bounds(index, root) && !is_overgrown(index, root);

	frt_node_release(root);
	return in_shape;
}

/* The root never moves: its children go to a new node, which then splits. */
static void
reshape_root(const FrtIndex *index)
{
	FrtNode *root = frt_node_lock_root(index, BUFFER_LOCK_EXCLUSIVE);
	bool shrank = frt_node_fit_bounds(index, root);
	GenericXLogState *record;
	FrtNode *lower;
	FrtPointer pointer;

	if (!is_overgrown(index, root) || root->head.level == FRT_MAX_LEVEL)
	{
		if (shrank)
			frt_node_write(index, root, "bounds");
		frt_node_release(root);
		return;
	}

	lower = memcpy(palloc(sizeof(FrtNode)), root, sizeof(FrtNode));
	frt_node_allocate(index, lower);
	pointer = lower->pointer;
	root->head.level++;
	root->head.nchildren = 0;
	frt_node_add(root, FRT_SUBTREE, pointer, &lower->bounds);

	record = frt_record_start(index, "split");
	frt_node_register(index, record, root);
	frt_node_register(index, record, lower);
	PredicateLockPageSplit(index->rel, FRT_ROOT.block, pointer.block);
	GenericXLogFinish(record);
	frt_node_release(lower);
	frt_node_release(root);
	reshape(index, pointer, false);
}

/* Move the children from "stay" on to a new right sibling. */
static FrtPointer
split(const FrtIndex *index, FrtNode *parent, FrtChild *link, FrtNode *node, int stay,
	  bool outsized)
{
	FrtNode *sibling = frt_node_new(node->head.level);
	GenericXLogState *record;
	FrtPointer pointer;

	sibling->head = node->head;
	sibling->head.nchildren -= stay;
	memcpy(sibling->children, node->children + stay,
		   sibling->head.nchildren * sizeof(FrtChild));
	frt_node_fit_bounds(index, sibling);
	frt_node_allocate(index, sibling);
	pointer = sibling->pointer;

	node->head.nchildren = stay;
	node->head.right = pointer;
	node->head.last_split = ++parent->head.child_splits;
	frt_node_fit_bounds(index, node);

	/* Next to its sibling, to keep a full scan in spatial order. */
	frt_node_add(parent, FRT_SUBTREE, pointer, &sibling->bounds);
	memmove(link + 1, link,
			(&parent->children[parent->head.nchildren - 1] - link) * sizeof(FrtChild));
	link[0].bounds = node->bounds;
	link[1].bounds = sibling->bounds;
	link[1].head.pointer = pointer;
	link[1].head.outsized |= outsized;

	record = frt_record_start(index, "split");
	frt_node_register(index, record, parent);
	frt_node_register(index, record, node);
	frt_node_register(index, record, sibling);
	PredicateLockPageSplit(index->rel, node->pointer.block, pointer.block);
	GenericXLogFinish(record);
	frt_node_release(sibling);
	return pointer;
}

/*
 * Unlink an empty classification node, with the ancestors that have no other
 * child.  VACUUM retires those later.  The tree's last node stays.
 */
static void
unlink_empty(const FrtIndex *index, const FrtPath *path)
{
	FrtNode *chain[FRT_MAX_LEVEL];
	int last = path->length - 1;
	int top;

	for (top = last - 1; top >= 0; top--)
	{
		chain[top] = frt_path_lock(index, path, top, BUFFER_LOCK_EXCLUSIVE);
		if (chain[top]->head.nchildren > 1)
			break;
		frt_node_release(chain[top]);
	}
	if (top < 0)
		return;
	for (int depth = top + 1; depth <= last; depth++)
		chain[depth] = frt_path_lock(index, path, depth, BUFFER_LOCK_EXCLUSIVE);

	if (chain[last]->head.nchildren == 0)
	{
		GenericXLogState *record = frt_record_start(index, "unlink");

		frt_node_remove(chain[top], frt_node_find(chain[top], path->nodes[top + 1]));
		frt_node_register(index, record, chain[top]);
		frt_node_register_removed(index, record, chain[last]);
		GenericXLogFinish(record);
	}
	for (int depth = top; depth <= last; depth++)
		frt_node_release(chain[depth]);
	reshape(index, path->nodes[top], false);
}

static void
reshape(const FrtIndex *index, FrtPointer pointer, bool force_split)
{
	FrtPointer sibling = {InvalidBlockNumber, 0};
	FrtNode *parent;
	FrtNode *node;
	FrtChild *link;
	FrtPath path;
	bool changed;
	bool outsized;
	int count;
	int stay;

	check_stack_depth();
	if (pointer.block == FRT_ROOT.block)
	{
		if (!root_is_in_shape(index))
			reshape_root(index);
		return;
	}
	if (!frt_path_find(index, pointer, &path))
		return;

	parent = frt_path_lock(index, &path, path.length - 2, BUFFER_LOCK_EXCLUSIVE);
	if (is_overgrown(index, parent))
	{
		/* An earlier error left it so; it needs room for a sibling. */
		frt_node_release(parent);
		reshape(index, path.nodes[path.length - 2], false);
		if (!frt_path_find(index, pointer, &path))
			return;
		parent = frt_path_lock(index, &path, path.length - 2, BUFFER_LOCK_EXCLUSIVE);
	}
	link = frt_node_find(parent, pointer);
	node = frt_node_lock_child(index, parent, link, BUFFER_LOCK_EXCLUSIVE);
	if (frt_node_open_page(node) != NULL)
		measure_open_page(index, frt_node_open_page(node));

	count = node->head.nchildren;
	stay = may_set_apart(index, parent, link, node) ? frt_split_outsized(node) : count;
	outsized = stay < count;
	if (!outsized && count > 1 && (force_split || is_overgrown(index, node)))
		stay = frt_split_evenly(index, node, path.units);

	changed = stay < count || frt_node_fit_bounds(index, node);
	if (stay < count)
		sibling = split(index, parent, link, node, stay, outsized);
	else if (changed)
	{
		GenericXLogState *record = frt_record_start(index, "bounds");

		link->bounds = node->bounds;
		frt_node_register(index, record, parent);
		frt_node_register(index, record, node);
		GenericXLogFinish(record);
	}
	frt_node_release(node);
	frt_node_release(parent);

	if (count == 0)
		unlink_empty(index, &path);
	if (changed)
		reshape(index, path.nodes[path.length - 2], false);
	if (BlockNumberIsValid(sibling.block))
	{
		reshape(index, pointer, false);
		reshape(index, sibling, false);
	}
}

void
frt_lock_reshaping(const FrtIndex *index)
{
	LockPage(index->rel, FRT_META_BLOCK, ExclusiveLock);
}

void
frt_unlock_reshaping(const FrtIndex *index)
{
	UnlockPage(index->rel, FRT_META_BLOCK, ExclusiveLock);
}

static void
reshape_in_turn(const FrtIndex *index, FrtPointer pointer, bool force_split)
{
	frt_lock_reshaping(index);
	reshape(index, pointer, force_split);
	frt_unlock_reshaping(index);
}

/*
 * Would reshape() leave this classification node as it is?  If the answer is soon
 * out of date, whoever flushed the node since will ask again.
 */
static bool
is_in_shape(const FrtIndex *index, FrtPointer pointer)
{
	FrtNode *node = frt_node_lock(index, pointer, 1, BUFFER_LOCK_SHARE);
	bool in_shape;

	if (node == NULL)
		return true;
	if (frt_node_open_page(node) != NULL)
		measure_open_page(index, frt_node_open_page(node));
	in_shape = node->head.nchildren > 0 && !is_overgrown(index, node) &&
			   frt_split_outsized(node) == node->head.nchildren &&
			   !frt_node_fit_bounds(index, node);
	frt_node_release(node);
	return in_shape;
}

void
frt_reshape(const FrtIndex *index, FrtPointer pointer)
{
	if (!is_in_shape(index, pointer))
		reshape_in_turn(index, pointer, false);
}

void
frt_force_split(const FrtIndex *index, FrtPointer pointer)
{
	reshape_in_turn(index, pointer, true);
}
