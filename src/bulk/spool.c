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
#define TAIL_BLOCK_BYTES ((Size) 64 * FRT_MAX_TAIL)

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

static inline Size
memory_for(const FrtSpool *spool, Size count, Size tail_bytes)
{
	return count * (frt_entry_size(&spool->loader->index->layout) + sizeof(FrtItem)) +
		   tail_bytes;
}

void
frt_spool_init(FrtSpool *spool, FrtLoader *loader, int kilobytes)
{
	*spool = (FrtSpool){.loader = loader,
						.memory = (Size) Max(kilobytes, 1024) * 1024,
						.room = FRT_GROUP_SIZE};
	spool->limit = Min(spool->memory / memory_for(spool, 1, 0), PG_INT32_MAX);
	spool->memory = memory_for(spool, spool->limit, 0);
	spool->entries = palloc(spool->room * frt_entry_size(&loader->index->layout));
	spool->tails = AllocSetContextCreate(CurrentMemoryContext, "frtree tails",
										 ALLOCSET_SMALL_SIZES);
}

static void
keep_tail(FrtSpool *spool, FrtEntry *entry)
{
	int size;

	if (spool->block_end - spool->next_tail < FRT_MAX_TAIL)
	{
		spool->next_tail = MemoryContextAlloc(spool->tails, TAIL_BLOCK_BYTES);
		spool->block_end = spool->next_tail + TAIL_BLOCK_BYTES;
	}
	size = frt_tail_move(&spool->loader->index->layout, entry, spool->next_tail);
	spool->next_tail += size;
	spool->tail_bytes += size;
}

/* Copy an entry, for which there is room, into memory. */
static inline void
keep(FrtSpool *spool, const FrtEntry *entry)
{
	const FrtLayout *layout = &spool->loader->index->layout;
	FrtEntry *copy = frt_entry_at(layout, spool->entries, spool->count++);

	Assert(spool->count <= spool->room);
	frt_entry_copy(layout, copy, entry);
	if (layout->string_lanes != 0)
		keep_tail(spool, copy);
}

static void
forget_entries(FrtSpool *spool)
{
	MemoryContextReset(spool->tails);
	spool->count = spool->tail_bytes = 0;
	spool->block_end = spool->next_tail = NULL;
}

static void
make_room(FrtSpool *spool, Size room)
{
	Size size = room * frt_entry_size(&spool->loader->index->layout);

	spool->room = room;
	spool->entries = repalloc_huge(spool->entries, size);
	prefer_huge_pages(spool->entries, size);
}

static void
spill(FrtSpool *spool)
{
	const FrtLayout *layout = &spool->loader->index->layout;

	/* The file outlives the caller's memory context, which may be a row's. */
	MemoryContext outer = MemoryContextSwitchTo(GetMemoryChunkContext(spool->entries));

	if (spool->spilled.file == NULL)
		spool->spilled = frt_run_create(layout);
	frt_run_append(&spool->spilled, layout, spool->entries, spool->count);
	forget_entries(spool);
	MemoryContextSwitchTo(outer);
}

void
frt_spool_add(FrtSpool *spool, const FrtEntry *entry)
{
	if (unlikely(memory_for(spool, spool->count + 1, spool->tail_bytes) >
				 spool->memory))
		spill(spool);
	if (unlikely(spool->count == spool->room))
		make_room(spool, Min(spool->room * 16, spool->limit));
	keep(spool, entry);
}

/* Deal a run out to "parts" new ones, and close it. */
static FrtRun *
distribute(const FrtIndex *index, FrtRun run, int parts)
{
	FrtDivision *division = frt_division_make(index, &run, 1, parts);
	FrtRun *runs = palloc(parts * sizeof(FrtRun));
	FrtRunEntry space;

	for (int p = 0; p < parts; p++)
		runs[p] = frt_run_create(&index->layout);
	frt_run_rewind(&run);
	for (int64 i = 0; i < run.count; i++)
	{
		const FrtEntry *entry = frt_run_next(&run, &index->layout, &space);

		frt_run_append(&runs[frt_division_part(division, entry)], &index->layout, entry,
					   1);
	}
	frt_run_close(&run);
	pfree(division);
	return runs;
}

static void
read_run(FrtSpool *spool, FrtRun run)
{
	FrtRunEntry space;

	forget_entries(spool);
	frt_run_rewind(&run);
	for (int64 i = 0; i < run.count; i++)
		keep(spool, frt_run_next(&run, &spool->loader->index->layout, &space));
	frt_run_close(&run);
}

static void
load_run(FrtSpool *spool, FrtRun run)
{
	Size needed = memory_for(spool, run.count, run.tail_bytes);

	check_stack_depth();
	if (needed > spool->memory)
	{
		int parts = (int) Min(
			1 + (double) needed / (PART_FILL * (double) spool->memory), MAX_PARTS);
		FrtRun *runs = distribute(spool->loader->index, run, parts);

		for (int p = 0; p < parts; p++)
			load_run(spool, runs[p]);
		pfree(runs);
		return;
	}
	read_run(spool, run);
	frt_load(spool->loader, spool->entries, spool->items, spool->count);
}

void
frt_spool_load(FrtSpool *spool)
{
	Size most = spool->spilled.file == NULL ? spool->count : spool->limit;

	spool->items = palloc_extended(most * sizeof(FrtItem), MCXT_ALLOC_HUGE);
	prefer_huge_pages(spool->items, most * sizeof(FrtItem));
	if (spool->spilled.file == NULL)
		frt_load(spool->loader, spool->entries, spool->items, spool->count);
	else
	{
		spill(spool);

		/* A part with short tails has more entries than memory has held so far. */
		if (spool->room < spool->limit)
			make_room(spool, spool->limit);
		load_run(spool, spool->spilled);
	}
	pfree(spool->items);
	pfree(spool->entries);
	MemoryContextDelete(spool->tails);
}
