/*
 * repeats.h
 *	  Returning no row twice when a search must visit a node again.
 *
 * That is rare, so TIDs are only listed as they are returned.  They go into a
 * hash table, each once, when a repeat comes.
 */
#ifndef FRT_REPEATS_H
#define FRT_REPEATS_H

#include "pages/page.h"

typedef struct FrtRepeats
{
	int64 *listed; /* TIDs returned since the last repeat */
	Size count;
	Size room;

	/* NULL until the first repeat. */
	struct numbers_hash *returned;
	struct numbers_hash *stale; /* pointers that led to reused pages */
} FrtRepeats;

extern void frt_repeats_init(FrtRepeats *repeats);
extern void frt_repeats_forget(FrtRepeats *repeats);
extern void frt_repeats_remember(FrtRepeats *repeats, const FrtLayout *layout,
								 const FrtEntry *entries, int count);

/* Prepare for a repeat.  False if this pointer has caused one before. */
extern bool frt_repeats_expect(FrtRepeats *repeats, FrtPointer stale);

static inline bool
frt_repeats_are_expected(const FrtRepeats *repeats)
{
	return repeats->returned != NULL;
}

/* Only if they are expected. */
extern bool frt_is_repeat(const FrtRepeats *repeats, const FrtEntry *entry);

#endif
