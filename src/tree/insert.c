/*
 * insert.c
 *	  Filing an entry in the buffer of its classification node.
 *
 * Most inserts find a covering node in the mapping tree and append to its open
 * page under a shared lock on the node.  Otherwise the tree is first prepared:
 * bounds are widened from the top down, and the node's buffer is given room.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "pages/reader.h"
#include "storage/predicate.h"
#include "tree/insert.h"
#include "tree/reshape.h"
#include "tree/rewrite.h"
#include "tree/route.h"
#include "tree/widen.h"

/* Bounds a flush's work when entries are wide. */
#define MAX_INPUT_TREES 16

typedef enum Outcome
{
	APPENDED,
	NEEDS_ROOM,
	NOT_COVERED
} Outcome;

/*
 * The caller has locked the node, which covers the entry.  "buffered" comes as the
 * entries of its input trees, and gains those that its open page had.
 */
static bool
append(const FrtIndex *index, BlockNumber node, FrtPointer open_page, int *buffered,
	   const FrtEntry *entry)
{
	Buffer buffer = frt_page_lock(index, open_page.block, BUFFER_LOCK_EXCLUSIVE);
	FrtOpenPage open;
	bool appended;

	if (!frt_page_is(BufferGetPage(buffer), FRT_PAGE_OPEN, open_page))
		frt_corrupt(index, open_page.block, "The page is not its node's open page.");
	frt_open_page_start(index, buffer, &open);
	*buffered += open.count;
	appended = *buffered < index->options.buffer_limit &&
			   frt_open_page_append(index, buffer, &open, entry);
	UnlockReleaseBuffer(buffer);

	/* A scan takes its lock before it reads, so one of the two sees the other. */
	if (appended)
		CheckForSerializableConflictIn(index->rel, NULL, node);
	return appended;
}

static Outcome
try_append(const FrtIndex *index, FrtPointer node, const FrtEntry *entry,
		   const FrtBounds *bounds)
{
	Buffer buffer = frt_page_lock(index, node.block, BUFFER_LOCK_SHARE);
	Outcome outcome = NOT_COVERED;
	FrtPointer open_page;
	int sealed;

	if (frt_node_peek(index, BufferGetPage(buffer), node, bounds, &open_page, &sealed))
		outcome = !BlockNumberIsValid(open_page.block) ||
						  !append(index, node.block, open_page, &sealed, entry)
					  ? NEEDS_ROOM
					  : APPENDED;
	UnlockReleaseBuffer(buffer);
	return outcome;
}

/*
 * Start an open page with the entry, after sealing the one that the node has, if any.
 * False if that seal does not fit the node.
 */
static bool
open_new_page(const FrtIndex *index, Relation heap, FrtNode *node,
			  const FrtEntry *entry)
{
	const FrtChild *full = frt_node_open_page(node);
	Buffer buffer = InvalidBuffer;
	GenericXLogState *record;
	FrtOpenPlan plan;
	FrtPointer pointer;

	if (full != NULL)
		buffer = frt_page_lock(index, full->head.pointer.block, BUFFER_LOCK_SHARE);
	frt_open_page_plan(index, buffer, entry, &plan);
	if (full != NULL)
	{
		UnlockReleaseBuffer(buffer);
		if (!frt_seal(index, heap, node))
			return false;
	}

	buffer = frt_page_allocate(index, &pointer);
	record = frt_record_start(index, "open");
	frt_node_add(node, FRT_OPEN_PAGE, pointer, &node->bounds)->head.ngroups =
		(frt_open_page_capacity(index) + FRT_GROUP_SIZE - 1) / FRT_GROUP_SIZE;
	frt_node_register(index, record, node);
	frt_open_page_fill(index, &plan, entry, pointer.stamp,
					   frt_record_new_page(record, buffer));
	GenericXLogFinish(record);
	UnlockReleaseBuffer(buffer);
	CheckForSerializableConflictIn(index->rel, NULL, node->pointer.block);
	return true;
}

/*
 * Append to an exclusively locked node that covers the entry, sealing its open
 * page if need be, and release it.  After a flush, which may split the node,
 * returns false: the entry must be filed anew.
 */
static bool
append_making_room(const FrtIndex *index, Relation heap, FrtNode *node,
				   const FrtEntry *entry)
{
	FrtPointer pointer = node->pointer;
	FrtChild *open = frt_node_open_page(node);
	int buffered = 0;
	bool appended = false;
	bool fits = true;

	for (int i = 0; i < node->head.nchildren; i++)
		buffered +=
			frt_child_is_buffer(&node->children[i]) ? node->children[i].head.count : 0;

	if (open != NULL &&
		append(index, pointer.block, open->head.pointer, &buffered, entry))
		appended = true;
	else if (buffered >= index->options.buffer_limit ||
			 frt_node_count(node, FRT_INPUT_TREE) >= MAX_INPUT_TREES)
		fits = frt_flush(index, heap, node);
	else
		fits = appended = open_new_page(index, heap, node, entry);

	if (!fits && node->head.nchildren < 2)
		elog(ERROR, "frtree cannot fit the leaves of one page in a node");
	frt_node_release(node);
	if (!fits)
		frt_force_split(index, pointer);
	else if (!appended)
		frt_reshape(index, pointer);
	return appended;
}

/* NULL unless the node is still there and covers the bounds. */
static FrtNode *
lock_if_covering(const FrtIndex *index, FrtPointer pointer, const FrtBounds *bounds)
{
	FrtNode *node = frt_node_lock(index, pointer, 1, BUFFER_LOCK_EXCLUSIVE);

	if (node == NULL || (node->head.removed_at == 0 &&
						 frt_bounds_cover(&index->layout, &node->bounds, bounds)))
		return node;
	frt_node_release(node);
	return NULL;
}

void
frt_insert(const FrtIndex *index, Relation heap, const FrtEntry *entry)
{
	FrtBounds bounds;

	frt_bounds_of_entry(&index->layout, &bounds, entry);
	for (;;)
	{
		Outcome outcome = NOT_COVERED;
		FrtNode *node = NULL;
		FrtPointer pointer;

		if (frt_look_up_node(index, &bounds, &pointer))
			outcome = try_append(index, pointer, entry, &bounds);
		if (outcome == APPENDED)
			return;
		if (outcome == NEEDS_ROOM)
			node = lock_if_covering(index, pointer, &bounds);
		if (append_making_room(
				index, heap, node ? node : frt_descend_widening(index, &bounds), entry))
			return;
		CHECK_FOR_INTERRUPTS();
	}
}
