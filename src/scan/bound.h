/*
 * bound.h
 *	  Limiting a search to the keys that may lie within a distance.
 *
 * No operator of the classes can say that.  A window would lose keys that hold a
 * NaN, which a distance can still put close by, and any key if the radius is NaN,
 * which sorts above every distance.  But each class states a lower bound of its
 * distances for ordered searches, and what that puts too far is certainly too far.
 */
#ifndef FRT_BOUND_H
#define FRT_BOUND_H

#include "opclass/class.h"
#include "utils/snapshot.h"

/* Marks an IS NOT NULL key whose argument is a List of FrtDisc to keep within. */
#define FRT_SK_WITHIN 0x00010000

/* "column <-> origin <= radius", for any of the column's ordering operators. */
typedef struct FrtDisc
{
	int attribute; /* from 0 */
	StrategyNumber strategy;
	FmgrInfo function;
	Oid origin_type;

	bool is_null; /* either of these is */
	Datum origin;
	double radius;
} FrtDisc;

/* Those of the keys that the snapshot sees.  Only the caller can test the rows. */
extern void frt_term_within(const FrtIndex *index, Snapshot snapshot,
							const FrtDistance *distance, double radius, FrtTerm *term);

/* The same for a disc.  Unless that is null, it also fills in "distance". */
extern void frt_term_within_disc(const FrtIndex *index, Snapshot snapshot,
								 FrtDisc *disc, FrtDistance *distance, FrtTerm *term);

#endif
