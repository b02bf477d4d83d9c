/*
 * predicate.c
 *	  Predicate locks for SERIALIZABLE.  See predicate.h.
 */
#include "postgres.h"

#include "access/xact.h"
#include "scan/predicate.h"

bool
frt_predicate_lock(const FrtIndex *index, const FrtQuery *query, Snapshot snapshot)
{
	return !IsolationIsSerializable();
}
