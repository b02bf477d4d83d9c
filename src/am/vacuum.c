/*
 * vacuum.c
 *	  Recording deletes, and tidying up afterwards.
 */
#include "postgres.h"

#include "am/am.h"
#include "layout/open.h"
#include "layout/srid.h"
#include "pages/reader.h"
#include "tree/dead.h"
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
	frt_srids_complete(&index);
	return stats;
}
