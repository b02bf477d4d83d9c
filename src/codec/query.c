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

/* Plain entries */

static inline uint64
entries_on_axis(const FrtLayout *layout, int a, FrtEnds ends, const void *entries,
				uint64 candidates)
{
	const FrtAxis axis = layout->axes[a];
	uint64 matches = 0;
	int i;

	for_each_bit (i, candidates)
	{
		const FrtEntry *entry = frt_entry_at(layout, entries, i);

		matches |= (uint64) ((frt_range_holds(ends.low, entry->lanes[axis.low]) &
							  frt_range_holds(ends.high, entry->lanes[axis.high])) |
							 !frt_axis_is_normal(&axis, entry->kinds))
				   << i;
	}
	return matches;
}

static inline uint64
entries_of_kinds(const FrtLayout *layout, uint16 kinds, const void *entries,
				 uint64 candidates)
{
	int i;

	for_each_bit (i, candidates)
	{
		if (frt_entry_at(layout, entries, i)->kinds & ~kinds)
			candidates &= ~(UINT64CONST(1) << i);
	}
	return candidates;
}

static uint64
choice_entries(const FrtLayout *layout, const FrtChoice *choice, FrtSubtree tree,
			   const void *entries, uint64 candidates)
{
	const FrtOption *hull = frt_choice_hull(choice, tree);
	uint64 matches;

	for (int a = 0; a < choice->naxes; a++)
		candidates = entries_on_axis(layout, choice->first_axis + a, hull->axes[a],
									 entries, candidates);
	candidates = entries_of_kinds(layout, hull->kinds, entries, candidates);
	if (candidates == 0 || tree.count == 1)
		return candidates;
	matches = choice_entries(layout, choice, frt_left_half(tree), entries, candidates);
	return matches | choice_entries(layout, choice, frt_right_half(tree), entries,
									candidates & ~matches);
}

uint64
frt_query_entries(const FrtQuery *query, const void *entries, uint64 candidates)
{
	const FrtLayout *layout = query->layout;
	uint64 matches = candidates;
	int a;

	for_each_bit (a, query->term.axes)
		matches = entries_on_axis(layout, a, frt_term_ends(&query->term, a), entries,
								  matches);
	matches = entries_of_kinds(layout, query->term.kinds, entries, matches);

	for (int c = 0; c < query->nchoices; c++)
	{
		const FrtChoice *choice = &query->choices[c];

		matches = choice->count == 0
					  ? 0
					  : choice_entries(layout, choice, (FrtSubtree){0, choice->count},
									   entries, matches);
	}
	return matches;
}

/* Directories */

static inline uint32
boxes_on_axis(const FrtLayout *layout, int a, FrtEnds ends, uint16 kinds,
			  const FrtDirectory *directory, uint32 candidates)
{
	FrtRange span = frt_ends_span(ends);
	uint32 hits = frt_directory_match(directory, a, span.max, span.min);
	int i;

	if (!ranges_decide(&layout->axes[a], kinds, PG_UINT16_MAX))
	{
		for_each_bit (i, candidates & ~hits)
			hits |=
				(uint32) !ranges_decide(&layout->axes[a], kinds, directory->kinds[i])
				<< i;
	}
	return candidates & hits;
}

static inline uint32
boxes_of_kinds(const FrtLayout *layout, uint16 kinds, const FrtDirectory *directory,
			   uint32 candidates)
{
	int i;

	for_each_bit (i, candidates)
	{
		if (!kinds_match(layout, kinds, directory->kinds[i]))
			candidates &= ~(1U << i);
	}
	return candidates;
}

static uint32
choice_directory(const FrtLayout *layout, const FrtChoice *choice, FrtSubtree tree,
				 const FrtDirectory *directory, uint32 candidates)
{
	const FrtOption *hull = frt_choice_hull(choice, tree);
	uint32 matches;

	for (int a = 0; a < choice->naxes && candidates != 0; a++)
		candidates = boxes_on_axis(layout, choice->first_axis + a, hull->axes[a],
								   hull->kinds, directory, candidates);
	candidates = boxes_of_kinds(layout, hull->kinds, directory, candidates);
	if (candidates == 0 || tree.count == 1)
		return candidates;
	matches =
		choice_directory(layout, choice, frt_left_half(tree), directory, candidates);
	return matches | choice_directory(layout, choice, frt_right_half(tree), directory,
									  candidates & ~matches);
}

uint32
frt_query_directory(const FrtQuery *query, const FrtDirectory *directory)
{
	const FrtLayout *layout = query->layout;
	const FrtTerm *term = &query->term;
	uint32 matches = (uint32) frt_low_bits(directory->count);
	int a;

	for_each_bit (a, term->axes)
		matches = boxes_on_axis(layout, a, frt_term_ends(term, a), term->kinds,
								directory, matches);
	matches = boxes_of_kinds(layout, term->kinds, directory, matches);

	for (int c = 0; c < query->nchoices; c++)
	{
		const FrtChoice *choice = &query->choices[c];

		matches = choice->count == 0
					  ? 0
					  : choice_directory(layout, choice, (FrtSubtree){0, choice->count},
										 directory, matches);
	}
	return matches;
}

/* Groups */

static inline bool
box_fails(FrtEnds ends, FrtRange box)
{
	FrtRange span = frt_ends_span(ends);

	return (box.min > span.max) | (box.max < span.min);
}

/*
 * An element is tested on the packed lanes of a whole group at once, which is best
 * for a few.  But if many meet the group's box, each matches little of it, and it is
 * quicker to decode the entries and let each go down its own path of hulls.  The
 * search turns to that once it has spent as much as decoding costs, counted in tests
 * of a hull against the box.
 */
#define COST_OF_ELEMENT 16
#define COST_OF_DECODING 128

typedef struct GroupSearch
{
	const FrtLayout *layout;
	const FrtChoice *choice;
	const FrtGroup *group;
	uint32 normal; /* the choice's axes on which the group has normal values */
	FrtRange box[FRT_MAX_AXES];
	int spent;
	bool is_decoded;
	FrtRange values[FRT_MAX_AXES][FRT_GROUP_SIZE];
} GroupSearch;

static pg_noinline void
decode_values(GroupSearch *search)
{
	const FrtChoice *choice = search->choice;
	FrtLayout narrow = *search->layout;
	FrtEntryBuffer entries[FRT_GROUP_SIZE];

	/* In this layout, entries have their usual size but no other lane is decoded. */
	narrow.naxes = choice->naxes;
	narrow.nkeylanes = narrow.nlanes;
	memcpy(narrow.axes, search->layout->axes + choice->first_axis,
		   choice->naxes * sizeof(FrtAxis));
	frt_group_decode(&narrow, search->group, frt_low_bits(search->group->count), true,
					 entries);

	for (int a = 0; a < choice->naxes; a++)
	{
		for (int i = 0; i < search->group->count; i++)
		{
			const int64 *lanes = frt_entry_at(&narrow, entries, i)->lanes;

			search->values[a][i] =
				(FrtRange){lanes[narrow.axes[a].low], lanes[narrow.axes[a].high]};
		}
	}
	search->is_decoded = true;
}

static inline uint64
values_on_axis(const FrtRange *values, FrtEnds ends, uint64 candidates)
{
	uint64 matches = 0;
	int i;

	for_each_bit (i, candidates)
		matches |= (uint64) (frt_range_holds(ends.low, values[i].min) &
							 frt_range_holds(ends.high, values[i].max))
				   << i;
	return matches;
}

static uint64
choice_group(GroupSearch *search, FrtSubtree tree, uint64 candidates)
{
	const FrtChoice *choice = search->choice;
	const FrtOption *hull = frt_choice_hull(choice, tree);
	uint64 matches;
	int a;

	if (candidates == 0 || (search->group->kinds & ~hull->kinds))
		return 0;
	for_each_bit (a, search->normal)
	{
		if (box_fails(hull->axes[a], search->box[a]))
			return 0;
	}

	if (!search->is_decoded)
	{
		search->spent += tree.count == 1 ? COST_OF_ELEMENT : 1;
		if (search->spent > COST_OF_DECODING)
			decode_values(search);
	}
	for_each_bit (a, search->is_decoded || tree.count == 1 ? search->normal : 0)
	{
		FrtEnds ends = hull->axes[a];

		if (candidates == 0 || frt_box_passes(ends, search->box[a]))
			continue;
		if (search->is_decoded)
			candidates = values_on_axis(search->values[a], ends, candidates);
		else
			candidates = frt_group_match(
				search->group, &search->layout->axes[choice->first_axis + a],
				&(FrtAxisTest){ends.low, ends.high, -1}, candidates);
	}

	if (candidates == 0 || tree.count == 1)
		return candidates;
	matches = choice_group(search, frt_left_half(tree), candidates);
	return matches | choice_group(search, frt_right_half(tree), candidates & ~matches);
}

static inline FrtRange
listed_range(const FrtChoice *choice, int i)
{
	return frt_ends_span(frt_choice_element(choice, i)->axes[0]);
}

/* The last element of the run that starts at or below the value, or else the first. */
static int
find_in_list(const FrtChoice *choice, FrtSubtree run, int64 value)
{
	for (; run.count > 1; run.count -= run.count / 2)
		run.first += listed_range(choice, run.first + run.count / 2).min <= value
						 ? run.count / 2
						 : 0;
	return run.first;
}

/*
 * A further column tells few groups apart, so hundreds of its values can meet each.
 * All entries take each step of a binary search together, so that their loads overlap.
 * No element that starts at or below a value ends later than the last that does.
 */
static uint64
list_group(GroupSearch *search, FrtSubtree run, uint64 candidates)
{
	const FrtChoice *choice = search->choice;
	const FrtRange *values = search->values[0];
	int count = search->group->count;
	int places[FRT_GROUP_SIZE];
	uint64 matches = 0;

	decode_values(search);
	for (int i = 0; i < count; i++)
		places[i] = run.first;
	for (int half; (half = run.count / 2) > 0; run.count -= half)
	{
		for (int i = 0; i < count; i++)
			places[i] += half & -(int) (listed_range(choice, places[i] + half).min <=
										values[i].min);
	}
	for (int i = 0; i < count; i++)
		matches |=
			(uint64) frt_range_holds(listed_range(choice, places[i]), values[i].min)
			<< i;
	return matches & candidates;
}

static pg_noinline uint64
search_group(const FrtLayout *layout, const FrtChoice *choice, const FrtLeaf *leaf,
			 int g, const FrtGroup *group, uint64 candidates)
{
	const FrtAxis *first_axis = &layout->axes[choice->first_axis];
	GroupSearch search; /* too large to zero */

	search.layout = layout;
	search.choice = choice;
	search.group = group;
	search.normal = 0;
	search.spent = 0;
	search.is_decoded = false;
	for (int a = 0; a < choice->naxes; a++)
	{
		int axis = choice->first_axis + a;

		search.normal |= (uint32) frt_axis_is_normal(&layout->axes[axis], group->kinds)
						 << a;
		search.box[a] = frt_directory_range(&leaf->directory, axis, g);
	}
	if (choice->is_list && search.normal != 0 && first_axis->low == first_axis->high &&
		(group->kinds & ~frt_choice_element(choice, 0)->kinds) == 0)
	{
		FrtSubtree all = {0, choice->count};
		int first = find_in_list(choice, all, search.box[0].min);
		int count = find_in_list(choice, all, search.box[0].max) - first + 1;

		if (count > COST_OF_DECODING / COST_OF_ELEMENT)
			return list_group(&search, (FrtSubtree){first, count}, candidates);
	}
	return choice->count == 0
			   ? 0
			   : choice_group(&search, (FrtSubtree){0, choice->count}, candidates);
}

uint64
frt_query_group(FrtQuery *query, const FrtLeaf *leaf, int g, const FrtGroup *group)
{
	const FrtLayout *layout = query->layout;
	FrtTerm *term = &query->term;
	uint64 matches = frt_low_bits(group->count);
	int a;

	if (group->kinds & ~term->kinds)
		return 0;
	for_each_bit (a, term->axes)
	{
		FrtEnds ends = {term->tests[a].low, term->tests[a].high};
		FrtRange box = frt_directory_range(&leaf->directory, a, g);

		if (!frt_axis_is_normal(&layout->axes[a], group->kinds) ||
			frt_box_passes(ends, box))
			continue;
		if (matches == 0 || box_fails(ends, box))
			return 0;
		matches = frt_group_match(group, &layout->axes[a], &term->tests[a], matches);
	}
	for (int c = 0; c < query->nchoices && matches != 0; c++)
		matches = search_group(layout, &query->choices[c], leaf, g, group, matches);
	return matches;
}
