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

extern void frt_run_append(FrtRun *run, const FrtShape *shape, const FrtEntry *entry);
extern void frt_run_seek(const FrtRun *run, const FrtShape *shape, int64 position);
extern void frt_run_read(const FrtRun *run, const FrtShape *shape, FrtEntry *entry);

/* A short read is an error. */
extern void frt_read_exactly(BufFile *file, void *target, Size size);

#endif
