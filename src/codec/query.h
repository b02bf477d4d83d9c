/*
 * query.h
 *	  A search condition as ranges of ordinals, tested at every level.
 */
#ifndef FRT_QUERY_H
#define FRT_QUERY_H

#include "codec/leaf.h"

/* A conjunction.  Its ranges apply to normal values only. */
typedef struct FrtTerm
{
	uint16 kinds;	/* the kinds that may match, for every column */
	uint16 recheck; /* kinds whose matches the executor must confirm */
	uint64 axes;	/* those with a test */
	FrtAxisTest tests[FRT_MAX_AXES];
} FrtTerm;

/* "op ANY (array)": one of the terms must hold. */
typedef struct FrtChoice
{
	int nterms;
	FrtTerm *terms;
} FrtChoice;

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

extern uint64 frt_query_entries(const FrtQuery *query, const void *entries, int count);
extern uint32 frt_query_directory(const FrtQuery *query, const FrtDirectory *directory);

/* The matching entries of group g of a leaf. */
extern uint64 frt_query_group(FrtQuery *query, const FrtLeaf *leaf, int g,
							  const FrtGroup *group);

#endif
