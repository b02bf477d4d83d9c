/*
 * build.c
 *	  CREATE INDEX.
 */
#include "postgres.h"

#include "access/xloginsert.h"
#include "am/am.h"
#include "bulk/build.h"
#include "bulk/table.h"
#include "commands/progress.h"
#include "common/pg_prng.h"
#include "miscadmin.h"
#include "layout/open.h"
#include "pages/node.h"
#include "pgstat.h"
#include "record/record.h"
#include "utils/memutils.h"

void
frt_report_loading(double entries)
{
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, FRT_PHASE_LOAD);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_TOTAL, (int64) entries);
}

char *
frtbuildphasename(int64 phase)
{
	switch (phase)
	{
		case PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE:
			return "initializing";
		case FRT_PHASE_SCAN:
			return "scanning table";
		case FRT_PHASE_LOAD:
			return "packing leaves";
		default:
			return NULL;
	}
}

static FrtMeta
new_meta(const FrtIndex *index)
{
	return (FrtMeta){.magic = FRT_MAGIC,
					 .version = index->format,
					 .build_id = pg_prng_uint64(&pg_global_prng_state),
					 .naxes = index->layout.naxes,
					 .nlanes = index->layout.nlanes,
					 .record.complete_from = FRT_ALWAYS_COMPLETE,
					 .record.checked_from = FRT_ALWAYS_COMPLETE};
}

static void
spool_entry(void *spool, const FrtEntry *entry)
{
	frt_spool_add(spool, entry);
}

IndexBuildResult *
frtbuild(Relation heap, Relation rel, IndexInfo *info)
{
	IndexBuildResult *counts = palloc0(sizeof(IndexBuildResult));
	MemoryContext outer = MemoryContextSwitchTo(AllocSetContextCreate(
		CurrentMemoryContext, "frtree build", ALLOCSET_DEFAULT_SIZES));
	int workers = frt_build_workers(heap, rel, info);
	FrtIndex index;
	FrtLoader loader;
	FrtMeta meta;

	if (RelationGetNumberOfBlocks(rel) != 0)
		elog(ERROR, "index \"%s\" already contains data", RelationGetRelationName(rel));

	/* TRUNCATE can rebuild an index in place. */
	if (rel->rd_amcache != NULL)
		pfree(rel->rd_amcache);
	rel->rd_amcache = NULL;

	frt_index_describe(rel, &index);
	meta = new_meta(&index);
	frt_page_create(&index, FRT_PAGE_META, &meta, sizeof(meta));
	frt_page_create(&index, FRT_PAGE_NODE, NULL, 0);

	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, FRT_PHASE_SCAN);
	frt_loader_init(&loader, &index);
	if (workers == 0 || !frt_load_in_parallel(heap, &loader, info, workers, counts))
	{
		FrtSpool spool;

		frt_spool_init(&spool, &loader, maintenance_work_mem);
		frt_srids_note(&index, frt_table_entries(heap, &index, info, NULL, spool_entry,
												 &spool, counts));
		frt_report_loading(counts->index_tuples);
		frt_spool_load(&spool);
	}
	frt_load_finish(&loader);
	MemoryContextDelete(MemoryContextSwitchTo(outer));
	return counts;
}

/* The init fork is logged at every wal_level. */
static void
append_to_init_fork(Relation rel, const PGAlignedBlock *image)
{
	Buffer buffer = ReadBufferExtended(rel, INIT_FORKNUM, P_NEW, RBM_NORMAL, NULL);

	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	START_CRIT_SECTION();
	memcpy(BufferGetPage(buffer), image->data, BLCKSZ);
	MarkBufferDirty(buffer);
	log_newpage_buffer(buffer, true);
	END_CRIT_SECTION();
	UnlockReleaseBuffer(buffer);
}

void
frtbuildempty(Relation rel)
{
	FrtNode *root = frt_node_new(2);
	FrtNode *node = frt_node_new(1);
	PGAlignedBlock image = {0};
	FrtIndex index;
	FrtMeta meta;

	frt_index_describe(rel, &index);
	meta = new_meta(&index);
	root->pointer = FRT_ROOT;
	node->pointer = (FrtPointer){FRT_ROOT.block + 1, 1};
	frt_node_add(root, FRT_SUBTREE, node->pointer, &node->bounds);

	frt_page_fill(image.data, FRT_PAGE_META, 1, &meta, sizeof(meta));
	append_to_init_fork(rel, &image);
	frt_node_fill(&index, root, image.data);
	append_to_init_fork(rel, &image);
	frt_node_fill(&index, node, image.data);
	append_to_init_fork(rel, &image);
	frt_node_release(root);
	frt_node_release(node);
}
