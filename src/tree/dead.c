/*
 * dead.c
 *	  Recording what scans find dead, and asking the heap what it has pruned.
 */
#include "postgres.h"

#include "storage/buf_internals.h"
#include "tree/dead.h"

void
frt_mark_found_dead(const FrtIndex *index, const FrtSlot *slots, int count)
{
	for (int first = 0, end; first < count; first = end)
	{
		FrtNode *node =
			frt_node_lock(index, slots[first].node, 1, BUFFER_LOCK_EXCLUSIVE);
		bool changed = false;

		for (end = first;
			 end < count && frt_pointer_equal(slots[end].node, slots[first].node);
			 end++)
		{
			FrtChild *child = node ? frt_node_find(node, slots[end].page) : NULL;
			uint8 marks;

			if (child == NULL)
				continue;
			marks = child->head.marks;
			frt_child_mark(child, FRT_FOUND_DEAD, slots[end].slot / FRT_GROUP_SIZE,
						   UINT64CONST(1) << slots[end].slot % FRT_GROUP_SIZE);
			if (marks == child->head.marks || frt_node_fits(index, node))
				changed = true;
			else
				child->head.marks = marks;
		}
		if (changed)
			frt_node_write(index, node, "marks");
		if (node != NULL)
			frt_node_release(node);
	}
}

/* Pin a block if it is in shared buffers. */
static Buffer
pin_if_resident(Relation heap, BlockNumber block)
{
	BufferTag tag;
	uint32 hash;
	int id;

	if (RelationUsesLocalBuffers(heap))
		return block < RelationGetNumberOfBlocks(heap) ? ReadBuffer(heap, block)
													   : InvalidBuffer;
	frt_buffer_tag(tag, heap, block);
	hash = BufTableHashCode(&tag);
	LWLockAcquire(BufMappingPartitionLock(hash), LW_SHARED);
	id = BufTableLookup(&tag, hash);
	LWLockRelease(BufMappingPartitionLock(hash));
	return id >= 0 ? ReadBuffer(heap, block) : InvalidBuffer;
}

bool
frt_row_is_pruned(Relation heap, const FrtEntry *entry, Buffer *pinned)
{
	Page page;
	bool pruned;

	if (heap == NULL || heap->rd_tableam != GetHeapamTableAmRoutine())
		return false;
	if (!BufferIsValid(*pinned) || BufferGetBlockNumber(*pinned) != entry->block)
	{
		if (BufferIsValid(*pinned))
			ReleaseBuffer(*pinned);
		*pinned = pin_if_resident(heap, entry->block);
		if (!BufferIsValid(*pinned))
			return false;
	}

	/* A heap page is locked after an index page, as in B-tree's deletion. */
	LockBuffer(*pinned, BUFFER_LOCK_SHARE);
	page = BufferGetPage(*pinned);
	pruned = entry->offset <= PageGetMaxOffsetNumber(page) &&
			 ItemIdIsDead(PageGetItemId(page, entry->offset));
	LockBuffer(*pinned, BUFFER_LOCK_UNLOCK);
	return pruned;
}
