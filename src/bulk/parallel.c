/*
 * parallel.c
 *	  The parallel build.
 *
 * Participants scan the table into one file each.  Then all derive the same
 * division of space from those files, claim a part each, and load it as a serial
 * build would.  The leader writes the inner nodes.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "access/table.h"
#include "access/xact.h"
#include "bulk/build.h"
#include "bulk/division.h"
#include "bulk/table.h"
#include "catalog/index.h"
#include "miscadmin.h"
#include "layout/open.h"
#include "pgstat.h"
#include "record/record.h"
#include "storage/barrier.h"
#include "storage/sharedfileset.h"
#include "utils/snapmgr.h"

#define KEY_SHARED UINT64CONST(0xF7EE000000000001)
#define KEY_TABLE_SCAN UINT64CONST(0xF7EE000000000002)

typedef struct Share
{
	IndexBuildResult counts; /* of one participant's scan */
	bool broken_hot_chain;
	Size nlinks; /* of one part of space */
} Share;

typedef struct SharedBuild
{
	Oid heap;
	Oid index;
	bool concurrent;
	int parts;
	SharedFileSet files;
	Barrier scanned;
	pg_atomic_uint32 scanners;
	pg_atomic_uint32 next_part;
	Share shares[FLEXIBLE_ARRAY_MEMBER];
} SharedBuild;

typedef struct ScanOutput
{
	FrtRun run;
	const FrtLayout *layout;
} ScanOutput;

PGDLLEXPORT void frt_build_worker(dsm_segment *segment, shm_toc *toc);

static BufFile *
shared_file(SharedBuild *shared, const char *kind, int number, bool create)
{
	char *name = psprintf("%s%d", kind, number);

	return create ? BufFileCreateFileSet(&shared->files.fs, name)
				  : BufFileOpenFileSet(&shared->files.fs, name, O_RDONLY, false);
}

/* The entries that one participant has scanned. */
static FrtRun
shared_run(SharedBuild *shared, const FrtLayout *layout, int number, bool create)
{
	return (FrtRun){shared_file(shared, "entries", number, create),
					layout->string_lanes ? shared_file(shared, "tails", number, create)
										 : NULL,
					create ? 0 : (int64) shared->shares[number].counts.index_tuples};
}

static void
write_entry(void *arg, const FrtEntry *entry)
{
	ScanOutput *output = arg;

	frt_run_append(&output->run, output->layout, entry, 1);
}

static void
scan_share(SharedBuild *shared, ParallelTableScanDesc scan, Relation heap,
		   const FrtIndex *index)
{
	int number = (int) pg_atomic_fetch_add_u32(&shared->scanners, 1);
	ScanOutput output = {shared_run(shared, &index->layout, number, true),
						 &index->layout};
	IndexInfo *info = BuildIndexInfo(index->rel);
	FrtSrids srids;

	info->ii_Concurrent = shared->concurrent;
	srids = frt_table_entries(heap, index, info, table_beginscan_parallel(heap, scan),
							  write_entry, &output, &shared->shares[number].counts);
	frt_srids_note(index, srids);
	shared->shares[number].broken_hot_chain = info->ii_BrokenHotChain;
	frt_run_close(&output.run);
}

static void
load_part(SharedBuild *shared, const FrtIndex *index, int part)
{
	int nruns = (int) pg_atomic_read_u32(&shared->scanners);
	FrtRun *runs = palloc(nruns * sizeof(FrtRun));
	FrtDivision *division;
	FrtRunEntry space;
	FrtLoader loader;
	FrtSpool spool;
	BufFile *links;
	double total = 0;

	for (int r = 0; r < nruns; r++)
	{
		runs[r] = shared_run(shared, &index->layout, r, false);
		total += (double) runs[r].count;
	}
	frt_report_loading(total / shared->parts);
	division = frt_division_make(index, runs, nruns, shared->parts);
	frt_loader_init(&loader, index);
	frt_spool_init(&spool, &loader, maintenance_work_mem / shared->parts);

	for (int r = 0; r < nruns; r++)
	{
		frt_run_rewind(&runs[r]);
		for (int64 i = 0; i < runs[r].count; i++)
		{
			const FrtEntry *entry = frt_run_next(&runs[r], &index->layout, &space);

			if (frt_division_part(division, entry) == part)
				frt_spool_add(&spool, entry);
		}
		frt_run_close(&runs[r]);
	}
	frt_spool_load(&spool);

	links = shared_file(shared, "links", part, true);
	BufFileWrite(links, loader.links, loader.nlinks * sizeof(FrtLink));
	BufFileClose(links);
	shared->shares[part].nlinks = loader.nlinks;
}

static void
participate(shm_toc *toc, Relation heap, const FrtIndex *index)
{
	SharedBuild *shared = shm_toc_lookup(toc, KEY_SHARED, false);
	uint32 part;

	/* One who comes late finds the table scanned. */
	if (BarrierAttach(&shared->scanned) == 0)
	{
		scan_share(shared, shm_toc_lookup(toc, KEY_TABLE_SCAN, false), heap, index);
		BarrierArriveAndWait(&shared->scanned, WAIT_EVENT_PARALLEL_CREATE_INDEX_SCAN);
	}
	BarrierDetach(&shared->scanned);
	while ((part = pg_atomic_fetch_add_u32(&shared->next_part, 1)) <
		   (uint32) shared->parts)
		load_part(shared, index, (int) part);
}

void
frt_build_worker(dsm_segment *segment, shm_toc *toc)
{
	SharedBuild *shared = shm_toc_lookup(toc, KEY_SHARED, false);
	LOCKMODE heap_lock = shared->concurrent ? ShareUpdateExclusiveLock : ShareLock;
	LOCKMODE index_lock = shared->concurrent ? RowExclusiveLock : AccessExclusiveLock;
	Relation heap = table_open(shared->heap, heap_lock);
	Relation rel = index_open(shared->index, index_lock);
	FrtIndex index;

	SharedFileSetAttach(&shared->files, segment);
	frt_index_open(rel, &index);
	participate(toc, heap, &index);
	index_close(rel, index_lock);
	table_close(heap, heap_lock);
}

static void
gather(SharedBuild *shared, FrtLoader *loader, IndexInfo *info,
	   IndexBuildResult *counts)
{
	for (int i = 0; i < shared->parts; i++)
	{
		const Share *share = &shared->shares[i];
		BufFile *links = shared_file(shared, "links", i, false);
		FrtLink link;

		counts->heap_tuples += share->counts.heap_tuples;
		counts->index_tuples += share->counts.index_tuples;
		info->ii_BrokenHotChain |= share->broken_hot_chain;
		for (Size n = 0; n < share->nlinks; n++)
		{
			frt_read_exactly(links, &link, sizeof(link));
			frt_loader_link(loader, &link);
		}
		BufFileClose(links);
	}
}

bool
frt_load_in_parallel(Relation heap, FrtLoader *loader, IndexInfo *info, int workers,
					 IndexBuildResult *counts)
{
	Snapshot snapshot =
		info->ii_Concurrent ? RegisterSnapshot(GetTransactionSnapshot()) : SnapshotAny;
	Size shared_size = offsetof(SharedBuild, shares) + (workers + 1) * sizeof(Share);
	Size scan_size = table_parallelscan_estimate(heap, snapshot);
	ParallelContext *context;
	bool has_memory;

	EnterParallelMode();
	context = CreateParallelContext("$libdir/frtree", "frt_build_worker", workers);
	shm_toc_estimate_chunk(&context->estimator, shared_size);
	shm_toc_estimate_chunk(&context->estimator, scan_size);
	shm_toc_estimate_keys(&context->estimator, 2);
	InitializeParallelDSM(context);

	has_memory = context->seg != NULL;
	if (has_memory)
	{
		SharedBuild *shared =
			memset(shm_toc_allocate(context->toc, shared_size), 0, shared_size);
		ParallelTableScanDesc scan = shm_toc_allocate(context->toc, scan_size);

		shared->heap = RelationGetRelid(heap);
		shared->index = RelationGetRelid(loader->index->rel);
		shared->concurrent = info->ii_Concurrent;
		shared->parts = workers + 1;
		SharedFileSetInit(&shared->files, context->seg);
		BarrierInit(&shared->scanned, 0);
		pg_atomic_init_u32(&shared->scanners, 0);
		pg_atomic_init_u32(&shared->next_part, 0);
		table_parallelscan_initialize(heap, scan, snapshot);
		shm_toc_insert(context->toc, KEY_SHARED, shared);
		shm_toc_insert(context->toc, KEY_TABLE_SCAN, scan);

		LaunchParallelWorkers(context);
		ereport(DEBUG1,
				errmsg_internal("building frtree index with %d parallel workers",
								context->nworkers_launched));
		participate(context->toc, heap, loader->index);
		WaitForParallelWorkersToFinish(context);
		gather(shared, loader, info, counts);
	}
	DestroyParallelContext(context);
	ExitParallelMode();
	if (info->ii_Concurrent)
		UnregisterSnapshot(snapshot);
	return has_memory;
}
