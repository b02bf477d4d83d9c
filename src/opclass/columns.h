/*
 * columns.h
 *	  Laying an index's columns out as lanes, and converting rows both ways.
 */
#ifndef FRT_COLUMNS_H
#define FRT_COLUMNS_H

#include "opclass/class.h"

#define FRT_MAX_INCLUDED_BYTES 128

extern const FrtClass *frt_column_class(Relation rel, int attno);

/* Describe an index from the catalogs alone, or reject its definition. */
extern void frt_index_describe(Relation rel, FrtIndex *index);

/* The same for one that has been built; checks its meta page once. */
extern void frt_index_open(Relation rel, FrtIndex *index);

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
