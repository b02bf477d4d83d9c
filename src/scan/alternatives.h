/*
 * alternatives.h
 *	  Conditions under OR, judged in one pass over the tree.
 *
 * Each arm of an OR is a search of its own, with ranges and shapes.  A box is out if
 * it is out for every arm, and in if it is in for any.  So an entry is met once
 * however many arms it satisfies, and a count needs no list of TIDs.
 */
#ifndef FRT_ALTERNATIVES_H
#define FRT_ALTERNATIVES_H

#include "scan/sieve.h"

typedef struct FrtArm
{
	FrtQuery query;
	FrtSieve sieve;
	bool has_filter; /* a condition that only the row can decide, so nothing is in */
} FrtArm;

typedef struct FrtAlternatives
{
	int narms;
	FrtArm *arms;
} FrtAlternatives;

/* Those of a directory's boxes of which every entry certainly matches the query. */
extern uint64 frt_boxes_within(const FrtQuery *query, const FrtDirectory *directory,
							   uint64 candidates);

/* As frt_sieve_directory() and frt_sieve_group(), by the sieve's ORs as well. */
extern FrtVerdicts frt_sift_directory(const FrtSieve *sieve, const FrtLayout *layout,
									  const FrtDirectory *directory, uint32 candidates);
extern FrtVerdicts frt_sift_group(const FrtSieve *sieve, const FrtReader *reader,
								  uint64 candidates);

#endif
