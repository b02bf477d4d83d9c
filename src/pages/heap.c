/*
 * heap.c
 *	  Glances at the table, which cause no I/O unless it is temporary.
 */
#include "postgres.h"

#include "access/table.h"
#include "pages/heap.h"
#include "storage/buf_internals.h"
#include "storage/smgr.h"
#include "utils/memdebug.h"

BlockNumber
frt_heap_blocks(const FrtIndex *index, BlockNumber block)
{
	/* A bitmap scan is not given its table, which is locked all the same. */
	Relation heap = table_open(index->rel->rd_index->indrelid, NoLock);
	BlockNumber blocks = InvalidBlockNumber;

	if (heap->rd_tableam == GetHeapamTableAmRoutine())
	{
		blocks = RelationGetSmgr(heap)->smgr_cached_nblocks[MAIN_FORKNUM];
		if (block >= blocks || !BlockNumberIsValid(blocks))
			blocks = RelationGetNumberOfBlocks(heap);
	}
	table_close(heap, NoLock);
	return blocks;
}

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

/* With no pin the page may be any other, so this can only be a hint. */
static ItemIdData
glimpse_line_pointer(Buffer buffer, OffsetNumber offset)
{
	ItemIdData line;

#ifdef USE_VALGRIND
	VALGRIND_DISABLE_ERROR_REPORTING;
#endif
	line = ((volatile PageHeaderData *) BufferGetBlock(buffer))
			   ->pd_linp[Min(offset, MaxHeapTuplesPerPage) - 1];
#ifdef USE_VALGRIND
	VALGRIND_ENABLE_ERROR_REPORTING;
#endif
	return line;
}

static bool
may_be_pruned(Relation heap, const FrtEntry *entry)
{
	Buffer buffer;

	if (RelationUsesLocalBuffers(heap))
		return entry->block < RelationGetNumberOfBlocks(heap);
	buffer = recent_buffer(heap, entry->block);
	return BufferIsValid(buffer) &&
		   glimpse_line_pointer(buffer, entry->offset).lp_flags == LP_DEAD;
}

bool
frt_row_is_pruned(Relation heap, const FrtEntry *entry)
{
	Buffer buffer;
	Page page;
	bool pruned;

	if (heap == NULL || heap->rd_tableam != GetHeapamTableAmRoutine() ||
		!may_be_pruned(heap, entry))
		return false;

	/* A heap page is locked after an index page, as in B-tree's deletion. */
	buffer = ReadBuffer(heap, entry->block);
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	page = BufferGetPage(buffer);
	pruned = entry->offset <= PageGetMaxOffsetNumber(page) &&
			 ItemIdIsDead(PageGetItemId(page, entry->offset));
	UnlockReleaseBuffer(buffer);
	return pruned;
}

void
frt_prefetch_in_buffer(Buffer hint, const FrtEntry *entry)
{
	PageHeader page = (PageHeader) BufferGetBlock(hint);

	__builtin_prefetch(GetBufferDescriptor(hint - 1), true);
	__builtin_prefetch(page);
	__builtin_prefetch(&page->pd_linp[entry->offset - 1]);
}

Buffer
frt_prefetch_line_pointer(Relation heap, const FrtEntry *entry)
{
	Buffer buffer = recent_buffer(heap, entry->block);

	if (BufferIsValid(buffer))
		frt_prefetch_in_buffer(buffer, entry);
	return buffer;
}

void
frt_prefetch_row(Buffer hint, const FrtEntry *entry)
{
	if (BufferIsValid(hint))
	{
		ItemIdData line = glimpse_line_pointer(hint, entry->offset);
		char *row = (char *) BufferGetBlock(hint) + line.lp_off % BLCKSZ;

		__builtin_prefetch(row);
		__builtin_prefetch(row + Min(line.lp_len, 64) - 1);
	}
}
