/*
 * argument.h
 *	  The argument of a spatial condition: the box to search, and the shape to judge by.
 */
#ifndef FRT_ARGUMENT_H
#define FRT_ARGUMENT_H

#include "executor/derived.h"
#include "executor/geometry.h"
#include "executor/pairs.h"
#include "executor/plan.h"
#include "opclass/class.h"
#include "opclass/postgis_stored.h"
#include "scan/sieve.h"

typedef struct FrtArgument
{
	const FrtIndex *index;
	const FrtClause *clause;
	FrtShapeHost host;
	MemoryContext scratch; /* may be reset whenever the scan is at work */
	FrtReading reading;
	FrtPairs pairs;
	FrtDerived *derived; /* does all the work for a clause of that kind */

	/*
	 * The last SRID for which it was asked whether keys may be judged, and the answer.
	 */
	bool has_asked;
	int32 asked_srid;
	bool may_judge_keys;
	double keys_overhang; /* see frt_keys_overhang(); negative until it is needed */

	/* Of the present value. */
	Datum value;
	Size size;	 /* once detoasted */
	uint16 kind; /* of its key; odd too if the distance makes no sense */
	int32 srid;
	FrtRect box;
	bool is_checked; /* has "check" been filled in? */
	FrtBoxCheck check;
	FrtBall ball;
	FrtShapeTest test;
} FrtArgument;

/*
 * The shapes of its values are made in "context", within "budget" bytes.  Without
 * "scratch" it serves only for an estimate.
 */
extern void frt_argument_init(FrtArgument *argument, const FrtIndex *index,
							  const FrtClause *clause, MemoryContext context,
							  Size budget, MemoryContext scratch);

/* Take a value, which must stay until the next.  Call it in the newly reset context. */
extern void frt_argument_set(FrtArgument *argument, Datum value, double distance);

/* Narrow a search to the box in which rows may match.  The sieve does the rest. */
extern void frt_argument_constrain(const FrtArgument *argument, FrtTerm *term);

/* See FrtSieve. */
extern bool frt_argument_is_slow(const FrtArgument *argument);

/*
 * What the condition gives for a fetched row, as far as the row's own shape shows it.
 */
extern FrtVerdict frt_argument_judge_row(FrtArgument *argument, HeapTuple row,
										 Datum value);

#endif
