/*
 * heap.h
 *	  Glances at the table, which cause no I/O unless it is temporary.
 */
#ifndef FRT_HEAP_H
#define FRT_HEAP_H

#include "pages/index.h"

/*
 * A size that the table has at least; it is above "block" if that block exists.
 * InvalidBlockNumber for other table methods, whose TIDs need not name blocks.
 */
extern BlockNumber frt_heap_blocks(const FrtIndex *index, BlockNumber block);

/*
 * Has the heap pruned the row?  Only then may its entry go: pruning is what
 * cancels the standby queries that could still see it.  Says no when it cannot
 * tell.
 */
extern bool frt_row_is_pruned(Relation heap, const FrtEntry *entry);

/*
 * Fetching a row waits for memory twice: for its line pointer, and for the row.
 * The first call starts one wait and returns a hint, with which the second starts
 * the other.  Neither has any other effect, and the hint may be InvalidBuffer.
 */
extern Buffer frt_prefetch_line_pointer(Relation heap, const FrtEntry *entry);
extern void frt_prefetch_row(Buffer hint, const FrtEntry *entry);

/* The first call, for a caller that has a hint already. */
extern void frt_prefetch_in_buffer(Buffer hint, const FrtEntry *entry);

/* A smaller table is likely to be in the processor's cache. */
#define FRT_MIN_BLOCKS_TO_PREFETCH 512

#endif
