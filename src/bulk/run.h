/*
 * run.h
 *	  A temporary file of entries.
 */
#ifndef FRT_RUN_H
#define FRT_RUN_H

#include "codec/key.h"
#include "storage/buffile.h"

typedef struct FrtRun
{
	BufFile *file;
	int64 count;
} FrtRun;

extern void frt_run_append(FrtRun *run, const FrtLayout *layout, const FrtEntry *entry);
extern void frt_run_seek(const FrtRun *run, const FrtLayout *layout, int64 position);
extern void frt_run_read(const FrtRun *run, const FrtLayout *layout, FrtEntry *entry);

/* A short read is an error. */
extern void frt_read_exactly(BufFile *file, void *target, Size size);

#endif
