/*
 * node.c
 *	  Nodes in private memory: locking, changing and writing them.
 */
#include "postgres.h"

#include "access/transam.h"
#include "pages/versions.h"
#include "pages/node.h"
#include "port/pg_bitutils.h"

int
frt_child_count_marks(const FrtChild *child, FrtMark mark)
{
	int count = 0;

	for (int g = 0; child->head.marks && g < child->head.ngroups; g++)
		count += pg_popcount64(frt_child_marks(child, mark, g));
	return count;
}

FrtNode *
frt_node_new(int level)
{
	FrtNode *node = palloc(sizeof(FrtNode));

	memset(node, 0, offsetof(FrtNode, children));
	node->head.level = level;
	frt_bounds_clear(&node->bounds);
	return node;
}

FrtChild *
frt_node_add(FrtNode *node, FrtRole role, FrtPointer pointer, const FrtBounds *bounds)
{
	FrtChild *child;

	if (node->head.nchildren >= FRT_MAX_CHILDREN)
		elog(ERROR, "frtree node has too many children");
	child = &node->children[node->head.nchildren++];
	child->head = (FrtChildHead){.pointer = pointer, .role = role};
	child->bounds = *bounds;
	return child;
}

void
frt_node_remove(FrtNode *node, FrtChild *child)
{
	FrtChild *last = &node->children[--node->head.nchildren];

	memmove(child, child + 1, (last - child) * sizeof(FrtChild));
}

FrtChild *
frt_node_find(FrtNode *node, FrtPointer pointer)
{
	for (int i = 0; i < node->head.nchildren; i++)
	{
		if (frt_pointer_equal(node->children[i].head.pointer, pointer))
			return &node->children[i];
	}
	return NULL;
}

FrtChild *
frt_node_open_page(FrtNode *node)
{
	for (int i = 0; i < node->head.nchildren; i++)
	{
		if (node->children[i].head.role == FRT_OPEN_PAGE)
			return &node->children[i];
	}
	return NULL;
}

bool
frt_node_fit_bounds(const FrtIndex *index, FrtNode *node)
{
	FrtBounds old = node->bounds;

	frt_bounds_clear(&node->bounds);
	for (int i = 0; i < node->head.nchildren; i++)
		frt_bounds_merge(&index->layout, &node->bounds, &node->children[i].bounds);
	return !frt_bounds_cover(&index->layout, &node->bounds, &old);
}

int
frt_node_sealed(const FrtNode *node)
{
	int count = 0;

	for (int i = 0; i < node->head.nchildren; i++)
	{
		const FrtChild *child = &node->children[i];

		if (child->head.role == FRT_INPUT_TREE)
			count += child->head.count - frt_child_count_marks(child, FRT_DELETED);
	}
	return count;
}

Size
frt_node_slots(const FrtNode *node)
{
	Size slots = 0;

	for (int i = 0; i < node->head.nchildren; i++)
		slots += (Size) node->children[i].head.ngroups * FRT_GROUP_SIZE;
	return slots;
}

int
frt_node_limit(const FrtIndex *index, int level)
{
	return Min(index->options.node_leaves * (level == 1 ? 1 : 4),
			   frt_node_capacity(index) * 7 / 8);
}

FrtNode *
frt_node_lock(const FrtIndex *index, FrtPointer pointer, int level, int mode)
{
	Buffer buffer = frt_page_lock(index, pointer.block, mode);
	FrtNode *node;

	if (!frt_page_is(BufferGetPage(buffer), FRT_PAGE_NODE, pointer))
	{
		UnlockReleaseBuffer(buffer);
		return NULL;
	}
	frt_page_verify(index, buffer);
	node = frt_node_new(level);
	node->buffer = buffer;
	node->pointer = pointer;
	if (!frt_node_unpack(index, BufferGetPage(buffer), node))
		frt_corrupt(index, pointer.block, "The node's list of children is invalid.");

	/* Levels fall on the way down, so no descent can run in circles. */
	if (level == FRT_ANY_LEVEL
			? node->head.level < 2 || node->head.level > FRT_MAX_LEVEL
			: node->head.level != level)
		frt_corrupt(index, pointer.block, "The node is at the wrong level.");
	return node;
}

FrtNode *
frt_node_lock_root(const FrtIndex *index, int mode)
{
	FrtNode *root = frt_node_lock(index, FRT_ROOT, FRT_ANY_LEVEL, mode);

	if (root == NULL)
		frt_corrupt(index, FRT_ROOT.block, "The page is not the root.");
	return root;
}

FrtNode *
frt_node_lock_child(const FrtIndex *index, const FrtNode *parent, const FrtChild *child,
					int mode)
{
	FrtNode *node =
		frt_node_lock(index, child->head.pointer, parent->head.level - 1, mode);

	if (node == NULL || node->head.removed_at != 0)
		frt_corrupt(index, child->head.pointer.block,
					"The page is not the node that its parent points to.");
	return node;
}

void
frt_node_unlock(FrtNode *node)
{
	if (BufferIsValid(node->buffer))
		UnlockReleaseBuffer(node->buffer);
	node->buffer = InvalidBuffer;
}

void
frt_node_release(FrtNode *node)
{
	frt_node_unlock(node);
	pfree(node);
}

void
frt_node_fill(const FrtIndex *index, const FrtNode *node, Page page)
{
	PGAlignedBlock body;

	if (!frt_node_fits(index, node))
		elog(ERROR, "frtree node does not fit its page");
	frt_page_fill(page, FRT_PAGE_NODE, node->pointer.stamp, body.data,
				  frt_node_pack(index, node, body.data));
}

void
frt_node_register(const FrtIndex *index, GenericXLogState *record, const FrtNode *node)
{
	bool is_new = frt_page_head(BufferGetPage(node->buffer))->kind == FRT_PAGE_FREE;

	frt_node_fill(index, node,
				  is_new ? frt_record_new_page(record, node->buffer)
						 : GenericXLogRegisterBuffer(record, node->buffer, 0));
	frt_version_advance(index, node->pointer.block);
}

/*
 * The page may be reused once every snapshot is newer than this XID, so no newer one
 * must find a way to it.  Registering the parent has spoilt its cached pieces, and its
 * page stays locked until the link is gone.  Read any earlier, the XID could precede a
 * snapshot that still met the link.
 */
void
frt_node_register_removed(const FrtIndex *index, GenericXLogState *record,
						  FrtNode *node)
{
	node->head.removed_at = U64FromFullTransactionId(ReadNextFullTransactionId());
	frt_node_register(index, record, node);
}

void
frt_node_write(const FrtIndex *index, const FrtNode *node, const char *purpose)
{
	GenericXLogState *record = frt_record_start(index, purpose);

	frt_node_register(index, record, node);
	GenericXLogFinish(record);
}
