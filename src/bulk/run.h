/*
 * run.h
 *	  A temporary file of entries.
 *
 * Their tails are in a second file, each after its size, so that the first can be
 * sampled at any position.
 */
#ifndef FRT_RUN_H
#define FRT_RUN_H

#include "codec/tail.h"
#include "storage/buffile.h"

typedef struct FrtRun
{
	BufFile *file;
	BufFile *tails; /* NULL if the layout has no string lanes */
	int64 count;
	int64 tail_bytes; /* of those that this process appended */
} FrtRun;

/* An entry that has been read, with room for its strings. */
typedef struct FrtRunEntry
{
	uint8 tail[FRT_MAX_TAIL];
	FrtEntryBuffer buffer; /* last, as an entry ends in a flexible array */
} FrtRunEntry;

/* A run that is this process's own. */
extern FrtRun frt_run_create(const FrtLayout *layout);
extern void frt_run_close(const FrtRun *run);

extern void frt_run_append(FrtRun *run, const FrtLayout *layout, const void *entries,
						   Size count);

/* Read all entries in turn.  Each lies in "space". */
extern void frt_run_rewind(const FrtRun *run);
extern const FrtEntry *frt_run_next(const FrtRun *run, const FrtLayout *layout,
									FrtRunEntry *space);

/* Read any one entry, whose string lanes must not be used. */
extern void frt_run_sample(const FrtRun *run, const FrtLayout *layout, int64 position,
						   FrtEntry *entry);

/* A short read is an error. */
extern void frt_read_exactly(BufFile *file, void *target, Size size);

#endif
