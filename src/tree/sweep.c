/*
 * sweep.c
 *	  Reclaiming pages that an error or a crash left, and unlinked nodes.
 *
 * A page in use but not in the tree may belong to a flush that is running.  That
 * flush holds its node's lock until the page is linked or freed, so a page that
 * a second walk misses too, and that has kept its stamp, is truly lost.
 */
#include "postgres.h"

#include "access/transam.h"
#include "storage/indexfsm.h"
#include "tree/sweep.h"
#include "tree/walk.h"
#include "utils/snapmgr.h"

typedef struct Reached
{
	BlockNumber nblocks;
	uint8 *bits;
} Reached;

static void
reach(Reached *reached, BlockNumber block)
{
	if (block < reached->nblocks)
		reached->bits[block / 8] |= 1 << block % 8;
}

static bool
is_reached(const Reached *reached, BlockNumber block)
{
	return reached->bits[block / 8] >> block % 8 & 1;
}

static bool
reach_node(const FrtIndex *index, FrtNode *node, void *reached)
{
	reach(reached, node->pointer.block);
	for (int i = 0; i < node->head.nchildren; i++)
		reach(reached, node->children[i].head.pointer.block);
	return false;
}

/* Scans may still be on their way to an unlinked node.  Can it be freed now? */
static bool
retire_node(const FrtIndex *index, Relation heap, FrtPointer pointer, int level)
{
	FrtNode *node = frt_node_lock(index, pointer, level, BUFFER_LOCK_EXCLUSIVE);
	uint64 removed_at;

	if (node == NULL)
		return false;
	removed_at = node->head.removed_at;
	if (removed_at == 0)
	{
		node->head.removed_at = U64FromFullTransactionId(ReadNextFullTransactionId());
		node->head.nchildren = 0;
		frt_node_write(index, node, "unlink");
	}
	frt_node_release(node);
	return removed_at != 0 &&
		   GlobalVisCheckRemovableFullXid(heap, FullTransactionIdFromU64(removed_at));
}

void
frt_sweep(const FrtIndex *index, Relation heap, IndexBulkDeleteResult *stats)
{
	typedef struct Stray
	{
		FrtPointer pointer;
		int level; /* 0 unless it is a node */
	} Stray;

	BlockNumber nblocks = RelationGetNumberOfBlocks(index->rel);
	Reached reached = {nblocks, palloc0(nblocks / 8 + 1)};
	List *strays = NIL;
	ListCell *cell;

	stats->num_pages = nblocks;
	stats->pages_deleted = stats->pages_free = 0;
	frt_walk(index, BUFFER_LOCK_SHARE, reach_node, &reached);

	for (BlockNumber block = FRT_ROOT.block; block < nblocks; block++)
	{
		Buffer buffer;
		FrtPageHead head;
		int level;

		if (is_reached(&reached, block))
			continue;
		frt_vacuum_delay();
		buffer = frt_page_pin(index, block, index->strategy);
		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		head = *frt_page_head(BufferGetPage(buffer));
		level = ((FrtNodeHead *) frt_page_body(BufferGetPage(buffer)))->level;
		UnlockReleaseBuffer(buffer);

		if (head.kind == FRT_PAGE_FREE)
		{
			RecordFreeIndexPage(index->rel, block);
			stats->pages_free++;
		}
		else
		{
			Stray *stray = palloc(sizeof(Stray));

			*stray =
				(Stray){{block, head.stamp}, head.kind == FRT_PAGE_NODE ? level : 0};
			strays = lappend(strays, stray);
		}
	}

	if (strays != NIL)
		frt_walk(index, BUFFER_LOCK_SHARE, reach_node, &reached);
	foreach (cell, strays)
	{
		const Stray *stray = lfirst(cell);

		if (is_reached(&reached, stray->pointer.block))
			continue;
		if (stray->level == 0 || retire_node(index, heap, stray->pointer, stray->level))
		{
			frt_pages_free(index, &stray->pointer, 1);
			stats->pages_free++;
		}
		else
			stats->pages_deleted++;
	}
	stats->pages_deleted += stats->pages_free;
	IndexFreeSpaceMapVacuum(index->rel);
	list_free_deep(strays);
	pfree(reached.bits);
}
