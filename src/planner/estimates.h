/*
 * estimates.h
 *	  Row estimates from the tree.
 */
#ifndef FRT_ESTIMATES_H
#define FRT_ESTIMATES_H

#include "planner/planner.h"
#include "scan/sieve.h"
#include "scan/sizes.h"

/* The most leaves to read on the border of a window. */
#define FRT_ROUGH_LEAVES 4
#define FRT_THOROUGH_LEAVES 24

/*
 * About how many entries match the query and are not out by the sieve, which may be
 * NULL and must not be slow.  Counts the entries of rows that the snapshot does not
 * see as well: ask frt_may_estimate() first.
 */
extern double frt_estimate_entries(const FrtIndex *index, FrtQuery *query,
								   const FrtSieve *sieve, int most_leaves);

/*
 * The box of an entry about this far along the tree, from 0 to 1.  False if the one
 * found there has none.  It may be of a row that the snapshot does not see.
 */
extern bool frt_sample_box(const FrtIndex *index, double fraction, FrtRect *box);

/* The same for those that match and are not too small, from a few leaves. */
extern double frt_estimate_drawn(const FrtIndex *index, FrtQuery *query,
								 const FrtSizeTest *sizes);

#endif
