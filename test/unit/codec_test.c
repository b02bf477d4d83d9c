/*
 * codec_test.c
 *	  Leaves give back what was encoded, and filter as a test of each entry does.
 */
#include "properties.h"

typedef void (*GroupCheck)(const Sample *sample, const FrtLeaf *leaf, int g,
						   const FrtGroup *group, const void *entries);

static void
check_random_leaf(GroupCheck check)
{
	Sample sample;
	FrtLeaf leaf;
	int seen = 0;

	random_sample(&sample);
	CHECK(frt_leaf_open(&sample.layout, sample.data, sample.length, &leaf));
	for (int g = 0; g < leaf.directory.count; g++)
	{
		FrtGroup group;

		CHECK(frt_leaf_group(&sample.layout, &leaf, g, &group));
		check(&sample, &leaf, g, &group,
			  frt_entry_at(&sample.layout, sample.entries, seen));
		seen += group.count;
	}
	CHECK(seen == sample.count);
	free_sample(&sample);
}

static void
check_decoding(const Sample *sample, const FrtLeaf *leaf, int g, const FrtGroup *group,
			   const void *entries)
{
	const FrtLayout *layout = &sample->layout;
	uint64 chosen = frt_low_bits(group->count);
	FrtLeaf reading = *leaf;

	/* Few and many chosen entries take different paths. */
	for (; chosen != 0; chosen &= random_bits())
	{
		int count = __builtin_popcountll(chosen);
		void *out = malloc(count * frt_entry_size(layout));

		for (int with_lanes = 0; with_lanes < 2; with_lanes++)
		{
			int position = 0;
			int i;

			CHECK(frt_group_decode(layout, group, chosen, with_lanes, out) == count);
			if (with_lanes && layout->string_lanes != 0)
				CHECK(frt_leaf_strings(layout, &reading, g, chosen,
									   layout->string_lanes, allocate_for_case, out));
			for_each_bit (i, chosen)
			{
				const FrtEntry *decoded = frt_entry_at(layout, out, position++);
				const FrtEntry *original = frt_entry_at(layout, entries, i);

				CHECK(with_lanes ? entries_are_equal(layout, decoded, original)
								 : memcmp(decoded, original, sizeof(FrtEntry)) == 0);
			}
		}
		free(out);
	}
}

void
leaves_round_trip(void)
{
	check_random_leaf(check_decoding);
}

static void
check_boxes(const Sample *sample, const FrtLeaf *leaf, int g, const FrtGroup *group,
			const void *entries)
{
	FrtBoxes boxes;

	frt_group_boxes(&sample->layout, group, &boxes);
	for (int a = 0; a < sample->layout.nspatial; a++)
	{
		const FrtAxis *axis = &sample->layout.axes[a];
		FrtRange cells = frt_directory_range(&leaf->directory, a, g);

		for (int i = 0; i < group->count; i++)
		{
			const int64 *lanes = frt_entry_at(&sample->layout, entries, i)->lanes;

			CHECK(frt_ordinal(boxes.low[a][i]) == lanes[axis->low]);
			CHECK(frt_ordinal(boxes.high[a][i]) == lanes[axis->high]);
			if (frt_axis_is_normal(axis, group->kinds))
				CHECK(cells.min <= lanes[axis->low] && lanes[axis->high] <= cells.max);
		}
	}
}

void
boxes_equal_entries(void)
{
	check_random_leaf(check_boxes);
}

static bool
naive_term(const FrtLayout *layout, const FrtTerm *term, const FrtEntry *entry)
{
	for (int a = 0; a < layout->naxes; a++)
	{
		const FrtAxis *axis = &layout->axes[a];
		const FrtAxisTest *test = &term->tests[a];
		int64 low = entry->lanes[axis->low];
		int64 high = entry->lanes[axis->high];

		if (!(term->kinds & entry->kinds & FRT_ANY_KIND(axis->column)))
			return false;
		if ((term->axes >> a & 1) && (entry->kinds & FRT_NORMAL(axis->column)) &&
			(low < test->low.min || low > test->low.max || high < test->high.min ||
			 high > test->high.max))
			return false;
	}
	return true;
}

static bool
naive_query(const SampleQuery *space, const FrtEntry *entry)
{
	const FrtQuery *query = &space->query;

	for (int c = 0; c < query->nchoices; c++)
	{
		bool any = false;

		for (int t = 0; t < query->choices[c].count; t++)
			any |= naive_term(query->layout, &space->terms[c][t], entry);
		if (!any)
			return false;
	}
	return naive_term(query->layout, &query->term, entry);
}

static void
check_filters(const Sample *sample, const FrtLeaf *leaf, int g, const FrtGroup *group,
			  const void *entries)
{
	for (int round = 0; round < 10; round++)
	{
		SampleQuery space;
		FrtQuery *query = random_query(sample, &space);
		FrtGroup first;
		uint64 expected = 0;

		for (int i = 0; i < group->count; i++)
		{
			const FrtEntry *entry = frt_entry_at(&sample->layout, entries, i);

			expected |= (uint64) naive_query(&space, entry) << i;
		}
		CHECK(frt_query_entries(query, entries, frt_low_bits(group->count)) ==
			  expected);

		/* Leave another group's translation in the query, as a scan does. */
		CHECK(frt_leaf_group(&sample->layout, leaf, 0, &first));
		frt_query_group(query, leaf, 0, &first);

		CHECK(frt_query_group(query, leaf, g, group) == expected);
		if (expected != 0)
			CHECK(frt_query_directory(query, &leaf->directory) >> g & 1);
	}
}

void
filters_equal_a_naive_test(void)
{
	check_random_leaf(check_filters);
}

void
rounded_sizes_cover_and_round_trip(void)
{
	int shift = 1 + random_below(63);
	uint64 size = random_bits() >> shift;
	uint64 rounded = frt_size_round_up(size);

	CHECK(rounded >= size && rounded - size <= size >> (FRT_SIZE_BITS - 1));
	CHECK(frt_size_expand(frt_size_contract(rounded)) == rounded);
}
