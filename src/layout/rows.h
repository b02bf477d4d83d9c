/*
 * rows.h
 *	  Converting rows to entries and back.
 */
#ifndef FRT_ROWS_H
#define FRT_ROWS_H

#include "opclass/class.h"

/*
 * Give an entry its TID and its keys; frt_include() completes it.  May leave garbage in
 * the current memory context.
 */
extern void frt_entry_make(const FrtIndex *index, ItemPointer tid, const Datum *values,
						   const bool *isnull, FrtEntry *entry);

/* Room for the values of a row that are passed by reference. */
typedef struct FrtRowSpace
{
	int64 words[FRT_MAX_LANES];
} FrtRowSpace;

/*
 * The value of attribute i, or of all.  A column with a lossy key comes back as NULL,
 * and so does a value that is left in the table (included.h).  Values that were strings
 * are in the current memory context.
 */
extern Datum frt_entry_value(const FrtIndex *index, const FrtEntry *entry, int i,
							 bool *isnull, FrtRowSpace *space);
extern void frt_entry_values(const FrtIndex *index, const FrtEntry *entry,
							 Datum *values, bool *isnull, FrtRowSpace *space);

#endif
