/*
 * node_format.c
 *	  Packing and unpacking node pages.  See node.h for the format.
 */
#include "postgres.h"

#include "pages/node.h"

static inline int
ranges_size(const FrtIndex *index)
{
	return index->layout.naxes * (int) sizeof(FrtRange);
}

static inline int
child_offset(const FrtIndex *index, int i)
{
	return (int) sizeof(FrtNodeHead) + ranges_size(index) +
		   i * ((int) sizeof(FrtChildHead) + ranges_size(index));
}

int
frt_node_capacity(const FrtIndex *index)
{
	int first = child_offset(index, 0);

	return Min(FRT_MAX_CHILDREN,
			   (FRT_BODY_CAPACITY - first) / (child_offset(index, 1) - first));
}

static void
read_bounds(const FrtIndex *index, const void *ranges, uint16 kinds, FrtBounds *bounds)
{
	bounds->kinds = kinds;
	for (int a = 0; a < FRT_MAX_AXES; a++)
		bounds->axes[a] =
			a < index->layout.naxes ? ((const FrtRange *) ranges)[a] : FRT_EMPTY_RANGE;
}

static bool
children_fit_page(const FrtIndex *index, Page page)
{
	const FrtNodeHead *head = frt_page_body(page);

	return head->nchildren <= FRT_MAX_CHILDREN &&
		   child_offset(index, head->nchildren) <= frt_body_length(page);
}

bool
frt_node_unpack(const FrtIndex *index, Page page, FrtNode *node)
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

bool
frt_node_peek(const FrtIndex *index, Page page, FrtPointer pointer,
			  const FrtBounds *bounds, FrtPointer *open_page, int *sealed)
{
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
	return frt_bounds_cover(&index->layout, &own, bounds);
}

bool
frt_node_fits(const FrtIndex *index, const FrtNode *node)
{
	/* Keep room for a new open page, so that an insert never has to make it. */
	int count = node->head.nchildren + (frt_node_count(node, FRT_OPEN_PAGE) == 0);
	int length = child_offset(index, count);

	for (int i = 0; i < node->head.nchildren; i++)
		length += __builtin_popcount(node->children[i].head.marks) *
				  node->children[i].head.ngroups * (int) sizeof(uint64);
	return length <= FRT_BODY_CAPACITY && count <= FRT_MAX_CHILDREN;
}

int
frt_node_pack(const FrtIndex *index, const FrtNode *node, char *body)
{
	FrtNodeHead *head = (FrtNodeHead *) body;
	int position = child_offset(index, node->head.nchildren);
	int stored = 0;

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
			out = (FrtChildHead *) (body + child_offset(index, stored++));
			*out = child->head;
			out->kinds = bounds->kinds;
			memcpy(out + 1, bounds->axes, ranges_size(index));
			for_each_bit (mark, child->head.marks)
			{
				memcpy(body + position, child->marks[mark], size);
				position += size;
			}
		}
	}
	return position;
}
