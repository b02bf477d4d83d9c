/*
 * backlog.h
 *	  The matches of a wide search, kept until it ends and then listed by block.
 *
 * Neighbours in space lie anywhere in the table, so each batch of a wide search would
 * read nearly every page of it.  The batches are gathered here instead.  Unlike the
 * server's TID bitmap this never becomes lossy, which would return again the rows that
 * the index has already answered for: what its bitmap has no room for goes to a sort.
 */
#ifndef FRT_BACKLOG_H
#define FRT_BACKLOG_H

#include "storage/block.h"
#include "storage/off.h"

#define FRT_DOUBT_BITS 2

/* The source of a row whose entry is no longer known. */
#define FRT_NO_SOURCE ((1U << (32 - FRT_DOUBT_BITS)) - 1)

/* A row to fetch. */
typedef struct FrtFetch
{
	BlockNumber block;
	OffsetNumber offset;
	uint16 slot;						 /* of its entry, and */
	uint32 source : 32 - FRT_DOUBT_BITS; /* that entry's page, in the batch's list */
	uint32 doubts : FRT_DOUBT_BITS;		 /* the caller's */
} FrtFetch;

typedef struct FrtBacklog FrtBacklog;

/* The first batch only shows which blocks and offsets to expect; it is not added. */
extern FrtBacklog *frt_backlog_create(const FrtFetch *items, int count,
									  BlockNumber heap_blocks, Size memory);
extern void frt_backlog_add(FrtBacklog *backlog, const FrtFetch *items, int count);

/* The next rows in block order; none at the end.  Nothing can be added afterwards. */
extern int frt_backlog_take(FrtBacklog *backlog, FrtFetch *items, int room);

extern void frt_backlog_free(FrtBacklog *backlog);

#endif
