/*
 * tuple.h
 *	  Making the tuple that an index-only scan returns.
 */
#ifndef FRT_TUPLE_H
#define FRT_TUPLE_H

#include "access/relscan.h"
#include "executor/tuptable.h"
#include "opclass/class.h"

extern void frt_form_any_tuple(const FrtIndex *index, const FrtEntry *entry,
							   IndexScanDesc desc, char *reusable);

/*
 * Sets xs_hitup, which unlike an index tuple can be of any size, in a context that is
 * reset first.  Values that the entry leaves in the table are taken from "row".
 */
extern void frt_form_heap_tuple(const FrtIndex *index, const FrtEntry *entry,
								TupleTableSlot *row, IndexScanDesc desc,
								MemoryContext context);

/* Sets xs_itup, for a layout with no strings. */
static inline void
frt_form_tuple(const FrtIndex *index, const FrtEntry *entry, IndexScanDesc desc)
{
	IndexTuple tuple = desc->xs_itup;

	/* Values are of fixed width, so a tuple without NULLs can be overwritten. */
	char *reusable = tuple == NULL || IndexTupleHasNulls(tuple)
						 ? NULL
						 : (char *) tuple + IndexInfoFindDataOffset(0);

	if (reusable != NULL && desc->xs_itupdesc->natts == 1 &&
		!(entry->kinds & FRT_NULL(0)))
		index->attributes[0].class->make_value(InvalidOid, entry->lanes, reusable);
	else
		frt_form_any_tuple(index, entry, desc, reusable);
}

#endif
