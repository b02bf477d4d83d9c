/*
 * rows.h
 *	  Converting rows to entries and back.
 */
#ifndef FRT_ROWS_H
#define FRT_ROWS_H

#include "opclass/class.h"

/* May leave garbage in the current memory context. */
extern void frt_entry_make(const FrtIndex *index, ItemPointer tid, const Datum *values,
						   const bool *isnull, FrtEntry *entry);

/* Room for the values of a row that are passed by reference. */
typedef struct FrtRowSpace
{
	int64 words[FRT_MAX_LANES];
} FrtRowSpace;

/* Columns with lossy keys come back as NULL. */
extern void frt_entry_values(const FrtIndex *index, const FrtEntry *entry,
							 Datum *values, bool *isnull, FrtRowSpace *space);

#endif
