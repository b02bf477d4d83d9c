/*
 * node.c
 *	  Packing and unpacking node pages.  See node.h for the format.
 */
#include "postgres.h"

#include "mapping/versions.h"
#include "port/pg_bitutils.h"
#include "storage/node.h"

static inline int
ranges_size(const FrtIndex *index)
{
	return index->shape.naxes * (int) sizeof(FrtRange);
}

static inline int
child_offset(const FrtIndex *index, int i)
{
	return (int) sizeof(FrtNodeHead) + ranges_size(index) +
		   i * ((int) sizeof(FrtChildHead) + ranges_size(index));
}

void
frt_child_mark(FrtChild *child, FrtMark mark, int g, uint64 slots)
{
	if (slots == 0)
		return;
	if (!(child->head.marks & (1 << mark)))
		memset(child->marks[mark], 0, sizeof(child->marks[mark]));
	child->head.marks |= 1 << mark;
	child->marks[mark][g] |= slots;
}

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

int
frt_node_count(const FrtNode *node, FrtRole role)
{
	int count = 0;

	for (int i = 0; i < node->head.nchildren; i++)
		count += node->children[i].head.role == role;
	return count;
}

int
frt_node_capacity(const FrtIndex *index)
{
	int first = child_offset(index, 0);

	return Min(FRT_MAX_CHILDREN,
			   (FRT_BODY_CAPACITY - first) / (child_offset(index, 1) - first));
}

int
frt_node_limit(const FrtIndex *index, int level)
{
	return Min(index->options.node_leaves * (level == 1 ? 1 : 4),
			   frt_node_capacity(index) * 7 / 8);
}

static void
read_bounds(const FrtIndex *index, const void *ranges, uint16 kinds, FrtBounds *bounds)
{
	bounds->kinds = kinds;
	for (int a = 0; a < FRT_MAX_AXES; a++)
		bounds->axes[a] =
			a < index->shape.naxes ? ((const FrtRange *) ranges)[a] : FRT_EMPTY_RANGE;
}

static bool
children_fit_page(const FrtIndex *index, Page page)
{
	const FrtNodeHead *head = frt_page_body(page);

	return head->nchildren <= FRT_MAX_CHILDREN &&
		   child_offset(index, head->nchildren) <= frt_body_length(page);
}

static bool
unpack(const FrtIndex *index, Page page, FrtNode *node)
{
	const char *body = frt_page_body(page);
	int position;

	if (!children_fit_page(index, page))
		return false;
	node->head = *(const FrtNodeHead *) body;
	read_bounds(index, body + sizeof(FrtNodeHead), node->head.kinds, &node->bounds);

	position = child_offset(index, node->head.nchildren);
	for (int i = 0; i < node->head.nchildren; i++)
	{
		const FrtChildHead *head =
			(const FrtChildHead *) (body + child_offset(index, i));
		FrtChild *child = &node->children[i];
		int size = head->ngroups * (int) sizeof(uint64);
		int mark;

		if (head->ngroups > FRT_LEAF_GROUPS || head->count > FRT_LEAF_ENTRIES ||
			head->role > FRT_OPEN_PAGE || head->marks >> FRT_MARK_KINDS ||
			(head->role == FRT_SUBTREE) != (node->head.level > 1) ||
			head->pointer.block == node->pointer.block ||
			head->pointer.block <= FRT_ROOT.block)
			return false;
		child->head = *head;
		read_bounds(index, head + 1, head->kinds, &child->bounds);
		for_each_bit (mark, head->marks)
		{
			if (position + size > frt_body_length(page))
				return false;
			memcpy(child->marks[mark], body + position, size);
			position += size;
		}
	}
	return position == frt_body_length(page);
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
	if (!unpack(index, BufferGetPage(buffer), node))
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
frt_node_release(FrtNode *node)
{
	if (BufferIsValid(node->buffer))
		UnlockReleaseBuffer(node->buffer);
	pfree(node);
}

bool
frt_node_peek(const FrtIndex *index, Buffer buffer, FrtPointer pointer,
			  const FrtBounds *bounds, FrtPointer *open_page, int *sealed)
{
	Page page = BufferGetPage(buffer);
	const char *body = frt_page_body(page);
	const FrtNodeHead *head = (const FrtNodeHead *) body;
	FrtBounds own;

	if (!frt_page_is(page, FRT_PAGE_NODE, pointer) || !children_fit_page(index, page) ||
		head->level != 1 || head->removed_at != 0)
		return false;
	read_bounds(index, head + 1, head->kinds, &own);

	/* The buffer's pages follow the leaves. */
	*sealed = 0;
	open_page->block = InvalidBlockNumber;
	for (int i = head->nchildren - 1; i >= 0; i--)
	{
		const FrtChildHead *child =
			(const FrtChildHead *) (body + child_offset(index, i));

		if (child->role == FRT_LEAF)
			break;
		*sealed += child->count;
		if (child->role == FRT_OPEN_PAGE && child->pointer.block != pointer.block)
			*open_page = child->pointer;
	}
	return frt_bounds_cover(&index->shape, &own, bounds);
}

bool
frt_node_fits(const FrtIndex *index, const FrtNode *node)
{
	/* Keep room for a new open page, so that an insert never has to make it. */
	int count = node->head.nchildren + (frt_node_count(node, FRT_OPEN_PAGE) == 0);
	int length = child_offset(index, count);

	for (int i = 0; i < node->head.nchildren; i++)
		length += pg_popcount32(node->children[i].head.marks) *
				  node->children[i].head.ngroups * (int) sizeof(uint64);
	return length <= FRT_BODY_CAPACITY && count <= FRT_MAX_CHILDREN;
}

void
frt_node_fill(const FrtIndex *index, const FrtNode *node, Page page)
{
	PGAlignedBlock body;
	FrtNodeHead *head = (FrtNodeHead *) body.data;
	int position = child_offset(index, node->head.nchildren);
	int stored = 0;

	if (!frt_node_fits(index, node))
		elog(ERROR, "frtree node does not fit its page");
	*head = node->head;
	head->kinds = node->bounds.kinds;
	memcpy(head + 1, node->bounds.axes, ranges_size(index));

	for (int role = FRT_SUBTREE; role <= FRT_OPEN_PAGE; role++)
	{
		for (int i = 0; i < node->head.nchildren; i++)
		{
			const FrtChild *child = &node->children[i];
			const FrtBounds *bounds =
				role == FRT_OPEN_PAGE ? &node->bounds : &child->bounds;
			int size = child->head.ngroups * (int) sizeof(uint64);
			FrtChildHead *out;
			int mark;

			if (child->head.role != role)
				continue;
			out = (FrtChildHead *) (body.data + child_offset(index, stored++));
			*out = child->head;
			out->kinds = bounds->kinds;
			memcpy(out + 1, bounds->axes, ranges_size(index));
			for_each_bit (mark, child->head.marks)
			{
				memcpy(body.data + position, child->marks[mark], size);
				position += size;
			}
		}
	}
	frt_page_fill(page, FRT_PAGE_NODE, node->pointer.stamp, body.data, position);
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

void
frt_node_write(const FrtIndex *index, const FrtNode *node, const char *purpose)
{
	GenericXLogState *record = frt_record_start(index, purpose);

	frt_node_register(index, record, node);
	GenericXLogFinish(record);
}
