/*
 * scalar.h
 *	  What the classes of further columns share.
 */
#ifndef FRT_SCALAR_H
#define FRT_SCALAR_H

#include "opclass/class.h"

/*
 * The strategy of "<>" in every further class.  The number that btree_gist uses
 * means "is adjacent to" for a range.
 */
#define FRT_NOT_EQUAL RTNotEqualStrategyNumber

/*
 * The ordinal of a boolean, an enum, a number, a date or a time.  Only that of a
 * numeric is lossy: a greater value never has a lesser ordinal, and equal values
 * have the same, but unequal ones may too.
 */
extern int64 frt_scalar_ordinal(Oid type, Datum value);

#endif
