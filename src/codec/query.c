/*
 * query.c
 *	  Testing bounds, directories, groups and single entries against a query.
 */
#include "codec/query.h"

/* Is an allowed kind present in every column? */
static inline bool
kinds_match(const FrtShape *shape, uint16 allowed, uint16 present)
{
	int last_column = shape->axes[shape->naxes - 1].column;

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

static bool
term_bounds(const FrtShape *shape, const FrtTerm *term, const FrtBounds *bounds)
{
	int a;

	for_each_bit (a, term->axes)
	{
		if ((bounds->axes[a].min > at_most(&term->tests[a]) ||
			 bounds->axes[a].max < at_least(&term->tests[a])) &&
			ranges_decide(&shape->axes[a], term->kinds, bounds->kinds))
			return false;
	}
	return kinds_match(shape, term->kinds, bounds->kinds);
}

static inline bool
term_entry(const FrtShape *shape, const FrtTerm *term, const FrtEntry *entry)
{
	int a;

	for_each_bit (a, term->axes)
	{
		const FrtAxis *axis = &shape->axes[a];

		if (!(frt_range_holds(term->tests[a].low, entry->lanes[axis->low]) &
			  frt_range_holds(term->tests[a].high, entry->lanes[axis->high])) &&
			frt_axis_is_normal(axis, entry->kinds))
			return false;
	}
	return (entry->kinds & ~term->kinds) == 0;
}

static uint32
term_directory(const FrtShape *shape, const FrtTerm *term,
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

		if (!ranges_decide(&shape->axes[a], term->kinds, PG_UINT16_MAX))
		{
			for_each_bit (i, all & ~hits)
				hits |= (uint32) !ranges_decide(&shape->axes[a], term->kinds,
												directory->kinds[i])
						<< i;
		}
		matches &= hits;
	}
	for_each_bit (i, matches)
	{
		if (!kinds_match(shape, term->kinds, directory->kinds[i]))
			matches &= ~(1U << i);
	}
	return matches;
}

static uint64
term_group(const FrtShape *shape, FrtTerm *term, const FrtLeaf *leaf, int g,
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

		if (!frt_axis_is_normal(&shape->axes[a], group->kinds) ||
			(box.min >= both.min && box.max <= both.max))
			continue;
		if (candidates == 0 || box.min > at_most(test) || box.max < at_least(test))
			return 0;
		candidates = frt_group_match(group, &shape->axes[a], test, candidates);
	}
	return candidates;
}

bool
frt_query_bounds(const FrtQuery *query, const FrtBounds *bounds)
{
	bool matches = term_bounds(query->shape, &query->term, bounds);

	for (int c = 0; c < query->nchoices && matches; c++)
	{
		matches = false;
		for (int t = 0; t < query->choices[c].nterms && !matches; t++)
			matches = term_bounds(query->shape, &query->choices[c].terms[t], bounds);
	}
	return matches;
}

bool
frt_query_entry(const FrtQuery *query, const FrtEntry *entry)
{
	bool matches = term_entry(query->shape, &query->term, entry);

	for (int c = 0; c < query->nchoices && matches; c++)
	{
		matches = false;
		for (int t = 0; t < query->choices[c].nterms && !matches; t++)
			matches = term_entry(query->shape, &query->choices[c].terms[t], entry);
	}
	return matches;
}

uint32
frt_query_directory(const FrtQuery *query, const FrtDirectory *directory)
{
	uint32 matches = term_directory(query->shape, &query->term, directory);

	for (int c = 0; c < query->nchoices; c++)
	{
		uint32 unmatched = matches;

		for (int t = 0; t < query->choices[c].nterms && unmatched; t++)
			unmatched &=
				~term_directory(query->shape, &query->choices[c].terms[t], directory);
		matches &= ~unmatched;
	}
	return matches;
}

uint64
frt_query_group(FrtQuery *query, const FrtLeaf *leaf, int g, const FrtGroup *group)
{
	uint64 matches = term_group(query->shape, &query->term, leaf, g, group,
								frt_low_bits(group->count));

	for (int c = 0; c < query->nchoices; c++)
	{
		uint64 unmatched = matches;

		for (int t = 0; t < query->choices[c].nterms && unmatched; t++)
			unmatched &= ~term_group(query->shape, &query->choices[c].terms[t], leaf, g,
									 group, unmatched);
		matches &= ~unmatched;
	}
	return matches;
}
