/*
 * spool.h
 *	  Collecting entries for a build within a memory limit.
 */
#ifndef FRT_SPOOL_H
#define FRT_SPOOL_H

#include "bulk/load.h"
#include "bulk/run.h"

/* Entries in memory, and in a file once they no longer fit. */
typedef struct FrtSpool
{
	FrtLoader *loader;
	Size memory; /* bytes, for the entries with their items and tails */
	Size limit;	 /* entries, if their tails are empty */
	Size room;
	Size count;
	void *entries;
	FrtItem *items; /* shared by all parts, as freed memory may stay resident */
	FrtRun spilled;

	/* The entries' tails lie end to end, in blocks. */
	MemoryContext tails;
	Size tail_bytes;
	uint8 *block_end;
	uint8 *next_tail;
} FrtSpool;

extern void frt_spool_init(FrtSpool *spool, FrtLoader *loader, int kilobytes);
extern void frt_spool_add(FrtSpool *spool, const FrtEntry *entry);

/* Load everything that was added, and free the spool. */
extern void frt_spool_load(FrtSpool *spool);

#endif
