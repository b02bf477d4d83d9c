/*
 * leaf.c
 *	  Writing and opening packed leaves.  See leaf.h for the format.
 */
#include "codec/leaf.h"

#define PREFIX_BYTES 8

static int
cells_offset(const FrtLayout *layout)
{
	return PREFIX_BYTES + layout->naxes * (int) sizeof(FrtRange);
}

static int
groups_offset(const FrtLayout *layout, int ngroups)
{
	return cells_offset(layout) +
		   (2 * layout->naxes + 3) * ngroups * (int) sizeof(uint16);
}

int
frt_leaf_encode(const FrtLayout *layout, const FrtEntry *const *entries,
				const uint16 *counts, int ngroups, uint8 *out, FrtBounds *bounds)
{
	FrtBounds boxes[FRT_LEAF_GROUPS];
	uint16 *prefix = (uint16 *) out;
	uint16 *cells = (uint16 *) (out + cells_offset(layout));
	uint16 *kinds = cells + (Size) 2 * layout->naxes * ngroups;
	int start = groups_offset(layout, ngroups);
	int length = start;
	int count = 0;
	int lane;

	Assert(ngroups > 0 && ngroups <= FRT_LEAF_GROUPS);
	memset(out, 0, PREFIX_BYTES);
	prefix[0] = ngroups;
	frt_bounds_clear(bounds);

	for (int g = 0; g < ngroups; g++)
	{
		uint8 *group = out + Min(length, BLCKSZ);

		length +=
			frt_group_encode(layout, entries + count, counts[g], group, &boxes[g]);
		count += counts[g];
		frt_bounds_merge(layout, bounds, &boxes[g]);
		prefix[1] += frt_group_is_decimal(group);
		kinds[g] = boxes[g].kinds;
		kinds[ngroups + g] = counts[g];
		kinds[2 * ngroups + g] = length - start;
	}
	for_each_bit (lane, layout->string_lanes)
		length += frt_dictionary_encode(entries, count, lane, out + Min(length, BLCKSZ),
										BLCKSZ - length);
	memcpy(out + PREFIX_BYTES, bounds->axes, layout->naxes * sizeof(FrtRange));
	for (int g = 0; g < ngroups; g++)
		frt_directory_store(layout->naxes, bounds->axes, cells, ngroups, g, &boxes[g]);
	return length;
}

bool
frt_leaf_open(const FrtLayout *layout, const uint8 *data, int length, FrtLeaf *leaf)
{
	const uint16 *prefix = (const uint16 *) data;
	const uint16 *cells = (const uint16 *) (data + cells_offset(layout));
	int ngroups = prefix[0];

	/* The directory kernel reads a whole block, however few the groups. */
	if (ngroups < 1 || ngroups > FRT_LEAF_GROUPS ||
		length < groups_offset(layout, ngroups) + 2 * (layout->nlanes + 2))
		return false;

	leaf->directory =
		(FrtDirectory){(const FrtRange *) (data + PREFIX_BYTES), cells,
					   cells + (Size) 2 * layout->naxes * ngroups, ngroups, ngroups};
	leaf->decimal_groups = prefix[1];
	leaf->counts = leaf->directory.kinds + ngroups;
	leaf->ends = leaf->counts + ngroups;
	leaf->groups = data + groups_offset(layout, ngroups);
	leaf->group_bytes = length - groups_offset(layout, ngroups);
	leaf->dictionaries = NULL;
	return true;
}

bool
frt_leaf_group(const FrtLayout *layout, const FrtLeaf *leaf, int g, FrtGroup *group)
{
	int start = g == 0 ? 0 : leaf->ends[g - 1];
	int end = leaf->ends[g];

	return start < end && end <= leaf->group_bytes &&
		   frt_group_open(layout, leaf->groups + start, end - start, leaf->counts[g],
						  leaf->directory.kinds[g], group);
}

static bool
open_dictionaries(const FrtLayout *layout, FrtLeaf *leaf, FrtAllocator allocate)
{
	int ndictionaries = __builtin_popcountll(layout->string_lanes);
	FrtDictionary *dictionaries = allocate(ndictionaries * sizeof(FrtDictionary));
	int position = leaf->ends[leaf->directory.count - 1];
	int nentries = 0;

	for (int g = 0; g < leaf->directory.count; g++)
		nentries += leaf->counts[g];
	if (nentries > FRT_LEAF_ENTRIES || position > leaf->group_bytes)
		return false;
	for (int d = 0; d < ndictionaries; d++)
	{
		int length =
			frt_dictionary_open(leaf->groups + position, leaf->group_bytes - position,
								nentries, allocate, &dictionaries[d]);

		if (length < 0)
			return false;
		position += length;
	}
	if (position != leaf->group_bytes)
		return false;
	leaf->dictionaries = dictionaries;
	return true;
}

bool
frt_leaf_strings(const FrtLayout *layout, FrtLeaf *leaf, int g, uint64 chosen,
				 uint64 lanes, FrtAllocator allocate, void *entries)
{
	FrtDictionary *dictionary;
	int nwanted = 0;
	int first = 0;
	int lane;

	if (leaf->dictionaries == NULL && !open_dictionaries(layout, leaf, allocate))
		return false;
	for (int before = 0; before < g; before++)
		first += leaf->counts[before];

	dictionary = leaf->dictionaries;
	for_each_bit (lane, layout->string_lanes)
	{
		bool is_wanted = (lanes >> lane & 1) && dictionary->nstrings > 0;
		int count = 0;
		int slot;

		for_each_bit (slot, chosen)
		{
			const FrtString *string = NULL;

			if (is_wanted && !frt_dictionary_string(dictionary, first + slot, &string))
				return false;
			frt_entry_set_string(frt_entry_at(layout, entries, count++), lane, string);
		}
		nwanted += is_wanted;
		dictionary++;
	}

	/* Each string fits a tail; so must those of one entry together. */
	for (int i = __builtin_popcountll(chosen) - 1; i >= 0 && nwanted > 0; i--)
	{
		if (frt_tail_size(layout, frt_entry_at(layout, entries, i)) > FRT_MAX_TAIL)
			return false;
	}
	return true;
}
