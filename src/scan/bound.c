/*
 * bound.c
 *	  From a radius to ranges of ordinals.  See bound.h.
 */
#include "postgres.h"

#include <math.h>

#include "mapping/cache.h"
#include "record/record.h"
#include "scan/bound.h"

/* Far more than the rounding of a gap, here or in the kernels. */
#define ROUNDING 0x1p-40

/*
 * No key's sides add up to more than the root's.  A key that widens the root after
 * this is of a row that the snapshot does not see.
 */
static double
largest_size(const FrtIndex *index, Snapshot snapshot, int naxes)
{
	FrtCacheCounts counts = {0};
	const FrtPiece *root =
		frt_snapshot_piece(index, snapshot, FRT_ROOT, FRT_ANY_LEVEL, &counts);
	double size = 0;

	for (int a = 0; a < naxes; a++)
	{
		if (root->frame[a].min <= root->frame[a].max)
			size += frt_double(root->frame[a].max) - frt_double(root->frame[a].min);
	}
	return size;
}

void
frt_term_within(const FrtIndex *index, Snapshot snapshot, const FrtDistance *distance,
				double radius, FrtTerm *term)
{
	const FrtOrigin *origin = &distance->origin;

	/* An arc is no shorter than its chord, so it needs no case of its own. */
	double rank = (radius < 0 ? 0 : radius) / distance->scale * (1 + ROUNDING);
	double gap = rank + origin->slack + distance->overhang;

	/* Each allowance may only widen the search. */
	Assert(!(origin->slack < 0) && origin->slack_per_size >= 0 &&
		   distance->overhang >= 0);

	if (distance->odd > rank)
		frt_term_allow(term, 0, (uint16) ~FRT_ODD);
	if (distance->empty > rank)
		frt_term_allow(term, 0, (uint16) ~FRT_EMPTY(0));

	if (origin->slack_per_size > 0)
		gap += origin->slack_per_size * largest_size(index, snapshot, origin->naxes);
	gap *= 1 + ROUNDING;

	/* A NaN from anywhere ends here too. */
	if (!(gap < FRT_MAX_GAP))
		return;

	/* One more ordinal makes up for rounding the ends. */
	for (int a = 0; a < origin->naxes; a++)
		frt_term_limit(term, a,
					   (FrtRange){PG_INT64_MIN, frt_ordinal(origin->high[a] + gap) + 1},
					   (FrtRange){frt_ordinal(origin->low[a] - gap) - 1, PG_INT64_MAX});
}

void
frt_term_within_disc(const FrtIndex *index, Snapshot snapshot, FrtDisc *disc,
					 FrtDistance *distance, FrtTerm *term)
{
	FrtCondition condition = {index,		   disc->attribute,	  disc->strategy,
							  &disc->function, disc->origin_type, disc->origin};

	frt_term_allow(term, 0, disc->is_null ? 0 : (uint16) ~FRT_NULL(0));
	if (disc->is_null)
		return;
	frt_measure(&condition, distance);
	frt_term_within(index, snapshot, distance, disc->radius, term);
}
