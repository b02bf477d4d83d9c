/*
 * spool.c
 *	  Spilling entries, and dealing them out until each part fits in memory.
 */
#include "postgres.h"

#include <sys/mman.h>

#include "bulk/division.h"
#include "bulk/spool.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#define MAX_PARTS 256

/* Parts aim at this share of memory, as a sample is only approximate. */
#define PART_FILL 0.7

/* Cuts read these arrays at random; huge pages spare page faults and TLB misses. */
static void
prefer_huge_pages(void *array, Size size)
{
#ifdef MADV_HUGEPAGE
	const Size huge = (Size) 2 * 1024 * 1024;
	char *start = (char *) TYPEALIGN(huge, array);

	if (size >= 2 * huge)
		madvise(start, TYPEALIGN_DOWN(huge, (char *) array + size - start),
				MADV_HUGEPAGE);
#endif
}

void
frt_spool_init(FrtSpool *spool, FrtLoader *loader, int kilobytes)
{
	Size size = frt_entry_size(&loader->index->layout);

	*spool = (FrtSpool){.loader = loader, .room = FRT_GROUP_SIZE};
	spool->limit = Min((Size) Max(kilobytes, 1024) * 1024 / (size + sizeof(FrtItem)),
					   PG_INT32_MAX);
	spool->entries = palloc(spool->room * size);
}

void
frt_spool_add(FrtSpool *spool, const FrtEntry *entry)
{
	const FrtLayout *layout = &spool->loader->index->layout;

	if (unlikely(spool->count == spool->limit))
	{
		/* The file outlives the caller's memory context, which may be a row's. */
		MemoryContext outer =
			MemoryContextSwitchTo(GetMemoryChunkContext(spool->entries));

		if (spool->spilled.file == NULL)
			spool->spilled.file = BufFileCreateTemp(false);
		BufFileWrite(spool->spilled.file, spool->entries,
					 spool->count * frt_entry_size(layout));
		spool->spilled.count += (int64) spool->count;
		spool->count = 0;
		MemoryContextSwitchTo(outer);
	}
	if (unlikely(spool->count == spool->room))
	{
		spool->room = Min(spool->room * 16, spool->limit);
		spool->entries =
			repalloc_huge(spool->entries, spool->room * frt_entry_size(layout));
		prefer_huge_pages(spool->entries, spool->room * frt_entry_size(layout));
	}
	frt_entry_copy(layout, frt_entry_at(layout, spool->entries, spool->count++), entry);
}

/* Deal a run out to "parts" new ones, and close it. */
static FrtRun *
distribute(const FrtIndex *index, FrtRun run, int parts)
{
	FrtDivision *division = frt_division_make(index, &run, 1, parts);
	FrtRun *runs = palloc(parts * sizeof(FrtRun));
	FrtEntryBuffer buffer;

	for (int p = 0; p < parts; p++)
		runs[p] = (FrtRun){BufFileCreateTemp(false), 0};
	frt_run_seek(&run, &index->layout, 0);
	for (int64 i = 0; i < run.count; i++)
	{
		frt_run_read(&run, &index->layout, &buffer.entry);
		frt_run_append(&runs[frt_division_part(division, &buffer.entry)],
					   &index->layout, &buffer.entry);
	}
	BufFileClose(run.file);
	pfree(division);
	return runs;
}

static void
load_run(FrtSpool *spool, FrtRun run)
{
	const FrtIndex *index = spool->loader->index;

	check_stack_depth();
	if ((Size) run.count > spool->limit)
	{
		int parts = (int) Min(
			1 + (double) run.count / (PART_FILL * (double) spool->limit), MAX_PARTS);
		FrtRun *runs = distribute(index, run, parts);

		for (int p = 0; p < parts; p++)
			load_run(spool, runs[p]);
		pfree(runs);
		return;
	}
	frt_run_seek(&run, &index->layout, 0);
	for (int64 i = 0; i < run.count; i++)
		frt_run_read(&run, &index->layout,
					 frt_entry_at(&index->layout, spool->entries, i));
	BufFileClose(run.file);
	frt_load(spool->loader, spool->entries, spool->items, run.count);
}

void
frt_spool_load(FrtSpool *spool)
{
	const FrtLayout *layout = &spool->loader->index->layout;
	Size most = spool->spilled.file == NULL ? spool->count : spool->limit;

	spool->items = palloc_extended(most * sizeof(FrtItem), MCXT_ALLOC_HUGE);
	prefer_huge_pages(spool->items, most * sizeof(FrtItem));
	if (spool->spilled.file == NULL)
		frt_load(spool->loader, spool->entries, spool->items, spool->count);
	else
	{
		for (Size i = 0; i < spool->count; i++)
			frt_run_append(&spool->spilled, layout,
						   frt_entry_at(layout, spool->entries, i));
		load_run(spool, spool->spilled);
	}
	pfree(spool->items);
	pfree(spool->entries);
}
