/*
 * sweep.c
 *	  Reclaiming pages that an error or a crash left, and removed nodes.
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

/*
 * Scans may still be on their way to a removed node.  Can it be freed now?  If not,
 * the pages that it kept through a merge are added to "kept".
 */
static bool
retire_node(const FrtIndex *index, Relation heap, FrtPointer pointer, int level,
			Reached *kept)
{
	FrtNode *node = frt_node_lock(index, pointer, level, BUFFER_LOCK_EXCLUSIVE);
	bool is_forgotten = false;

	if (node == NULL)
		return false;
	if (node->head.removed_at == 0)
	{
		GenericXLogState *record = frt_record_start(index, "unlink");

		node->head.nchildren = 0;
		frt_node_register_removed(index, record, node);
		GenericXLogFinish(record);
	}
	else
		is_forgotten = GlobalVisCheckRemovableFullXid(
			heap, FullTransactionIdFromU64(node->head.removed_at));
	if (!is_forgotten && level == 1)
		reach_node(index, node, kept);
	frt_node_release(node);
	return is_forgotten;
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
	Reached kept = {nblocks, palloc0(nblocks / 8 + 1)};
	List *strays = NIL; /* the nodes first */
	List *pages = NIL;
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
			if (stray->level > 0)
				strays = lappend(strays, stray);
			else
				pages = lappend(pages, stray);
		}
	}

	/* A node keeps its pages, or is freed before them; see merge.h. */
	strays = list_concat(strays, pages);
	if (strays != NIL)
		frt_walk(index, BUFFER_LOCK_SHARE, reach_node, &reached);
	foreach (cell, strays)
	{
		const Stray *stray = lfirst(cell);

		if (is_reached(&reached, stray->pointer.block))
			continue;
		if (stray->level == 0
				? !is_reached(&kept, stray->pointer.block)
				: retire_node(index, heap, stray->pointer, stray->level, &kept))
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
	list_free(pages);
	pfree(reached.bits);
	pfree(kept.bits);
}
