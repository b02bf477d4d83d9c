/*
 * functions.h
 *	  Recognising PostGIS's spatial functions.
 */
#ifndef FRT_FUNCTIONS_H
#define FRT_FUNCTIONS_H

#include "executor/plan.h"

/*
 * False unless the function is PostGIS's own, of two values of the type, and one
 * that a shape can help with.  "row_position" says which of the two is the row.
 */
extern bool frt_predicate_of(Oid function, Oid type, int row_position,
							 FrtPredicate *predicate);

/* PostGIS's ST_AsBinary() for the type, or InvalidOid. */
extern Oid frt_as_binary_function(Oid type);

/* Is it ST_Equals() or ST_OrderingEquals(), whose arguments can change places? */
extern bool frt_is_equality(Oid function, Oid type);

#endif
