/*
 * access.h
 *	  Opening the index that an SQL function was given.
 */
#ifndef FRT_ACCESS_H
#define FRT_ACCESS_H

#include "pages/index.h"

typedef enum FrtAccess
{
	FRT_TO_CHECK,	  /* needs the right to call the function, as amcheck does */
	FRT_TO_READ_KEYS, /* needs the right to read every row */
	FRT_TO_MAINTAIN	  /* needs ownership */
} FrtAccess;

/* Returns the index's table.  Locks are kept until the transaction ends. */
extern Relation frt_open_for(Oid oid, FrtAccess access, FrtIndex *index);
extern void frt_close(Relation heap, FrtIndex *index);

/*
 * An index also holds the keys of uncommitted and of deleted rows, which only its owner
 * is shown.  For others, does the active snapshot see the row of an entry that was not
 * marked deleted when it was read?  Hold no page's lock.  "heap_blocks" caches the
 * table's size between calls, and starts at 0.
 */
extern bool frt_sees_row(const FrtIndex *index, Relation heap, ItemPointerData tid,
						 BlockNumber *heap_blocks);

#endif
