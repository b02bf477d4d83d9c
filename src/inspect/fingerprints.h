/*
 * fingerprints.h
 *	  Comparing an index's entries with its table's rows.
 *
 * A fingerprint is a TID and 16 bits of hash.  Those of the entries and those of
 * the rows that a snapshot sees are sorted and merged.
 */
#ifndef FRT_FINGERPRINTS_H
#define FRT_FINGERPRINTS_H

#include "pages/index.h"
#include "utils/tuplesort.h"

typedef struct FrtFingerprints
{
	const FrtLayout *layout;
	Tuplesortstate *sort;
} FrtFingerprints;

extern FrtFingerprints frt_fingerprints_begin(const FrtIndex *index);

extern uint64 frt_fingerprint(const FrtLayout *layout, const FrtEntry *entry);

/* May sort and write a run, so hold no page's lock. */
extern void frt_fingerprints_add(const FrtFingerprints *prints, uint64 print);

/* Raises an error unless each row has just one entry, with its key.  Ends the sort. */
extern void frt_fingerprints_compare(const FrtIndex *index, Relation heap,
									 Snapshot snapshot, const FrtFingerprints *entries);

#endif
