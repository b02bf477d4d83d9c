/*
 * packing_test.c
 *	  Packed leaves fit their pages, lie within their bounds and lose nothing.
 */
#include "packing/pack.h"
#include "properties.h"

/* An entry's heap block is its position in the input. */
typedef struct Ledger
{
	const FrtPacker *packer;
	Size count;
	bool *seen;
} Ledger;

static void
tick_off(Ledger *ledger, const FrtPackedLeaf *packed, const FrtEntry *entry)
{
	const FrtCutter *cutter = &ledger->packer->cutter;
	FrtBounds bounds;

	CHECK(entry->block < ledger->count && !ledger->seen[entry->block]);
	ledger->seen[entry->block] = true;
	CHECK(
		entries_are_equal(cutter->layout, entry,
						  frt_entry_at(cutter->layout, cutter->entries, entry->block)));
	frt_bounds_of_entry(cutter->layout, &bounds, entry);
	CHECK(frt_bounds_cover(cutter->layout, &packed->bounds, &bounds));
}

static void
check_leaf(void *arg, const FrtPackedLeaf *packed)
{
	static FrtEntryBuffer decoded[FRT_GROUP_SIZE];
	Ledger *ledger = arg;
	const FrtLayout *layout = ledger->packer->cutter.layout;
	FrtLeaf leaf;
	int count = 0;

	CHECK(packed->length <= ledger->packer->capacity);
	CHECK(frt_leaf_open(layout, packed->data, packed->length, &leaf));
	CHECK(leaf.directory.count == packed->ngroups);
	for (int g = 0; g < packed->ngroups; g++)
	{
		FrtGroup group;

		CHECK(frt_leaf_group(layout, &leaf, g, &group));
		count +=
			frt_group_decode(layout, &group, frt_low_bits(group.count), true, decoded);
		if (layout->string_lanes != 0)
			CHECK(frt_leaf_strings(layout, &leaf, g, frt_low_bits(group.count),
								   layout->string_lanes, allocate_for_case, decoded));
		for (int i = 0; i < group.count; i++)
			tick_off(ledger, packed, frt_entry_at(layout, decoded, i));
	}
	CHECK(count == packed->count);
}

/* Runs of similar entries, some of them copies of one key. */
static void *
random_input(const FrtLayout *layout, int count)
{
	void *entries = malloc(count * frt_entry_size(layout));
	int longest = random_below(2) ? count : 1 + random_below(100);

	for (int done = 0, run; done < count; done += run)
	{
		FrtEntry *first = frt_entry_at(layout, entries, done);
		bool copies = random_below(5) == 0;

		run = 1 + random_below(longest);
		run = Min(run, count - done);
		random_entries(layout, random_kinds(layout), run, first);
		for (int i = 0; i < run; i++)
		{
			if (copies)
				memmove(frt_entry_at(layout, first, i), first, frt_entry_size(layout));
			frt_entry_at(layout, first, i)->block = done + i;
		}
	}
	return entries;
}

void
packing_keeps_each_entry_once(void)
{
	static const double priorities[FRT_MAX_AXES] = {1, 1, 1, 1, 1, 1};
	static FrtPacker packer;
	int count = 1 + random_below(2 << random_below(15));
	uint32 guess = FRT_WEIGHT_UNIT << random_below(8);
	FrtItem *items = malloc(count * sizeof(FrtItem));
	Ledger ledger = {&packer, count, calloc(count, sizeof(bool))};
	FrtLayout layout;
	void *entries;

	random_layout(&layout);
	entries = random_input(&layout, count);
	for (int i = 0; i < count; i++)
		items[i] = (FrtItem){.entry = i, .weight = guess};

	packer.cutter = (FrtCutter){&layout, entries};
	packer.capacity = BLCKSZ - random_below(BLCKSZ / 2);
	packer.emit = check_leaf;
	packer.arg = &ledger;
	frt_cutter_measure(&packer.cutter, items, count, priorities);
	frt_pack(&packer, items, count);

	for (int i = 0; i < count; i++)
		CHECK(ledger.seen[i]);
	packer.cutter.layout = packer.arg = NULL;
	free_allocations();
	free(entries);
	free(items);
	free(ledger.seen);
}
