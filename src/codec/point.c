/*
 * point.c
 *	  Coding the included points of a group.  See point.h for the format.
 */
#include "codec/point.h"

#include "codec/bits.h"

static int
width_of(const int64 *codes, int count)
{
	FrtRange range = frt_kernels->range(codes, count);

	return frt_bit_width((uint64) range.max - (uint64) range.min);
}

/* Code one coordinate of entries that all have a point. */
static void
encode_coordinate(const FrtLayout *layout, const FrtEntry *const *entries, int count,
				  int first, int c, FrtPointCodes *points)
{
	int64 *codes = points->codes[1 + c];
	int64 values[FRT_GROUP_SIZE];
	FrtCoding coding;

	for (int i = 0; i < count; i++)
		values[i] = entries[i]->lanes[first + 1 + c];
	coding = frt_code_floats(values, count, frt_kernels->range(values, count), codes);
	points->codings[1 + c] = coding;
	if (c >= 2)
		return;

	for (int i = 0; i < count; i++)
		values[i] = (int64) ((uint64) codes[i] -
							 (uint64) frt_coding_near(
								 coding, entries[i]->lanes[layout->axes[c].low]));
	if (width_of(values, count) <= width_of(codes, count))
	{
		memcpy(codes, values, count * sizeof(int64));
		points->codings[0] |= 1 << c;
	}
}

void
frt_points_encode(const FrtLayout *layout, const FrtEntry *const *entries, int count,
				  int first, FrtPointCodes *points)
{
	const FrtEntry *stand_ins[FRT_GROUP_SIZE];
	const FrtEntry *stand_in = NULL;

	memset(points->codings, 0, sizeof(points->codings));
	for (int i = 0; i < count; i++)
	{
		points->codes[0][i] = entries[i]->lanes[first];
		if (points->codes[0][i] != 0)
			stand_in = entries[i];
	}
	if (stand_in == NULL)
	{
		memset(points->codes, 0, sizeof(points->codes));
		return;
	}

	/* Zeros would widen the lanes, so an entry without a point repeats another's. */
	for (int i = 0; i < count; i++)
		stand_ins[i] = points->codes[0][i] != 0 ? entries[i] : stand_in;
	for (int c = 0; c < FRT_POINT_COORDINATES; c++)
		encode_coordinate(layout, stand_ins, count, first, c, points);
}

void
frt_points_decode(const FrtLayout *layout, const FrtPointCodes *points, int count,
				  int first, void *entries)
{
	const int64 *forms = points->codes[0];
	Size stride = frt_entry_size(layout);
	char *entry = entries;

	for (int i = 0; i < count; i++, entry += stride)
		((FrtEntry *) entry)->lanes[first] = forms[i];

	for (int c = 0; c < FRT_POINT_COORDINATES; c++)
	{
		FrtCoding coding = points->codings[1 + c];
		bool is_relative = c < 2 && (points->codings[0] >> c & 1);
		int key_lane = layout->axes[c % 2].low;

		entry = entries;
		for (int i = 0; i < count; i++, entry += stride)
		{
			int64 *lanes = ((FrtEntry *) entry)->lanes;
			uint64 code = points->codes[1 + c][i];

			if (is_relative)
				code += (uint64) frt_coding_near(coding, lanes[key_lane]);

			/* In any coding, the code 0 is 0.0, whose ordinal is 0. */
			lanes[first + 1 + c] = forms[i] == 0 || code == 0
									   ? 0
									   : frt_coding_ordinal(true, coding, (int64) code);
		}
	}
}
