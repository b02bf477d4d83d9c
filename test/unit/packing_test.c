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
	CHECK(memcmp(entry, frt_entry_at(cutter->shape, cutter->entries, entry->block),
				 frt_entry_size(cutter->shape)) == 0);
	frt_bounds_of_entry(cutter->shape, &bounds, entry);
	CHECK(frt_bounds_cover(cutter->shape, &packed->bounds, &bounds));
}

static void
check_leaf(void *arg, const FrtPackedLeaf *packed)
{
	static FrtEntryBuffer decoded[FRT_GROUP_SIZE];
	Ledger *ledger = arg;
	const FrtShape *shape = ledger->packer->cutter.shape;
	FrtLeaf leaf;
	int count = 0;

	CHECK(packed->length <= ledger->packer->capacity);
	CHECK(frt_leaf_open(shape, packed->data, packed->length, &leaf));
	CHECK(leaf.directory.count == packed->ngroups);
	for (int g = 0; g < packed->ngroups; g++)
	{
		FrtGroup group;

		CHECK(frt_leaf_group(shape, &leaf, g, &group));
		count +=
			frt_group_decode(shape, &group, frt_low_bits(group.count), true, decoded);
		for (int i = 0; i < group.count; i++)
			tick_off(ledger, packed, frt_entry_at(shape, decoded, i));
	}
	CHECK(count == packed->count);
}

/* Runs of similar entries, some of them copies of one key. */
static void *
random_input(const FrtShape *shape, int count)
{
	void *entries = malloc(count * frt_entry_size(shape));
	int longest = random_below(2) ? count : 1 + random_below(100);

	for (int done = 0, run; done < count; done += run)
	{
		FrtEntry *first = frt_entry_at(shape, entries, done);
		bool copies = random_below(5) == 0;

		run = 1 + random_below(longest);
		run = Min(run, count - done);
		random_entries(shape, random_kinds(shape), run, first);
		for (int i = 0; i < run; i++)
		{
			if (copies)
				memmove(frt_entry_at(shape, first, i), first, frt_entry_size(shape));
			frt_entry_at(shape, first, i)->block = done + i;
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
	FrtShape shape;
	void *entries;

	random_shape(&shape);
	entries = random_input(&shape, count);
	for (int i = 0; i < count; i++)
		items[i] = (FrtItem){.entry = i, .weight = guess};

	packer.cutter = (FrtCutter){&shape, entries};
	packer.capacity = BLCKSZ - random_below(BLCKSZ / 2);
	packer.emit = check_leaf;
	packer.arg = &ledger;
	frt_cutter_measure(&packer.cutter, items, count, priorities);
	frt_pack(&packer, items, count);

	for (int i = 0; i < count; i++)
		CHECK(ledger.seen[i]);
	packer.cutter.shape = packer.arg = NULL;
	free(entries);
	free(items);
	free(ledger.seen);
}
