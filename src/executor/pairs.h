/*
 * pairs.h
 *	  Judging a row's line or polygon against the argument, by the edges of both.
 */
#ifndef FRT_PAIRS_H
#define FRT_PAIRS_H

#include "access/htup.h"
#include "executor/geometry.h"
#include "shape/pair.h"

/*
 * One side of the pairs.  It is made when first needed, and serves until it is
 * forgotten.
 */
typedef struct FrtPairSide
{
	bool is_made;
	FrtShapeHost host;		  /* its context is created with the first tree */
	struct FrtEdgeTree *tree; /* NULL if it can judge nothing */
	int32 srid;
} FrtPairSide;

/* It starts as zeros, but for its context. */
typedef struct FrtPairs
{
	MemoryContext context; /* under which the trees live */
	FrtPairSide argument;
	FrtPairSide row;

	/*
	 * Which row that is.  A join often comes back to one large row many times running.
	 */
	ItemPointerData tid;
	TransactionId xmin;
} FrtPairs;

static inline void
frt_pairs_forget_argument(FrtPairs *pairs)
{
	pairs->argument.is_made = false;
}

/*
 * Does a row's geometry stand so to the argument?  "row" is NULL if the geometry is the
 * index's.  Leaves garbage in the current context.
 */
extern FrtVerdict frt_pairs_judge(FrtPairs *pairs, FmgrInfo *as_binary,
								  FrtTopology topology, HeapTuple row, Datum geometry,
								  Datum argument);

#endif
