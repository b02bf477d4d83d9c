/*
 * run.c
 *	  A temporary file of entries.
 */
#include "postgres.h"

#include "bulk/run.h"
#include "miscadmin.h"

FrtRun
frt_run_create(const FrtLayout *layout)
{
	return (FrtRun){BufFileCreateTemp(false),
					layout->string_lanes ? BufFileCreateTemp(false) : NULL};
}

void
frt_run_close(const FrtRun *run)
{
	BufFileClose(run->file);
	if (run->tails != NULL)
		BufFileClose(run->tails);
}

void
frt_run_append(FrtRun *run, const FrtLayout *layout, const void *entries, Size count)
{
	BufFileWrite(run->file, unconstify(void *, entries),
				 count * frt_entry_size(layout));
	run->count += (int64) count;
	for (Size i = 0; i < count && run->tails != NULL; i++)
	{
		uint8 tail[FRT_MAX_TAIL];
		uint16 size = frt_tail_write(layout, frt_entry_at(layout, entries, i), tail);

		BufFileWrite(run->tails, &size, sizeof(size));
		BufFileWrite(run->tails, tail, size);
		run->tail_bytes += size;
	}
}

static void
seek(BufFile *file, int64 offset)
{
	if (BufFileSeek(file, 0, offset, SEEK_SET) != 0)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not seek in frtree build file"));
}

void
frt_run_rewind(const FrtRun *run)
{
	seek(run->file, 0);
	if (run->tails != NULL)
		seek(run->tails, 0);
}

const FrtEntry *
frt_run_next(const FrtRun *run, const FrtLayout *layout, FrtRunEntry *space)
{
	FrtEntry *entry = &space->buffer.entry;
	uint16 size;

	CHECK_FOR_INTERRUPTS();
	frt_read_exactly(run->file, entry, frt_entry_size(layout));
	if (run->tails == NULL)
		return entry;
	frt_read_exactly(run->tails, &size, sizeof(size));
	frt_read_exactly(run->tails, space->tail, Min(size, FRT_MAX_TAIL));
	if (frt_tail_read(layout, entry, space->tail, size) != size)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("frtree build file is damaged"));
	return entry;
}

void
frt_run_sample(const FrtRun *run, const FrtLayout *layout, int64 position,
			   FrtEntry *entry)
{
	CHECK_FOR_INTERRUPTS();
	seek(run->file, position * (int64) frt_entry_size(layout));
	frt_read_exactly(run->file, entry, frt_entry_size(layout));
}

void
frt_read_exactly(BufFile *file, void *target, Size size)
{
	if (BufFileRead(file, target, size) != size)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("frtree build file is too short"));
}
