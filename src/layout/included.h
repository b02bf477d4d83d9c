/*
 * included.h
 *	  Keeping the values of included columns in an entry.
 *
 * A column is kept in one of three ways, which columns.c chooses:
 *
 *	 in lanes		eight bytes of a value of fixed width to each
 *	 as a string	one lane, which points to the bytes; see codec/tail.h
 *	 as a geometry	the lanes of a point, then a string for whatever is not one; see
 *					codec/geometry.h
 *
 * The last lane has a bit for each NULL, by the attribute's number.  A value that is
 * not NULL, and has neither point nor string, was too large and is left in the table.
 *
 * Strings are of values as they are after detoasting.  So an entry stays true to its
 * row when a HOT update toasts the column anew, and never leads to a TOAST table.
 */
#ifndef FRT_INCLUDED_H
#define FRT_INCLUDED_H

#include "pages/index.h"

/*
 * The entry has its key, and zeros.  A geometry is coded against the key, which must
 * not change afterwards.  The strings are in the current memory context.
 */
extern void frt_include(const FrtIndex *index, const Datum *values, const bool *isnull,
						FrtEntry *entry);

/* The attributes, as bits, whose values are left in the table. */
extern uint32 frt_left_in_table(const FrtIndex *index, const FrtEntry *entry);

/*
 * The value of an included attribute; one that is left in the table comes back as NULL.
 * It lies in the entry, in the current memory context, or in "space", which is as large
 * as the attribute's lanes.
 */
extern Datum frt_included_value(const FrtIndex *index, const FrtEntry *entry,
								int attribute, bool *isnull, int64 *space);

/* The string lanes of some attributes, both as bits. */
extern uint64 frt_string_lanes_of(const FrtIndex *index, uint32 attributes);

/* The included attribute that repeats the column of a key attribute, or -1. */
extern int frt_included_copy(Relation rel, int attribute);

#endif
