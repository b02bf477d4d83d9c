/*
 * node.h
 *	  Inner nodes and classification nodes.
 *
 *	 FrtNodeHead, ranges[naxes]
 *	 for each child: FrtChildHead, ranges[naxes]
 *	 for each child, for each kind of mark that it has: uint64 words[ngroups]
 *
 * A classification node (level 1) lists leaves and its insert buffer: input
 * trees and at most one open page.  Its marks are the delete buffer.  The root
 * is always an inner node.  A node's bounds equal those in its parent.
 */
#ifndef FRT_NODE_H
#define FRT_NODE_H

#include "pages/wal.h"

#define FRT_MAX_CHILDREN 144
#define FRT_MAX_LEVEL 24
#define FRT_ANY_LEVEL 0 /* what is expected of the root */

typedef enum FrtRole
{
	FRT_SUBTREE,
	FRT_LEAF,
	FRT_INPUT_TREE,
	FRT_OPEN_PAGE /* its bounds are the node's, and its count is not kept */
} FrtRole;

typedef enum FrtMark
{
	FRT_DELETED,	/* by VACUUM: the TID may have a new owner */
	FRT_FOUND_DEAD, /* by a scan: a standby may still need the entry */
	FRT_MARK_KINDS
} FrtMark;

typedef struct FrtNodeHead
{
	/*
	 * A split numbers itself by raising child_splits in the parent, and leaves
	 * that number in last_split.  A reader that finds last_split above the
	 * child_splits that it saw must go right too.
	 */
	FrtPointer right;
	uint32 last_split;
	uint32 child_splits;
	uint64 removed_at; /* the next full XID when it was unlinked or merged, or 0 */
	uint16 level;
	uint16 nchildren;
	uint16 kinds;
	uint16 unused;
} FrtNodeHead;

typedef struct FrtChildHead
{
	FrtPointer pointer;
	uint16 count; /* entries of a packed page, marked or not */
	uint16 kinds;
	uint8 role;
	uint8 ngroups;
	uint8 marks;	/* bit m: it has marks of kind m */
	uint8 outsized; /* it is for objects that dwarf their neighbours */
} FrtChildHead;

typedef struct FrtChild
{
	FrtChildHead head;
	FrtBounds bounds;
	uint64 marks[FRT_MARK_KINDS][FRT_LEAF_GROUPS]; /* valid as head.marks says */
} FrtChild;

/* A node unpacked into private memory. */
typedef struct FrtNode
{
	Buffer buffer;
	FrtPointer pointer;
	FrtNodeHead head;
	FrtBounds bounds;
	FrtChild children[FRT_MAX_CHILDREN];
} FrtNode;

static inline uint64
frt_child_marks(const FrtChild *child, FrtMark mark, int g)
{
	return child->head.marks & (1 << mark) ? child->marks[mark][g] : 0;
}

static inline bool
frt_child_is_buffer(const FrtChild *child)
{
	return child->head.role == FRT_INPUT_TREE || child->head.role == FRT_OPEN_PAGE;
}

static inline int
frt_node_count(const FrtNode *node, FrtRole role)
{
	int count = 0;

	for (int i = 0; i < node->head.nchildren; i++)
		count += node->children[i].head.role == role;
	return count;
}

extern int frt_child_count_marks(const FrtChild *child, FrtMark mark);

extern FrtNode *frt_node_new(int level);
extern FrtChild *frt_node_add(FrtNode *node, FrtRole role, FrtPointer pointer,
							  const FrtBounds *bounds);
extern void frt_node_remove(FrtNode *node, FrtChild *child);
extern FrtChild *frt_node_find(FrtNode *node, FrtPointer pointer);
extern FrtChild *frt_node_open_page(FrtNode *node);

/* Make its bounds those of its children, and say whether they shrank. */
extern bool frt_node_fit_bounds(const FrtIndex *index, FrtNode *node);

/* The entries of its input trees that are not deleted. */
extern int frt_node_sealed(const FrtNode *node);

/* No fewer than the entries in its pages. */
extern Size frt_node_slots(const FrtNode *node);

/* The most children that a page holds, and the most that a node should keep. */
extern int frt_node_capacity(const FrtIndex *index);
extern int frt_node_limit(const FrtIndex *index, int level);

/* Lock and unpack a node.  NULL if the page has been put to another use. */
extern FrtNode *frt_node_lock(const FrtIndex *index, FrtPointer pointer, int level,
							  int mode);

/* The same for the root, or a child of a locked node: it must be there. */
extern FrtNode *frt_node_lock_root(const FrtIndex *index, int mode);
extern FrtNode *frt_node_lock_child(const FrtIndex *index, const FrtNode *parent,
									const FrtChild *child, int mode);

/* Let go of the page and keep the copy; or let go of both. */
extern void frt_node_unlock(FrtNode *node);
extern void frt_node_release(FrtNode *node);

/*
 * Read just enough of a locked page to append to it.  False unless it is that
 * live classification node and covers the bounds.  It may have no open page.
 */
extern bool frt_node_peek(const FrtIndex *index, Page page, FrtPointer pointer,
						  const FrtBounds *bounds, FrtPointer *open_page, int *sealed);

/* Fill in all but "buffer" and "pointer".  False on bytes that no writer wrote. */
extern bool frt_node_unpack(const FrtIndex *index, Page page, FrtNode *node);
extern bool frt_node_fits(const FrtIndex *index, const FrtNode *node);

/* Write the body of a node that fits, and return its length. */
extern int frt_node_pack(const FrtIndex *index, const FrtNode *node, char *body);

extern void frt_node_fill(const FrtIndex *index, const FrtNode *node, Page page);

/* Add an exclusively locked node to a record, or make a record of it alone. */
extern void frt_node_register(const FrtIndex *index, GenericXLogState *record,
							  const FrtNode *node);
extern void frt_node_write(const FrtIndex *index, const FrtNode *node,
						   const char *purpose);

/* Mark a node as removed, in a record that has its parent already, without the link. */
extern void frt_node_register_removed(const FrtIndex *index, GenericXLogState *record,
									  FrtNode *node);

/* Put a new node in a page of its own, and leave that locked. */
static inline void
frt_node_allocate(const FrtIndex *index, FrtNode *node)
{
	node->buffer = frt_page_allocate(index, &node->pointer);
}

#endif
