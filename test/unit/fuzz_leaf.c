/*
 * fuzz_leaf.c
 *	  libFuzzer target: a damaged leaf is refused or read, never with a fault.
 *
 * Random bytes seldom pass for a leaf, so an input is the seed of a valid one
 * and a list of damage.
 */
#include "generate.h"

extern int LLVMFuzzerTestOneInput(const uint8 *input, size_t size);

/* Whatever was accepted can be stored again. */
static void
write_tails(const FrtLayout *layout, const void *entries, int count)
{
	uint8 tail[FRT_MAX_TAIL];

	for (int i = 0; i < count; i++)
		frt_tail_write(layout, frt_entry_at(layout, entries, i), tail);
}

static void
read_leaf(const Sample *sample, const uint8 *data, int length)
{
	static FrtEntryBuffer decoded[FRT_GROUP_SIZE];
	const FrtLayout *layout = &sample->layout;
	SampleQuery space;
	FrtQuery *query = random_query(sample, &space);
	FrtLeaf leaf;

	if (!frt_leaf_open(layout, data, length, &leaf))
		return;
	CHECK((frt_query_directory(query, &leaf.directory) &
		   ~frt_low_bits(leaf.directory.count)) == 0);
	for (int g = 0; g < leaf.directory.count; g++)
	{
		FrtGroup group;
		FrtBoxes boxes;
		uint32 blocks[FRT_GROUP_SIZE];
		uint64 matches;

		if (!frt_leaf_group(layout, &leaf, g, &group))
			continue;
		matches = frt_query_group(query, &leaf, g, &group);
		CHECK((matches & ~frt_low_bits(group.count)) == 0);
		frt_group_decode(layout, &group, matches, true, decoded);
		frt_group_decode(layout, &group, frt_low_bits(group.count), true, decoded);
		if (layout->string_lanes != 0 &&
			frt_leaf_strings(layout, &leaf, g, frt_low_bits(group.count),
							 layout->string_lanes, allocate_for_case, decoded))
			write_tails(layout, decoded, group.count);
		frt_group_boxes(layout, &group, &boxes);
		frt_group_blocks(layout, &group, blocks);
		for (int i = 0; i < group.count; i++)
			CHECK(blocks[i] == frt_entry_at(layout, decoded, i)->block);
	}
}

int
LLVMFuzzerTestOneInput(const uint8 *input, size_t size)
{
	Sample sample;
	uint8 *data;
	int length;

	if (!sample_for_fuzzing(input, size, &sample))
		return 0;

	length = damage(sample.data, sample.length, input, size);
	data = malloc(length + FRT_LEAF_SLACK);
	memcpy(data, sample.data, length + FRT_LEAF_SLACK);
	read_leaf(&sample, data, length);
	free(data);
	free_sample(&sample);
	return 0;
}
