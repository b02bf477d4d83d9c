/*
 * pack.c
 *	  Packing entries into full, spatially tight leaves.
 *
 * A leaf's size is known only once it is encoded.  So entries are cut into
 * leaves by their expected sizes; if a leaf overflows, or fewer would do, the
 * measured sizes become the weights for another try.
 */
#include "packing/pack.h"

#include <math.h>

#define TARGET_FILL 0.99
#define MAX_FILL 0.998
#define TRIES 3
#define NEIGHBOURS 8

/* About what an entry takes in a leaf, apart from its strings. */
#define TYPICAL_LANE_BYTES 12

typedef struct Grouping
{
	const FrtCutter *cutter;
	int ngroups;
	int nentries;
	uint16 counts[FRT_LEAF_GROUPS];
	const FrtEntry *entries[FRT_LEAF_ENTRIES];
} Grouping;

static Size
groups_for(Size count)
{
	return (count + FRT_GROUP_SIZE - 1) / FRT_GROUP_SIZE;
}

/* Where neighbours share heap pages, heap order saves scans from changing pages. */
static void
sort_if_clustered(const FrtEntry **entries, int count)
{
	uint64 blocks = 0;

	for (int i = 0; i < count; i++)
		blocks |= UINT64CONST(1) << entries[i]->block % 64;
	if (__builtin_popcountll(blocks) > count / 2)
		return;

	for (int i = 1; i < count; i++)
	{
		const FrtEntry *entry = entries[i];
		int j = i;

		for (; j > 0 && entries[j - 1]->block > entry->block; j--)
			entries[j] = entries[j - 1];
		entries[j] = entry;
	}
}

static void
add_group(void *arg, FrtItem *items, Size count)
{
	Grouping *grouping = arg;

	if (grouping->ngroups++ >= FRT_LEAF_GROUPS)
		return;
	grouping->counts[grouping->ngroups - 1] = count;
	for (Size i = 0; i < count; i++)
		grouping->entries[grouping->nentries++] =
			frt_item_entry(grouping->cutter, &items[i]);
	sort_if_clustered(grouping->entries + grouping->nentries - count, (int) count);
}

static void
form_groups(Grouping *grouping, FrtItem *items, Size count)
{
	const FrtCutter *cutter = grouping->cutter;

	/* Equal weights make equal groups, none above the size limit. */
	for (Size i = 0; i < count; i++)
		items[i].weight = 1;
	while (count > 0)
	{
		Size alike = frt_cut_kinds(cutter, items, count);

		alike = frt_cut_outsized(cutter, items, alike, groups_for(alike));
		frt_cut(cutter, items, alike, groups_for(alike), add_group, grouping);
		items += alike;
		count -= alike;
	}
}

/* Share out the bytes of a leaf among its entries, more to those with long strings. */
static void
weigh(const FrtCutter *cutter, FrtItem *items, Size count, Size bytes)
{
	uint64 total = 0;

	if (cutter->layout->string_lanes == 0)
	{
		for (Size i = 0; i < count; i++)
			items[i].weight = bytes * FRT_WEIGHT_UNIT / count;
		return;
	}
	for (Size i = 0; i < count; i++)
		total += items[i].weight =
			TYPICAL_LANE_BYTES +
			frt_tail_size(cutter->layout, frt_item_entry(cutter, &items[i]));
	for (Size i = 0; i < count; i++)
		items[i].weight = (uint64) bytes * FRT_WEIGHT_UNIT * items[i].weight / total;
}

/* Encode the next leaf of the batch, and weigh its items by the result. */
static bool
try_leaf(FrtPacker *packer, FrtItem *items, Size count)
{
	FrtPackedLeaf *leaf = &packer->leaves[packer->nleaves];
	Size bytes = count * packer->capacity / (FRT_LEAF_ENTRIES - FRT_GROUP_SIZE);
	Grouping grouping;

	leaf->data = (uint8 *) packer->scratch[packer->nleaves];
	leaf->count = (int) count;
	leaf->length = PG_INT32_MAX;
	packer->firsts[packer->nleaves++] = items;

	if (count <= FRT_LEAF_ENTRIES)
	{
		grouping.cutter = &packer->cutter;
		grouping.ngroups = grouping.nentries = 0;
		form_groups(&grouping, items, count);
		leaf->ngroups = grouping.ngroups;
		if (leaf->ngroups <= FRT_LEAF_GROUPS)
			leaf->length = frt_leaf_encode(packer->cutter.layout, grouping.entries,
										   grouping.counts, leaf->ngroups, leaf->data,
										   &leaf->bounds);
		bytes =
			Max(bytes, leaf->ngroups <= FRT_LEAF_GROUPS
						   ? (Size) leaf->length
						   : (Size) leaf->ngroups * packer->capacity / FRT_LEAF_GROUPS);
	}
	weigh(&packer->cutter, items, count, bytes);
	return leaf->length <= packer->capacity;
}

static double
leaves_filled(const FrtPacker *packer, const FrtItem *items, Size count)
{
	uint64 weight = 0;

	for (Size i = 0; i < count; i++)
		weight += items[i].weight;
	return (double) weight / FRT_WEIGHT_UNIT / packer->capacity;
}

/*
 * Encode the next "parts" leaves of the batch, and say whether all fit.  A few
 * neighbours even out an overflow among themselves, which leaves the rest alone.
 */
static bool
try_leaves(FrtPacker *packer, FrtItem *items, Size count, Size parts)
{
	int first = packer->nleaves;
	Size front_parts = parts / 2;
	int axis;

	if (parts == 1 || count == 1)
		return try_leaf(packer, items, count);
	axis = frt_cut_axis(&packer->cutter, items, count);
	for (bool is_last = parts > NEIGHBOURS;; is_last = true)
	{
		Size front = frt_cut_once(&packer->cutter, items, count, axis,
								  (double) front_parts / (double) parts);
		bool fits = try_leaves(packer, items, front, front_parts);

		fits &= try_leaves(packer, items + front, count - front, parts - front_parts);
		if (fits || is_last ||
			leaves_filled(packer, items, count) > MAX_FILL * (double) parts)
			return fits;
		packer->nleaves = first;
	}
}

static Size
leaves_needed(const FrtPacker *packer, const FrtItem *items, Size count)
{
	return 1 + (Size) (leaves_filled(packer, items, count) / TARGET_FILL);
}

static bool
pack_as_one(FrtPacker *packer, FrtItem *items, Size count)
{
	packer->nleaves = 0;
	if (!try_leaf(packer, items, count))
		return false;
	packer->emit(packer->arg, &packer->leaves[0]);
	return true;
}

static void
pack_in_halves(FrtPacker *packer, FrtItem *items, Size count)
{
	Size front = frt_cut_once(&packer->cutter, items, count,
							  frt_cut_axis(&packer->cutter, items, count), 0.5);

	frt_pack(packer, items, front);
	frt_pack(packer, items + front, count - front);
}

/* Pack entries of the same kinds and of similar size. */
static void
pack_alike(FrtPacker *packer, FrtItem *items, Size count)
{
	Size parts = leaves_needed(packer, items, count);
	FrtItem *overflows[FRT_PACK_BATCH];
	Size overflow_counts[FRT_PACK_BATCH];
	int noverflows = 0;

	for (int try = 1; try <= TRIES; try++)
	{
		bool fits;
		Size needed;

		if (parts > FRT_PACK_BATCH)
		{
			pack_in_halves(packer, items, count);
			return;
		}
		packer->nleaves = 0;
		fits = try_leaves(packer, items, count, parts);

		needed = leaves_needed(packer, items, count);
		if (fits && (try > 1 || needed >= parts))
			break;
		parts = try == 1 ? needed : Max(needed, parts + 1);
	}

	for (int i = 0; i < packer->nleaves; i++)
	{
		if (packer->leaves[i].length <= packer->capacity)
			packer->emit(packer->arg, &packer->leaves[i]);
		else
		{
			overflows[noverflows] = packer->firsts[i];
			overflow_counts[noverflows++] = packer->leaves[i].count;
		}
	}
	for (int i = 0; i < noverflows; i++)
		pack_in_halves(packer, overflows[i], overflow_counts[i]);
}

void
frt_pack(FrtPacker *packer, FrtItem *items, Size count)
{
	if (count <= FRT_LEAF_ENTRIES && count > 0 &&
		leaves_needed(packer, items, count) == 1 && pack_as_one(packer, items, count))
		return;
	while (count > 0)
	{
		Size alike = frt_cut_kinds(&packer->cutter, items, count);
		Size ordinary;

		/* Rare kinds share a leaf, each in groups of its own. */
		if (alike < FRT_GROUP_SIZE)
			alike = count;
		ordinary = frt_cut_outsized(&packer->cutter, items, alike,
									4 * leaves_needed(packer, items, alike));
		pack_alike(packer, items, ordinary);
		if (ordinary < alike)
		{
			bool outsized = packer->outsized;

			packer->outsized = true;
			frt_pack(packer, items + ordinary, alike - ordinary);
			packer->outsized = outsized;
		}
		items += alike;
		count -= alike;
	}
}
