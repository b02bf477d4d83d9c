/*
 * spool.h
 *	  Collecting entries for a build within a memory limit.
 */
#ifndef FRT_SPOOL_H
#define FRT_SPOOL_H

#include "build/load.h"
#include "storage/buffile.h"

/* A file of entries. */
typedef struct FrtRun
{
	BufFile *file;
	int64 count;
} FrtRun;

/* Entries in memory, and in a file once they no longer fit. */
typedef struct FrtSpool
{
	FrtLoader *loader;
	Size limit; /* entries */
	Size room;
	Size count;
	void *entries;
	FrtRun spilled;
} FrtSpool;

/* Cuts that divide space into parts with about equally many entries. */
typedef struct FrtSplitter FrtSplitter;

/* The same runs always give the same splitter. */
extern FrtSplitter *frt_splitter_make(const FrtIndex *index, const FrtRun *runs,
									  int nruns, int parts);
extern int frt_splitter_part(const FrtSplitter *splitter, const FrtEntry *entry);

extern void frt_run_append(FrtRun *run, const FrtShape *shape, const FrtEntry *entry);
extern void frt_run_seek(const FrtRun *run, const FrtShape *shape, int64 position);
extern void frt_run_read(const FrtRun *run, const FrtShape *shape, FrtEntry *entry);

extern void frt_spool_init(FrtSpool *spool, FrtLoader *loader, int kilobytes);
extern void frt_spool_add(FrtSpool *spool, const FrtEntry *entry);

/* Load everything added so far, which leaves the spool empty. */
extern void frt_spool_load(FrtSpool *spool);

#endif
