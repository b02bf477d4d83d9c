/*
 * query.c
 *	  Testing directories, groups and plain entries against a query.
 */
#include "codec/query.h"

/* Is an allowed kind present in every column? */
static inline bool
kinds_match(const FrtLayout *layout, uint16 allowed, uint16 present)
{
	int last_column = layout->axes[layout->naxes - 1].column;

	for (int column = 0; column <= last_column; column++)
	{
		if ((allowed & present & FRT_ANY_KIND(column)) == 0)
			return false;
	}
	return true;
}

/* Do the ranges decide, or may something match whatever they say? */
static inline bool
ranges_decide(const FrtAxis *axis, uint16 allowed, uint16 present)
{
	return (allowed & present & FRT_ANY_KIND(axis->column) &
			~FRT_NORMAL(axis->column)) == 0;
}

static inline int64
at_most(const FrtAxisTest *test)
{
	return Min(test->low.max, test->high.max);
}

static inline int64
at_least(const FrtAxisTest *test)
{
	return Max(test->low.min, test->high.min);
}

void
frt_term_init(FrtTerm *term)
{
	term->kinds = PG_UINT16_MAX;
	term->recheck = 0;
	term->axes = 0;
}

void
frt_term_limit(FrtTerm *term, int axis, FrtRange low, FrtRange high)
{
	FrtAxisTest *test = &term->tests[axis];

	if (term->axes & (1U << axis))
	{
		low = frt_range_intersect(low, test->low);
		high = frt_range_intersect(high, test->high);
	}
	term->axes |= 1U << axis;
	test->low = low;
	test->high = high;
	test->coding = -1;
}

static uint64
term_entries(const FrtLayout *layout, const FrtTerm *term, const void *entries,
			 uint64 candidates)
{
	uint64 matches = candidates;
	int a;
	int i;

	for_each_bit (a, term->axes)
	{
		const FrtAxis axis = layout->axes[a];
		const FrtAxisTest test = term->tests[a];

		candidates = matches;
		matches = 0;
		for_each_bit (i, candidates)
		{
			const FrtEntry *entry = frt_entry_at(layout, entries, i);

			matches |= (uint64) ((frt_range_holds(test.low, entry->lanes[axis.low]) &
								  frt_range_holds(test.high, entry->lanes[axis.high])) |
								 !frt_axis_is_normal(&axis, entry->kinds))
					   << i;
		}
	}
	for_each_bit (i, matches)
	{
		if (frt_entry_at(layout, entries, i)->kinds & ~term->kinds)
			matches &= ~(UINT64CONST(1) << i);
	}
	return matches;
}

static uint32
term_directory(const FrtLayout *layout, const FrtTerm *term,
			   const FrtDirectory *directory)
{
	uint32 all = (uint32) frt_low_bits(directory->count);
	uint32 matches = all;
	int a;
	int i;

	for_each_bit (a, term->axes)
	{
		uint32 hits = frt_directory_match(directory, a, at_most(&term->tests[a]),
										  at_least(&term->tests[a]));

		if (!ranges_decide(&layout->axes[a], term->kinds, PG_UINT16_MAX))
		{
			for_each_bit (i, all & ~hits)
				hits |= (uint32) !ranges_decide(&layout->axes[a], term->kinds,
												directory->kinds[i])
						<< i;
		}
		matches &= hits;
	}
	for_each_bit (i, matches)
	{
		if (!kinds_match(layout, term->kinds, directory->kinds[i]))
			matches &= ~(1U << i);
	}
	return matches;
}

static uint64
term_group(const FrtLayout *layout, FrtTerm *term, const FrtLeaf *leaf, int g,
		   const FrtGroup *group, uint64 candidates)
{
	int a;

	if (group->kinds & ~term->kinds)
		return 0;
	for_each_bit (a, term->axes)
	{
		FrtAxisTest *test = &term->tests[a];
		FrtRange box = frt_directory_range(&leaf->directory, a, g);
		FrtRange both = frt_range_intersect(test->low, test->high);

		if (!frt_axis_is_normal(&layout->axes[a], group->kinds) ||
			(box.min >= both.min && box.max <= both.max))
			continue;
		if (candidates == 0 || box.min > at_most(test) || box.max < at_least(test))
			return 0;
		candidates = frt_group_match(group, &layout->axes[a], test, candidates);
	}
	return candidates;
}

uint64
frt_query_entries(const FrtQuery *query, const void *entries, int count)
{
	uint64 matches =
		term_entries(query->layout, &query->term, entries, frt_low_bits(count));

	for (int c = 0; c < query->nchoices; c++)
	{
		uint64 unmatched = matches;

		for (int t = 0; t < query->choices[c].nterms && unmatched; t++)
			unmatched &= ~term_entries(query->layout, &query->choices[c].terms[t],
									   entries, unmatched);
		matches &= ~unmatched;
	}
	return matches;
}

uint32
frt_query_directory(const FrtQuery *query, const FrtDirectory *directory)
{
	uint32 matches = term_directory(query->layout, &query->term, directory);

	for (int c = 0; c < query->nchoices; c++)
	{
		uint32 unmatched = matches;

		for (int t = 0; t < query->choices[c].nterms && unmatched; t++)
			unmatched &=
				~term_directory(query->layout, &query->choices[c].terms[t], directory);
		matches &= ~unmatched;
	}
	return matches;
}

uint64
frt_query_group(FrtQuery *query, const FrtLeaf *leaf, int g, const FrtGroup *group)
{
	uint64 matches = term_group(query->layout, &query->term, leaf, g, group,
								frt_low_bits(group->count));

	for (int c = 0; c < query->nchoices; c++)
	{
		uint64 unmatched = matches;

		for (int t = 0; t < query->choices[c].nterms && unmatched; t++)
			unmatched &= ~term_group(query->layout, &query->choices[c].terms[t], leaf,
									 g, group, unmatched);
		matches &= ~unmatched;
	}
	return matches;
}
