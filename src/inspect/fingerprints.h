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

/* An FrtEntryCallback. */
extern void frt_fingerprints_add(void *arg, const FrtEntry *entry);

/* Raises an error unless each row has just one entry, with its key.  Ends the sort. */
extern void frt_fingerprints_compare(const FrtIndex *index, Relation heap,
									 Snapshot snapshot, const FrtFingerprints *entries);

#endif
