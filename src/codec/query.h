/*
 * query.h
 *	  A search condition as ranges of ordinals, tested at every level.
 */
#ifndef FRT_QUERY_H
#define FRT_QUERY_H

#include "codec/choice.h"
#include "codec/leaf.h"

/* A conjunction.  Its ranges apply to normal values only. */
typedef struct FrtTerm
{
	uint16 kinds;	/* the kinds that may match, for every column */
	uint16 recheck; /* kinds whose matches the executor must confirm */
	uint64 axes;	/* those with a test */
	FrtAxisTest tests[FRT_MAX_AXES];
} FrtTerm;

/* The term must hold, and in each choice the term of some element. */
typedef struct FrtQuery
{
	const FrtLayout *layout;
	FrtTerm term;
	int nchoices;
	FrtChoice *choices;
} FrtQuery;

/* Make a term that everything matches; the others narrow it. */
extern void frt_term_init(FrtTerm *term);
extern void frt_term_limit(FrtTerm *term, int axis, FrtRange low, FrtRange high);

static inline void
frt_term_allow(FrtTerm *term, int column, uint16 kinds)
{
	term->kinds &= ~FRT_ANY_KIND(column) | kinds;
}

static inline FrtEnds
frt_term_ends(const FrtTerm *term, int axis)
{
	return term->axes >> axis & 1
			   ? (FrtEnds){term->tests[axis].low, term->tests[axis].high}
			   : (FrtEnds){FRT_FULL_RANGE, FRT_FULL_RANGE};
}

/*
 * What passes reaches down to "max" and up to "min".  For an overlap that is the
 * window; "min" is the greater if what passes must contain something.
 */
static inline FrtRange
frt_ends_span(FrtEnds ends)
{
	return (FrtRange){Max(ends.low.min, ends.high.min),
					  Min(ends.low.max, ends.high.max)};
}

/* Does everything inside the box pass? */
static inline bool
frt_box_passes(FrtEnds ends, FrtRange box)
{
	FrtRange both = frt_range_intersect(ends.low, ends.high);

	return (box.min >= both.min) & (box.max <= both.max);
}

/* Those of the candidates that match; bit i stands for entry i. */
extern uint64 frt_query_entries(const FrtQuery *query, const void *entries,
								uint64 candidates);
extern uint32 frt_query_directory(const FrtQuery *query, const FrtDirectory *directory);

/* The matching entries of group g of a leaf. */
extern uint64 frt_query_group(FrtQuery *query, const FrtLeaf *leaf, int g,
							  const FrtGroup *group);

#endif
