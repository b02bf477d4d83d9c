/*
 * run.c
 *	  A temporary file of entries.
 */
#include "postgres.h"

#include "bulk/run.h"
#include "miscadmin.h"

void
frt_run_append(FrtRun *run, const FrtLayout *layout, const FrtEntry *entry)
{
	BufFileWrite(run->file, unconstify(FrtEntry *, entry), frt_entry_size(layout));
	run->count++;
}

void
frt_run_seek(const FrtRun *run, const FrtLayout *layout, int64 position)
{
	if (BufFileSeek(run->file, 0, position * (int64) frt_entry_size(layout),
					SEEK_SET) != 0)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not seek in frtree build file"));
}

void
frt_run_read(const FrtRun *run, const FrtLayout *layout, FrtEntry *entry)
{
	CHECK_FOR_INTERRUPTS();
	frt_read_exactly(run->file, entry, frt_entry_size(layout));
}

void
frt_read_exactly(BufFile *file, void *target, Size size)
{
	if (BufFileRead(file, target, size) != size)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("frtree build file is too short"));
}
