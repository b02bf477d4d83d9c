/*
 * predicate.h
 *	  Predicate locks for SERIALIZABLE.
 */
#ifndef FRT_PREDICATE_H
#define FRT_PREDICATE_H

#include "codec/query.h"
#include "pages/index.h"
#include "utils/snapshot.h"

/*
 * Call this before reading anything for a finished query.  If it returns false,
 * the search must lock each node before it visits it.
 */
extern bool frt_predicate_lock(const FrtIndex *index, const FrtQuery *query,
							   Snapshot snapshot);

#endif
