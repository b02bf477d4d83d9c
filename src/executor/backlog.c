/*
 * backlog.c
 *	  The matches of a wide search.  See backlog.h.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "compat.h"
#include "executor/backlog.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/tuplesort.h"

#define RUN_LENGTH 64

/* The sort has this share of the memory, and the bitmap the rest. */
#define SORT_SHARE 3

/* So many consecutive offsets of one block. */
typedef struct Run
{
	uint64 present;
	uint64 doubts[FRT_DOUBT_BITS];
} Run;

struct FrtBacklog
{
	BlockNumber first_block; /* of the bitmap */
	uint32 runs_per_block;
	Size nruns;
	Run *runs;
	Size next_run; /* those before it have been emptied */

	int sort_kilobytes;
	Tuplesortstate *sort; /* NULL while the bitmap has had room for every row */
	bool is_sorted;
	bool has_sorted_row;
	FrtFetch sorted_row; /* the least that the sort has yet to give */
};

FrtBacklog *
frt_backlog_create(const FrtFetch *items, int count, BlockNumber heap_blocks,
				   Size memory)
{
	FrtBacklog *backlog = palloc0(sizeof(FrtBacklog));
	Size most_runs = Min(memory - memory / SORT_SHARE, MaxAllocSize) / sizeof(Run);
	BlockNumber least_block = heap_blocks;
	int last_offset = 0;

	for (int i = 0; i < count; i++)
	{
		least_block = Min(least_block, items[i].block);
		last_offset = Max(last_offset, items[i].offset);
	}
	backlog->runs_per_block = Min(last_offset, MaxHeapTuplesPerPage) / RUN_LENGTH + 1;
	backlog->nruns = (Size) heap_blocks * backlog->runs_per_block;

	/* In a table that is clustered in space, the other batches lie near the first. */
	if (backlog->nruns > most_runs)
	{
		backlog->first_block = least_block;
		backlog->nruns = most_runs;
	}
	backlog->runs = palloc0(backlog->nruns * sizeof(Run));
	backlog->sort_kilobytes = (int) (memory / SORT_SHARE / 1024);
	return backlog;
}

static void
add_to_sort(FrtBacklog *backlog, const FrtFetch *item)
{
	if (backlog->sort == NULL)
	{
		MemoryContext outer = MemoryContextSwitchTo(GetMemoryChunkContext(backlog));

		backlog->sort =
			tuplesort_begin_datum(INT8OID, Int8LessOperator, InvalidOid, false,
								  backlog->sort_kilobytes, NULL, TUPLESORT_NONE);
		MemoryContextSwitchTo(outer);
	}
	tuplesort_putdatum(
		backlog->sort,
		Int64GetDatum(((int64) item->block << 16 | item->offset) << FRT_DOUBT_BITS |
					  item->doubts),
		false);
}

void
frt_backlog_add(FrtBacklog *backlog, const FrtFetch *items, int count)
{
	Assert(!backlog->is_sorted);
	for (const FrtFetch *item = items; item < items + count; item++)
	{
		uint32 run_in_block = item->offset / RUN_LENGTH;
		int bit = item->offset % RUN_LENGTH;
		Size r = (Size) (item->block - backlog->first_block) * backlog->runs_per_block +
				 run_in_block;

		if (item->block < backlog->first_block ||
			run_in_block >= backlog->runs_per_block || r >= backlog->nruns)
		{
			add_to_sort(backlog, item);
			continue;
		}
		backlog->runs[r].present |= UINT64CONST(1) << bit;
		for (int d = 0; d < FRT_DOUBT_BITS; d++)
			backlog->runs[r].doubts[d] |= (uint64) (item->doubts >> d & 1) << bit;
	}
}

static void
read_sorted_row(FrtBacklog *backlog)
{
	Datum datum;
	bool is_null;
	int64 packed;

	backlog->has_sorted_row = frt_sorted_datum(backlog->sort, &datum, &is_null);
	if (!backlog->has_sorted_row)
		return;
	packed = DatumGetInt64(datum);
	backlog->sorted_row =
		(FrtFetch){.block = packed >> (16 + FRT_DOUBT_BITS),
				   .offset = (OffsetNumber) (packed >> FRT_DOUBT_BITS),
				   .source = FRT_NO_SOURCE,
				   .doubts = packed & ((1 << FRT_DOUBT_BITS) - 1)};
}

/* Take the sort's rows in blocks up to "last". */
static int
take_sorted(FrtBacklog *backlog, BlockNumber last, FrtFetch *items, int count, int room)
{
	while (backlog->has_sorted_row && backlog->sorted_row.block <= last && count < room)
	{
		items[count++] = backlog->sorted_row;
		read_sorted_row(backlog);
	}
	return count;
}

int
frt_backlog_take(FrtBacklog *backlog, FrtFetch *items, int room)
{
	int count = 0;

	if (backlog->sort != NULL && !backlog->is_sorted)
	{
		tuplesort_performsort(backlog->sort);
		read_sorted_row(backlog);
	}
	backlog->is_sorted = true;

	for (; backlog->next_run < backlog->nruns; backlog->next_run++)
	{
		Run *run = &backlog->runs[backlog->next_run];
		BlockNumber block;
		int first_offset;

		if (run->present == 0)
			continue;
		block = backlog->first_block + backlog->next_run / backlog->runs_per_block;
		first_offset = (int) (backlog->next_run % backlog->runs_per_block) * RUN_LENGTH;
		count = take_sorted(backlog, block, items, count, room);
		for (; run->present != 0; run->present &= run->present - 1)
		{
			int bit = __builtin_ctzll(run->present);
			int doubts = 0;

			if (count == room)
				return count;
			for (int d = 0; d < FRT_DOUBT_BITS; d++)
				doubts |= (int) (run->doubts[d] >> bit & 1) << d;
			items[count++] =
				(FrtFetch){block, first_offset + bit, 0, FRT_NO_SOURCE, doubts};
		}
	}
	return take_sorted(backlog, InvalidBlockNumber, items, count, room);
}

void
frt_backlog_free(FrtBacklog *backlog)
{
	if (backlog->sort != NULL)
		tuplesort_end(backlog->sort);
	pfree(backlog->runs);
	pfree(backlog);
}
