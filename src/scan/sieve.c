/*
 * sieve.c
 *	  Judging nodes, groups and entries by the shapes of a query.  See sieve.h.
 */
#include "postgres.h"

#include "scan/sieve.h"

/* Descending into so few boxes costs less than preparing a large shape. */
#define FEW_BOXES 2

/*
 * A box is in if every test finds it in, and out if any finds it out.  "around" is
 * given only with the boxes of rows, which touch each of their sides.
 */
static FrtVerdicts
judge(const FrtSieve *sieve, const FrtRect *around, const FrtBoxes *boxes,
	  uint64 candidates, bool may_wait)
{
	uint64 in = candidates;

	for (int t = 0; t < sieve->ntests && candidates != 0; t++)
	{
		FrtShapeTest *test = sieve->tests[t];
		FrtVerdicts verdicts = {0, candidates};

		if (test->prepare != NULL && !may_wait)
			test->prepare(test->arg);
		if (test->view != NULL)
			verdicts = frt_view_judge(test->view, boxes, candidates, around != NULL);
		else if (test->ball != NULL)
			verdicts = frt_ball_judge(test->ball, boxes, candidates);
		else if (test->shape != NULL && around != NULL)
		{
			verdicts = frt_shape_judge_boxes(test->shape, around, boxes, candidates);
			if (test->accepts_part)
				verdicts.in |=
					frt_shape_reached(test->shape, around, boxes, verdicts.unknown);
		}
		else if (test->shape != NULL)
			verdicts = frt_shape_judge_singly(test->shape, boxes, candidates);
		candidates = verdicts.unknown | (test->rejects ? 0 : verdicts.in);
		in &= test->accepts ? verdicts.in : 0;
	}
	return (FrtVerdicts){in, candidates & ~in};
}

static bool
decides_nothing(const FrtSieve *sieve)
{
	for (int t = 0; t < sieve->ntests; t++)
	{
		const FrtShapeTest *test = sieve->tests[t];

		if (test->shape != NULL || test->ball != NULL || test->view != NULL ||
			test->prepare != NULL)
			return false;
	}
	return true;
}

/* Does a box stand for all that has these kinds?  A NULL matches no shape. */
static inline bool
is_all_normal(uint16 kinds)
{
	return (kinds & (FRT_ANY_KIND(0) | FRT_LOOSE) & ~FRT_NULL(0)) == FRT_NORMAL(0);
}

FrtVerdicts
frt_sieve_directory(const FrtSieve *sieve, const FrtLayout *layout,
					const FrtDirectory *directory, uint32 candidates)
{
	FrtBoxes boxes;
	FrtVerdicts verdicts;
	uint64 normal = 0;
	int i;

	if (decides_nothing(sieve))
		return (FrtVerdicts){0, candidates};
	for_each_bit (i, candidates)
	{
		normal |= (uint64) is_all_normal(directory->kinds[i]) << i;
		for (int a = 0; a < layout->nspatial; a++)
		{
			FrtRange range = frt_directory_range(directory, a, i);

			boxes.low[a][i] = frt_double(range.min);
			boxes.high[a][i] = frt_double(range.max);
		}
	}
	verdicts =
		judge(sieve, NULL, &boxes, normal, __builtin_popcountll(normal) <= FEW_BOXES);
	verdicts.unknown |= candidates & ~normal;
	return verdicts;
}

uint64
frt_boxes_of_rows(const FrtReader *reader, uint64 candidates, FrtBoxes *boxes)
{
	const FrtLayout *layout = &reader->index->layout;
	uint64 normal = 0;
	int i;

	if (reader->entries == NULL)
	{
		if (!is_all_normal(reader->group.kinds))
			return 0;
		frt_group_boxes(layout, &reader->group, boxes);
		return candidates;
	}

	/* Each entry of an open page has kinds of its own. */
	for_each_bit (i, candidates)
	{
		const FrtEntry *entry = frt_reader_open_entry(reader, i);

		normal |= (uint64) is_all_normal(entry->kinds) << i;
		for (int a = 0; a < layout->nspatial; a++)
		{
			boxes->low[a][i] = frt_double(entry->lanes[layout->axes[a].low]);
			boxes->high[a][i] = frt_double(entry->lanes[layout->axes[a].high]);
		}
	}
	return normal;
}

FrtVerdicts
frt_sieve_group(const FrtSieve *sieve, const FrtReader *reader, uint64 candidates)
{
	FrtBoxes boxes;
	FrtRect around;
	uint64 normal;

	if (decides_nothing(sieve))
		return (FrtVerdicts){0, candidates};
	normal = frt_boxes_of_rows(reader, candidates, &boxes);

	/* An open page's entries are in no order, so no small box is around them. */
	if (reader->entries != NULL || normal == 0)
	{
		FrtVerdicts verdicts = judge(sieve, NULL, &boxes, normal, false);

		return (FrtVerdicts){verdicts.in, verdicts.unknown | (candidates & ~normal)};
	}

	for (int a = 0; a < 2; a++)
	{
		FrtRange range = frt_directory_range(&reader->leaf.directory, a, reader->g);

		around.low[a] = frt_double(range.min);
		around.high[a] = frt_double(range.max);
	}
	return judge(sieve, &around, &boxes, candidates, false);
}
