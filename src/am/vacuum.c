/*
 * vacuum.c
 *	  Recording deletes, and tidying up afterwards.
 */
#include "postgres.h"

#include "am/am.h"
#include "opclass/columns.h"
#include "storage/reader.h"
#include "tree/rewrite.h"
#include "tree/sweep.h"
#include "tree/walk.h"

/* VACUUM flushes a buffer that holds this share of its limit. */
#define FLUSH_SHARE 0.125

typedef struct Deletion
{
	IndexBulkDeleteCallback is_dead;
	void *arg;
	IndexBulkDeleteResult *stats;
	FrtGroupBuffer group;
} Deletion;

/* Returns how many entries it marked. */
static int
delete_from_child(const FrtIndex *index, FrtChild *child, Deletion *deletion)
{
	FrtReader reader;
	int removed = 0;

	frt_reader_lock(&reader, index, child);
	for (int g = 0; g < reader.ngroups; g++)
	{
		uint64 live =
			frt_reader_seek(&reader, g, NULL) & ~frt_child_marks(child, FRT_DELETED, g);
		uint64 dead = 0;
		int next = 0;
		int slot;

		frt_reader_decode(&reader, live, false, &deletion->group);
		for_each_bit (slot, live)
		{
			const FrtEntry *entry =
				frt_entry_at(&index->shape, &deletion->group, next++);
			ItemPointerData tid;

			ItemPointerSet(&tid, entry->block, entry->offset);
			if (deletion->is_dead(&tid, deletion->arg))
			{
				dead |= UINT64CONST(1) << slot;
				removed++;
			}
		}
		frt_child_mark(child, FRT_DELETED, g, dead);
	}
	UnlockReleaseBuffer(reader.buffer);

	/* What scans found dead has just been deleted, as a rule. */
	if (removed > 0)
		child->head.marks &= ~(1 << FRT_FOUND_DEAD);
	return removed;
}

static bool
delete_from_node(const FrtIndex *index, FrtNode *node, void *arg)
{
	Deletion *deletion = arg;
	int removed = 0;

	if (node->head.level > 1)
		return false;
	for (int i = 0; i < node->head.nchildren; i++)
		removed += delete_from_child(index, &node->children[i], deletion);
	if (removed == 0)
		return false;
	if (!frt_compact(index, node))
		elog(ERROR, "frtree cannot record the deletes of block %u",
			 node->pointer.block);
	deletion->stats->tuples_removed += removed;
	return true;
}

/* Tells index-only scans that what they have read may be gone from the heap. */
static void
count_vacuum(const FrtIndex *index)
{
	Buffer buffer = frt_page_lock(index, FRT_META_BLOCK, BUFFER_LOCK_EXCLUSIVE);
	GenericXLogState *record = frt_record_start(index, "meta");
	Page page = GenericXLogRegisterBuffer(record, buffer, 0);
	FrtMeta meta = *(FrtMeta *) frt_page_body(page);

	frt_page_verify(index, buffer);
	meta.vacuums++;
	frt_page_fill(page, FRT_PAGE_META, frt_page_head(page)->stamp, &meta, sizeof(meta));
	GenericXLogFinish(record);
	UnlockReleaseBuffer(buffer);
}

IndexBulkDeleteResult *
frtbulkdelete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
			  IndexBulkDeleteCallback callback, void *arg)
{
	Deletion *deletion = palloc(sizeof(Deletion));
	FrtIndex index;

	if (stats == NULL)
		stats = palloc0(sizeof(IndexBulkDeleteResult));
	deletion->is_dead = callback;
	deletion->arg = arg;
	deletion->stats = stats;
	frt_index_open(info->index, &index);
	index.strategy = info->strategy;
	frt_walk(&index, BUFFER_LOCK_EXCLUSIVE, delete_from_node, deletion);

	/* Even with nothing removed here: a flush may have dropped pruned rows. */
	count_vacuum(&index);
	pfree(deletion);
	return stats;
}

static bool
tidy_node(const FrtIndex *index, FrtNode *node, void *arg)
{
	IndexBulkDeleteResult *stats = arg;
	FrtCensus census;

	if (node->head.level > 1)
		return false;
	census = frt_node_census(index, node);
	stats->num_index_tuples += census.entries;

	/* A flush pays when it spares searches a page, or when it lets the node go. */
	if (census.buffered >= FLUSH_SHARE * index->options.buffer_limit ||
		(census.entries == 0 && node->head.nchildren > 0))
		return frt_flush(index, NULL, node);
	return node->head.nchildren == 0;
}

IndexBulkDeleteResult *
frtvacuumcleanup(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	FrtIndex index;

	if (info->analyze_only)
		return stats;
	if (stats == NULL)
		stats = palloc0(sizeof(IndexBulkDeleteResult));
	frt_index_open(info->index, &index);
	index.strategy = info->strategy;
	stats->num_index_tuples = 0;
	frt_walk(&index, BUFFER_LOCK_EXCLUSIVE, tidy_node, stats);
	frt_sweep(&index, frt_vacuumed_heap(info), stats);
	return stats;
}
