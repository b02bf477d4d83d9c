/*
 * heap.c
 *	  Glances at the table's pages that never cause I/O.
 */
#include "postgres.h"

#include "storage/buf_internals.h"
#include "storage/heap.h"

/* The shared buffer that held the block a moment ago, if any.  It is not pinned. */
static Buffer
recent_buffer(Relation heap, BlockNumber block)
{
	BufferTag tag;
	uint32 hash;
	int id;

	frt_buffer_tag(tag, heap, block);
	hash = BufTableHashCode(&tag);
	LWLockAcquire(BufMappingPartitionLock(hash), LW_SHARED);
	id = BufTableLookup(&tag, hash);
	LWLockRelease(BufMappingPartitionLock(hash));
	return id >= 0 ? id + 1 : InvalidBuffer;
}

static Buffer
pin_if_resident(Relation heap, BlockNumber block)
{
	bool is_resident = RelationUsesLocalBuffers(heap)
						   ? block < RelationGetNumberOfBlocks(heap)
						   : BufferIsValid(recent_buffer(heap, block));

	return is_resident ? ReadBuffer(heap, block) : InvalidBuffer;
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

Buffer
frt_prefetch_line_pointer(Relation heap, const FrtEntry *entry)
{
	Buffer buffer = recent_buffer(heap, entry->block);

	if (BufferIsValid(buffer))
	{
		PageHeader page = (PageHeader) BufferGetBlock(buffer);

		__builtin_prefetch(GetBufferDescriptor(buffer - 1), true);
		__builtin_prefetch(page);
		__builtin_prefetch(&page->pd_linp[entry->offset - 1]);
	}
	return buffer;
}

/* With no pin the line pointer may be garbage, which only wastes the prefetch. */
void
frt_prefetch_row(Buffer hint, const FrtEntry *entry)
{
#ifndef USE_VALGRIND
	if (BufferIsValid(hint) && entry->offset <= MaxHeapTuplesPerPage)
	{
		char *page = BufferGetBlock(hint);
		ItemIdData line =
			((volatile PageHeaderData *) page)->pd_linp[entry->offset - 1];
		char *row = page + line.lp_off % BLCKSZ;

		__builtin_prefetch(row);
		__builtin_prefetch(row + Min(line.lp_len, 64) - 1);
	}
#endif
}
