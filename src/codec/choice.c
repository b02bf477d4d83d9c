/*
 * choice.c
 *	  Arranging the elements of an array as a tree.  See choice.h.
 *
 * It is a k-d tree over the limits of the ranges: each level halves its elements
 * by the next limit in turn.  That needs no unit for an axis, and it keeps long
 * thin windows apart from small ones, which a cut by centres would not.
 */
#include "codec/query.h"

#define LIMITS_PER_AXIS 4

/* About a tenth of a millisecond of work. */
#define ELEMENTS_PER_POLL 1024

typedef struct Builder
{
	const FrtChoice *choice;
	void (*poll)(void);
	uint64 random;

	/* The limits in which the elements differ, as offsets into an option. */
	int nlimits;
	Size limits[LIMITS_PER_AXIS * FRT_MAX_AXES];
} Builder;

Size
frt_choice_size(int naxes, int count)
{
	return (Size) 2 * count * frt_option_size(naxes);
}

void
frt_choice_add(FrtChoice *choice, const FrtTerm *term)
{
	FrtOption *option = frt_choice_element(choice, choice->count++);

	Assert((term->axes & ~(frt_low_bits(choice->naxes) << choice->first_axis)) == 0);
	option->kinds = term->kinds;
	for (int a = 0; a < choice->naxes; a++)
		option->axes[a] = frt_term_ends(term, choice->first_axis + a);
}

static inline int64
limit_of(const FrtChoice *choice, int i, Size limit)
{
	return *(int64 *) ((char *) frt_choice_element(choice, i) + limit);
}

/* Axes alternate in the list. */
static void
list_limits(Builder *builder)
{
	const FrtChoice *choice = builder->choice;

	for (int n = 0; n < LIMITS_PER_AXIS * choice->naxes; n++)
	{
		Size limit =
			frt_option_size(n % choice->naxes) + n / choice->naxes * sizeof(int64);
		int i = 1;

		builder->poll();
		while (i < choice->count &&
			   limit_of(choice, i, limit) == limit_of(choice, 0, limit))
			i++;
		if (i < choice->count)
			builder->limits[builder->nlimits++] = limit;
	}
}

static inline void
swap_elements(const FrtChoice *choice, int i, int j)
{
	FrtOption *first = frt_choice_element(choice, i);
	FrtOption *second = frt_choice_element(choice, j);
	uint16 kinds = first->kinds;

	first->kinds = second->kinds;
	second->kinds = kinds;
	for (int a = 0; a < choice->naxes; a++)
	{
		FrtEnds ends = first->axes[a];

		first->axes[a] = second->axes[a];
		second->axes[a] = ends;
	}
}

/* Quickselect.  With a random pivot, no order of the array is a bad case. */
static void
halve(Builder *builder, FrtSubtree tree, Size limit)
{
	const FrtChoice choice = *builder->choice; /* which no store below can change */
	int middle = frt_right_half(tree).first;
	int first = tree.first;
	int last = tree.first + tree.count - 1;

	while (first < last)
	{
		int i = first;
		int j = last;
		int64 pivot;

		if (last - first >= ELEMENTS_PER_POLL)
			builder->poll();
		builder->random = builder->random * UINT64CONST(6364136223846793005) + 1;
		pivot = limit_of(
			&choice, first + (int) ((builder->random >> 32) * (last - first + 1) >> 32),
			limit);
		while (i <= j)
		{
			while (limit_of(&choice, i, limit) < pivot)
				i++;
			while (limit_of(&choice, j, limit) > pivot)
				j--;
			if (i <= j)
				swap_elements(&choice, i++, j--);
		}
		if (middle > j)
			first = i;
		if (middle < i)
			last = j;
	}
}

static const FrtOption *
build(Builder *builder, FrtSubtree tree, int depth)
{
	FrtOption *hull = frt_choice_hull(builder->choice, tree);
	const FrtOption *left;
	const FrtOption *right;

	if (tree.count == 1)
		return hull;
	if (builder->nlimits > 0)
		halve(builder, tree, builder->limits[depth % builder->nlimits]);
	left = build(builder, frt_left_half(tree), depth + 1);
	right = build(builder, frt_right_half(tree), depth + 1);

	hull->kinds = left->kinds | right->kinds;
	for (int a = 0; a < builder->choice->naxes; a++)
	{
		hull->axes[a] = left->axes[a];
		frt_range_merge(&hull->axes[a].low, right->axes[a].low);
		frt_range_merge(&hull->axes[a].high, right->axes[a].high);
	}
	return hull;
}

static bool
is_list(const FrtChoice *choice)
{
	for (int i = 1; i < choice->count && choice->naxes == 1; i++)
	{
		const FrtOption *before = frt_choice_element(choice, i - 1);
		const FrtOption *after = frt_choice_element(choice, i);
		FrtRange first = frt_ends_span(before->axes[0]);
		FrtRange second = frt_ends_span(after->axes[0]);

		if (before->kinds != after->kinds || first.min > second.min ||
			first.max > second.max)
			return false;
	}
	return choice->naxes == 1;
}

void
frt_choice_finish(FrtChoice *choice, void (*poll)(void))
{
	Builder builder = {choice, poll};

	if (choice->count == 0)
		return;
	list_limits(&builder);
	build(&builder, (FrtSubtree){0, choice->count}, 0);
	choice->is_list = is_list(choice);
}
