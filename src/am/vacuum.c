/*
 * vacuum.c
 *	  Recording deletes, and tidying up afterwards.
 */
#include "postgres.h"

#include "am/am.h"
#include "layout/open.h"
#include "pages/reader.h"
#include "record/record.h"
#include "tree/dead.h"
#include "tree/merge.h"
#include "tree/rewrite.h"
#include "tree/sweep.h"
#include "tree/walk.h"

/* VACUUM flushes a buffer that holds this share of its limit, or so many entries. */
#define FLUSH_SHARE 0.125
#define FLUSH_ENTRIES 512

/* Short of that, it seals an open page of so many: searches test them one by one. */
#define SEAL_ENTRIES 128

typedef struct Deletion
{
	IndexBulkDeleteCallback is_dead;
	void *arg;
	IndexBulkDeleteResult *stats;
} Deletion;

static bool
delete_from_node(const FrtIndex *index, FrtNode *node, void *arg)
{
	Deletion *deletion = arg;
	int removed;

	if (node->head.level > 1)
		return false;
	removed = frt_mark_deleted(index, node, deletion->is_dead, deletion->arg);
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
	FrtMeta meta;
	Buffer buffer = frt_meta_lock(index, BUFFER_LOCK_EXCLUSIVE, &meta);

	meta.vacuums++;
	frt_meta_write(index, buffer, &meta);
}

IndexBulkDeleteResult *
frtbulkdelete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
			  IndexBulkDeleteCallback callback, void *arg)
{
	Deletion deletion;
	FrtIndex index;

	if (stats == NULL)
		stats = palloc0(sizeof(IndexBulkDeleteResult));
	deletion = (Deletion){callback, arg, stats};
	frt_index_open(info->index, &index);
	index.strategy = info->strategy;
	frt_walk(&index, BUFFER_LOCK_EXCLUSIVE, delete_from_node, &deletion);

	/* Even with nothing removed here: a flush may have dropped pruned rows. */
	count_vacuum(&index);
	return stats;
}

typedef struct Tidying
{
	IndexBulkDeleteResult *stats;
	XLogRecPtr deleted_at; /* where this VACUUM's deletions ended, if it made any */
} Tidying;

static XLogRecPtr
page_lsn(const FrtIndex *index, BlockNumber block)
{
	Buffer buffer = frt_page_lock(index, block, BUFFER_LOCK_SHARE);
	XLogRecPtr lsn = BufferGetLSNAtomic(buffer);

	UnlockReleaseBuffer(buffer);
	return lsn;
}

/* Has the node taken an insert in the short while since the deletions? */
static bool
is_filling(const FrtIndex *index, FrtNode *node, const Tidying *tidying)
{
	const FrtChild *open = frt_node_open_page(node);

	return open != NULL && tidying->deleted_at != InvalidXLogRecPtr &&
		   page_lsn(index, open->head.pointer.block) > tidying->deleted_at;
}

static bool
tidy_node(const FrtIndex *index, FrtNode *node, void *arg)
{
	Tidying *tidying = arg;
	FrtCensus census;

	if (node->head.level > 1)
		return false;
	census = frt_node_census(index, node);
	tidying->stats->num_index_tuples += census.entries;

	/* A flush lets an empty node go. */
	if (census.entries == 0)
		return node->head.nchildren == 0 || frt_flush(index, NULL, node);

	/* Otherwise a rewrite is for searches, which gain little if inserts go on. */
	if (census.buffered == 0 || is_filling(index, node, tidying))
		return false;
	if (census.buffered >=
		Min(FLUSH_SHARE * index->options.buffer_limit, FLUSH_ENTRIES))
		return frt_flush(index, NULL, node);
	return index->format > 1 &&
		   census.buffered - frt_node_sealed(node) >= SEAL_ENTRIES &&
		   frt_seal(index, NULL, node);
}

IndexBulkDeleteResult *
frtvacuumcleanup(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	Tidying tidying = {stats, InvalidXLogRecPtr};
	FrtIndex index;

	if (info->analyze_only)
		return stats;
	frt_index_open(info->index, &index);
	index.strategy = info->strategy;

	/* A bulk deletion ends by writing the meta page. */
	if (stats != NULL)
		tidying.deleted_at = page_lsn(&index, FRT_META_BLOCK);
	else
		tidying.stats = stats = palloc0(sizeof(IndexBulkDeleteResult));
	stats->num_index_tuples = 0;
	frt_walk(&index, BUFFER_LOCK_EXCLUSIVE, tidy_node, &tidying);
	frt_merge_sparse_nodes(&index);
	frt_sweep(&index, frt_vacuumed_heap(info), stats);
	frt_srids_complete(&index);
	return stats;
}
