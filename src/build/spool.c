/*
 * spool.c
 *	  Dividing space, by a sample, until each part's entries fit in memory.
 *
 * Unlike a sort along a curve, this continues the median cuts that are made in
 * memory, so a build that spills makes as good a tree as one that does not.
 */
#include "postgres.h"

#include "build/spool.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#define SAMPLES_PER_PART 128
#define MAX_PARTS 256

/* Parts aim at this share of memory, as a sample is only approximate. */
#define PART_FILL 0.7

typedef struct Cut
{
	int axis;
	int64 centre;
	uint32 ties; /* of 2^16 entries at the centre, how many go to the front */
} Cut;

/* Parts first..end-1 are divided at (first + end) / 2, by the cut of that number. */
struct FrtSplitter
{
	const FrtShape *shape;
	int parts;
	Cut cuts[FLEXIBLE_ARRAY_MEMBER];
};

void
frt_run_append(FrtRun *run, const FrtShape *shape, const FrtEntry *entry)
{
	BufFileWrite(run->file, unconstify(FrtEntry *, entry), frt_entry_size(shape));
	run->count++;
}

void
frt_run_seek(const FrtRun *run, const FrtShape *shape, int64 position)
{
	if (BufFileSeek(run->file, 0, position * (int64) frt_entry_size(shape), SEEK_SET) !=
		0)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not seek in frtree build file"));
}

void
frt_run_read(const FrtRun *run, const FrtShape *shape, FrtEntry *entry)
{
	CHECK_FOR_INTERRUPTS();
	if (BufFileRead(run->file, entry, frt_entry_size(shape)) != frt_entry_size(shape))
		ereport(ERROR, errcode_for_file_access(),
				errmsg("frtree build file is too short"));
}

static void
choose_cuts(FrtSplitter *splitter, const FrtCutter *cutter, FrtItem *items, Size count,
			int first, int end)
{
	int middle = (first + end) / 2;
	Cut *cut = &splitter->cuts[middle];
	Size ties[2] = {0, 0};
	Size front;

	if (end - first < 2 || count < 2)
		return;
	cut->axis = frt_cut_axis(cutter, items, count);
	front = frt_cut_once(cutter, items, count, cut->axis,
						 (double) (middle - first) / (end - first));
	cut->centre = PG_INT64_MIN;
	for (Size i = 0; i < front; i++)
		cut->centre = Max(cut->centre, items[i].key);
	for (Size i = 0; i < count; i++)
		ties[i >= front] += items[i].key == cut->centre;
	cut->ties = (ties[0] << 16) / Max(ties[0] + ties[1], 1);

	choose_cuts(splitter, cutter, items, front, first, middle);
	choose_cuts(splitter, cutter, items + front, count - front, middle, end);
}

FrtSplitter *
frt_splitter_make(const FrtIndex *index, const FrtRun *runs, int nruns, int parts)
{
	const FrtShape *shape = &index->shape;
	FrtSplitter *splitter = palloc0(offsetof(FrtSplitter, cuts) + parts * sizeof(Cut));
	Size wanted = (Size) parts * SAMPLES_PER_PART;
	void *sample = palloc(wanted * frt_entry_size(shape));
	Size count = 0;
	int64 total = 0;
	int64 step;
	FrtCutter cutter;
	FrtItem *items;

	for (int r = 0; r < nruns; r++)
		total += runs[r].count;
	step = total / (int64) wanted + 1;
	for (int r = 0; r < nruns; r++)
	{
		/* One entry from each stretch, lest a period in the data mislead. */
		for (int64 start = 0; start + step <= runs[r].count; start += step)
		{
			frt_run_seek(&runs[r], shape, start + murmurhash32(count) % step);
			frt_run_read(&runs[r], shape, frt_entry_at(shape, sample, count++));
		}
	}

	splitter->shape = shape;
	splitter->parts = parts;
	items = frt_items_for(index, sample, count, &cutter);
	choose_cuts(splitter, &cutter, items, count, 0, parts);
	pfree(items);
	pfree(sample);
	return splitter;
}

int
frt_splitter_part(const FrtSplitter *splitter, const FrtEntry *entry)
{
	int first = 0;
	int end = splitter->parts;

	while (end - first > 1)
	{
		int middle = (first + end) / 2;
		const Cut *cut = &splitter->cuts[middle];
		int64 centre = frt_entry_centre(&splitter->shape->axes[cut->axis], entry);
		bool in_front = centre < cut->centre;

		if (unlikely(centre == cut->centre))
			in_front =
				hash_bytes_extended((const unsigned char *) entry, sizeof(FrtEntry),
									(uint64) cut->ties << 16 | middle) %
					65536 <
				cut->ties;
		end = in_front ? middle : end;
		first = in_front ? first : middle;
	}
	return first;
}

void
frt_spool_init(FrtSpool *spool, FrtLoader *loader, int kilobytes)
{
	Size size = frt_entry_size(&loader->index->shape);

	*spool = (FrtSpool){.loader = loader, .room = FRT_GROUP_SIZE};
	spool->limit = Min((Size) Max(kilobytes, 1024) * 1024 / (size + sizeof(FrtItem)),
					   PG_INT32_MAX);
	spool->entries = palloc(spool->room * size);
}

void
frt_spool_add(FrtSpool *spool, const FrtEntry *entry)
{
	const FrtShape *shape = &spool->loader->index->shape;

	if (unlikely(spool->count == spool->limit))
	{
		/* The file outlives the caller's memory context, which may be a row's. */
		MemoryContext outer =
			MemoryContextSwitchTo(GetMemoryChunkContext(spool->entries));

		if (spool->spilled.file == NULL)
			spool->spilled.file = BufFileCreateTemp(false);
		BufFileWrite(spool->spilled.file, spool->entries,
					 spool->count * frt_entry_size(shape));
		spool->spilled.count += (int64) spool->count;
		spool->count = 0;
		MemoryContextSwitchTo(outer);
	}
	if (unlikely(spool->count == spool->room))
	{
		spool->room = Min(spool->room * 16, spool->limit);
		spool->entries =
			repalloc_huge(spool->entries, spool->room * frt_entry_size(shape));
		frt_prefer_huge_pages(spool->entries, spool->room * frt_entry_size(shape));
	}
	frt_entry_copy(shape, frt_entry_at(shape, spool->entries, spool->count++), entry);
}

/* Deal a run out to "parts" new ones, and close it. */
static FrtRun *
distribute(const FrtIndex *index, FrtRun run, int parts)
{
	FrtSplitter *splitter = frt_splitter_make(index, &run, 1, parts);
	FrtRun *runs = palloc(parts * sizeof(FrtRun));
	FrtEntryBuffer buffer;

	for (int p = 0; p < parts; p++)
		runs[p] = (FrtRun){BufFileCreateTemp(false), 0};
	frt_run_seek(&run, &index->shape, 0);
	for (int64 i = 0; i < run.count; i++)
	{
		frt_run_read(&run, &index->shape, &buffer.entry);
		frt_run_append(&runs[frt_splitter_part(splitter, &buffer.entry)], &index->shape,
					   &buffer.entry);
	}
	BufFileClose(run.file);
	pfree(splitter);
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
	frt_run_seek(&run, &index->shape, 0);
	for (int64 i = 0; i < run.count; i++)
		frt_run_read(&run, &index->shape,
					 frt_entry_at(&index->shape, spool->entries, i));
	BufFileClose(run.file);
	frt_load(spool->loader, spool->entries, run.count);
}

void
frt_spool_load(FrtSpool *spool)
{
	const FrtShape *shape = &spool->loader->index->shape;

	if (spool->spilled.file == NULL)
		frt_load(spool->loader, spool->entries, spool->count);
	else
	{
		for (Size i = 0; i < spool->count; i++)
			frt_run_append(&spool->spilled, shape,
						   frt_entry_at(shape, spool->entries, i));
		load_run(spool, spool->spilled);
	}
	spool->count = 0;
	spool->spilled = (FrtRun){NULL, 0};
}
