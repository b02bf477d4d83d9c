/*
 * group.c
 *	  Encoding, testing and decoding a group.  See group.h for the format.
 */
#include "codec/group.h"

#include "codec/bits.h"
#include "codec/point.h"

/* Beyond this many entries it is cheaper to decode the whole group and pick. */
#define FEW_ENTRIES (FRT_GROUP_SIZE / 4)

/* Enough to divide any narrow value by any byte exactly. */
#define RECIPROCAL_BITS (FRT_NARROW_WIDTH + 8)

#define HAS_CODING 0x80 /* in the width byte */

static uint8 *
write_lane_in(uint8 *out, FrtCoding coding, FrtRange range, const int64 *values,
			  int count)
{
	uint64 base = (uint64) range.min;
	uint64 zigzag = base << 1 ^ (uint64) (range.min >> 63);
	int width = frt_bit_width((uint64) range.max - base);
	int base_bytes = (frt_bit_width(zigzag) + 7) / 8;
	FrtBitWriter writer;

	*out++ = width | (coding ? HAS_CODING : 0);
	*out++ = base_bytes;
	if (coding)
		*out++ = coding;
	frt_store_word(out, zigzag);

	writer = (FrtBitWriter){out + base_bytes};
	for (int i = 0; i < count && width > 0; i++)
		frt_bits_put(&writer, (uint64) values[i] - base, width);
	return frt_bits_end(&writer);
}

static inline uint8 *
write_lane(uint8 *out, FrtCoding coding, const int64 *values, int count)
{
	return write_lane_in(out, coding, frt_kernels->range(values, count), values, count);
}

static uint8 *
write_sizes(uint8 *out, const int64 *lows, int64 *highs, int count)
{
	int64 *sizes = highs;
	FrtRange range;
	bool rounded;

	for (int i = 0; i < count; i++)
		sizes[i] = (int64) ((uint64) highs[i] - (uint64) lows[i]);
	range = frt_kernels->range(sizes, count);

	/* Contracted sizes are slower to test, so they must save something. */
	rounded = range.min >= 0 && range.max - range.min >= 4 << FRT_SIZE_BITS;
	for (int i = 0; i < count && rounded; i++)
		rounded = frt_size_round_up(sizes[i]) == (uint64) sizes[i];
	if (!rounded)
		return write_lane_in(out, 0, range, sizes, count);

	for (int i = 0; i < count; i++)
		sizes[i] = (int64) frt_size_contract(sizes[i]);
	return write_lane(out, true, sizes, count);
}

static uint8 *
write_tids(uint8 *out, const FrtEntry *const *entries, int count)
{
	int64 blocks[FRT_GROUP_SIZE];
	int64 offsets[FRT_GROUP_SIZE];
	FrtRange block_range = FRT_EMPTY_RANGE;
	FrtRange offset_range = FRT_EMPTY_RANGE;
	int64 span;
	int64 period;
	int width;

	for (int i = 0; i < count; i++)
	{
		frt_range_add(&block_range, blocks[i] = entries[i]->block);
		frt_range_add(&offset_range, offsets[i] = entries[i]->offset);
	}
	span = block_range.max - block_range.min;
	period = offset_range.max - offset_range.min + 1;
	width = frt_bit_width((span + 1) * period - 1);

	if (period > PG_UINT8_MAX || width > FRT_NARROW_WIDTH ||
		width >= frt_bit_width(span) + frt_bit_width(period - 1))
	{
		out = write_lane_in(out, 0, block_range, blocks, count);
		return write_lane_in(out, 0, offset_range, offsets, count);
	}

	for (int i = 0; i < count; i++)
		offsets[i] += (blocks[i] - block_range.min) * period;
	block_range.max = block_range.min;
	offset_range.max += span * period;
	out = write_lane_in(out, period, block_range, blocks, count);
	return write_lane_in(out, 0, offset_range, offsets, count);
}

static uint8 *
write_points(uint8 *out, const FrtLayout *layout, const FrtEntry *const *entries,
			 int count, int first)
{
	FrtPointCodes points;

	frt_points_encode(layout, entries, count, first, &points);
	for (int i = 0; i < FRT_POINT_LANES; i++)
		out = write_lane(out, points.codings[i], points.codes[i], count);
	return out;
}

int
frt_group_encode(const FrtLayout *layout, const FrtEntry *const *entries, int count,
				 uint8 *out, FrtBounds *bounds)
{
	int64 values[2 * FRT_GROUP_SIZE];
	int64 codes[2 * FRT_GROUP_SIZE];
	uint8 *start = out;

	Assert(count > 0 && count <= FRT_GROUP_SIZE);
	frt_bounds_clear(bounds);
	bounds->kinds = entries[0]->kinds;

	for (int a = 0; a < layout->naxes; a++)
	{
		const FrtAxis *axis = &layout->axes[a];
		int nvalues = axis->high == axis->low ? count : 2 * count;
		FrtRange range;
		FrtCoding coding;

		for (int i = 0; i < count; i++)
		{
			values[i] = entries[i]->lanes[axis->low];
			values[count + i] = entries[i]->lanes[axis->high];
		}
		range = frt_kernels->range(values, nvalues);
		if (frt_axis_is_normal(axis, bounds->kinds))
			bounds->axes[a] = range;
		coding = axis->is_float ? frt_code_floats(values, nvalues, range, codes)
								: frt_code_integers(values, nvalues, codes);
		out = write_lane(out, coding, codes, count);
		if (nvalues > count)
			out = write_sizes(out, codes, codes + count, count);
	}
	for (int lane = layout->nkeylanes; lane < layout->nlanes; lane++)
	{
		bool is_string = layout->string_lanes >> lane & 1;

		if (layout->point_lanes >> lane & 1)
		{
			out = write_points(out, layout, entries, count, lane);
			lane += FRT_POINT_LANES - 1;
			continue;
		}
		for (int i = 0; i < count; i++)
			values[i] = is_string ? 0 : entries[i]->lanes[lane];
		out = write_lane(out, frt_code_integers(values, count, codes), codes, count);
	}
	return (int) (write_tids(out, entries, count) - start);
}

bool
frt_group_is_decimal(const uint8 *data)
{
	return (data[0] & HAS_CODING) && (data[2] & FRT_DECIMAL);
}

bool
frt_group_open(const FrtLayout *layout, const uint8 *data, int length, int count,
			   uint16 kinds, FrtGroup *group)
{
	int position = 0;

	if (count < 1 || count > FRT_GROUP_SIZE)
		return false;
	group->count = count;
	group->kinds = kinds;

	/* Each header leads to the next, so fetch them together rather than in turn. */
	for (int line = 0; line < Min(length, 1024); line += 64)
		__builtin_prefetch(data + line + 63);

	for (int i = 0; i < layout->nlanes + 2; i++)
	{
		FrtLane *lane = &group->lanes[i];
		const uint8 *header = data + position;
		int width = header[0] & ~HAS_CODING;
		int base_bytes = header[1];
		int header_bytes = header[0] & HAS_CODING ? 3 : 2;
		uint64 zigzag;

		position += header_bytes + base_bytes + (count * width + 7) / 8;
		if (width > 64 || base_bytes > 8 || position > length)
			return false;
		zigzag = frt_bits_get((FrtBits){header + header_bytes, base_bytes * 8}, 0);
		lane->coding = header[0] & HAS_CODING ? header[2] : 0;
		lane->base = (int64) (zigzag >> 1 ^ -(zigzag & 1));
		lane->bits = (FrtBits){header + header_bytes + base_bytes, width};
	}
	return position == length;
}

static inline int64
lane_value(const FrtLane *lane, int i)
{
	return (int64) ((uint64) lane->base + frt_bits_get(lane->bits, i));
}

static inline int64
high_code(const FrtLane *sizes, int i, int64 low_code)
{
	uint64 size = lane_value(sizes, i);

	return (int64) ((uint64) low_code + (sizes->coding ? frt_size_expand(size) : size));
}

static inline const FrtLane *
size_lane(const FrtGroup *group, const FrtAxis *axis, FrtLane *zeros)
{
	if (axis->high != axis->low)
		return &group->lanes[axis->high];
	*zeros = (FrtLane){{group->lanes[axis->low].bits.data, 0}, 0, 0};
	return zeros;
}

/* Can the kernels work on these lanes, with no sum wrapping round? */
static inline bool
lanes_are_narrow(const FrtLane *lows, const FrtLane *sizes)
{
	const FrtRange safe = {PG_INT64_MIN / 4, PG_INT64_MAX / 4};

	return lows->bits.width <= FRT_NARROW_WIDTH &&
		   sizes->bits.width <= FRT_NARROW_WIDTH && sizes->coding == 0 &&
		   frt_range_holds(safe, lows->base) && frt_range_holds(safe, sizes->base);
}

static inline int32
relative_limit(int64 code, int64 base)
{
	int64 limit = frt_subtract_saturating(code, base);

	return (int32) Max(-1, Min(limit, PG_INT32_MAX));
}

uint64
frt_group_match(const FrtGroup *group, const FrtAxis *axis, FrtAxisTest *test,
				uint64 candidates)
{
	FrtLane zeros;
	const FrtLane *lows = &group->lanes[axis->low];
	const FrtLane *sizes = size_lane(group, axis, &zeros);
	uint64 matches = 0;
	int i;

	if (test->coding != lows->coding)
	{
		test->coding = lows->coding;
		test->low_codes = frt_coding_translate(axis->is_float, lows->coding, test->low);
		test->high_codes =
			frt_coding_translate(axis->is_float, lows->coding, test->high);
	}

	if (lanes_are_narrow(lows, sizes))
	{
		int32 limits[4] = {
			relative_limit(test->low_codes.min, lows->base),
			relative_limit(test->low_codes.max, lows->base),
			relative_limit(test->high_codes.min, lows->base + sizes->base),
			relative_limit(test->high_codes.max, lows->base + sizes->base)};

		return candidates &
			   frt_kernels->match_lanes(lows->bits, sizes->bits, group->count, limits);
	}

	for_each_bit (i, candidates)
	{
		int64 low = lane_value(lows, i);

		matches |=
			(uint64) (frt_range_holds(test->low_codes, low) &
					  frt_range_holds(test->high_codes, high_code(sizes, i, low)))
			<< i;
	}
	return matches;
}

void
frt_group_floats(const FrtGroup *group, const FrtAxis *axis, double *low, double *high)
{
	FrtLane zeros;
	const FrtLane *lows = &group->lanes[axis->low];
	const FrtLane *sizes = size_lane(group, axis, &zeros);
	FrtCoding coding = lows->coding;
	int32 starts[FRT_GROUP_SIZE] = {0};
	int32 ends[FRT_GROUP_SIZE] = {0};

	if (!lanes_are_narrow(lows, sizes))
	{
		for (int i = 0; i < group->count; i++)
		{
			int64 code = lane_value(lows, i);

			low[i] = frt_double(frt_coding_ordinal(true, coding, code));
			high[i] =
				frt_double(frt_coding_ordinal(true, coding, high_code(sizes, i, code)));
		}
		return;
	}

	frt_kernels->unpack(lows->bits, group->count, starts);
	if (sizes->bits.width > 0)
		frt_kernels->unpack(sizes->bits, group->count, ends);
	for (int i = 0; i < FRT_GROUP_SIZE; i++)
		ends[i] += starts[i];

	if ((coding & FRT_DECIMAL) && FRT_DRIFT_BITS(coding) == 0)
	{
		double power = frt_powers_of_ten[FRT_EXPONENT(coding)];

		frt_kernels->scale(starts, group->count, (double) lows->base, power, low);
		if (axis->high == axis->low)
			memcpy(high, low, FRT_GROUP_SIZE * sizeof(double));
		else
			frt_kernels->scale(ends, group->count, (double) (lows->base + sizes->base),
							   power, high);
		return;
	}
	for (int i = 0; i < group->count; i++)
	{
		low[i] = frt_double(frt_coding_ordinal(true, coding, lows->base + starts[i]));
		high[i] = frt_double(
			frt_coding_ordinal(true, coding, lows->base + sizes->base + ends[i]));
	}
}

void
frt_group_boxes(const FrtLayout *layout, const FrtGroup *group, FrtBoxes *boxes)
{
	for (int a = 0; a < layout->nspatial; a++)
		frt_group_floats(group, &layout->axes[a], boxes->low[a], boxes->high[a]);
}

static inline void
store_floats(const double *values, uint64 chosen, char *out, Size stride)
{
	int i;

	for_each_bit (i, chosen)
	{
		*(int64 *) out = frt_ordinal(values[i]);
		out += stride;
	}
}

static void
decode_axis(const FrtGroup *group, const FrtAxis *axis, uint64 chosen, int count,
			char *out, Size stride)
{
	FrtLane zeros;
	const FrtLane lows = group->lanes[axis->low];
	const FrtLane sizes = *size_lane(group, axis, &zeros);
	int i;

	if (axis->is_float && count > FEW_ENTRIES)
	{
		double low[FRT_GROUP_SIZE];
		double high[FRT_GROUP_SIZE];

		frt_group_floats(group, axis, low, high);
		store_floats(low, chosen, out + offsetof(FrtEntry, lanes[axis->low]), stride);
		if (axis->high != axis->low)
			store_floats(high, chosen, out + offsetof(FrtEntry, lanes[axis->high]),
						 stride);
		return;
	}
	for_each_bit (i, chosen)
	{
		int64 *lanes = ((FrtEntry *) out)->lanes;
		int64 code = lane_value(&lows, i);

		lanes[axis->low] = frt_coding_ordinal(axis->is_float, lows.coding, code);
		if (axis->high != axis->low)
			lanes[axis->high] = frt_coding_ordinal(axis->is_float, lows.coding,
												   high_code(&sizes, i, code));
		out += stride;
	}
}

/* With no period, nothing is carried from the offset to the block. */
static inline uint64
reciprocal_of(uint32 period)
{
	return period ? (UINT64CONST(1) << RECIPROCAL_BITS) / period + 1 : 0;
}

void
frt_group_blocks(const FrtLayout *layout, const FrtGroup *group, uint32 *blocks)
{
	const FrtLane *lanes = &group->lanes[layout->nlanes];
	uint64 reciprocal = reciprocal_of(lanes[0].coding);
	uint32 base = (uint32) lanes[0].base;
	int count = group->count;

	/* One lane holds the blocks alone, or the other holds them with the offsets. */
	if (lanes_are_narrow(&lanes[0], &lanes[1]) &&
		(reciprocal == 0 || lanes[0].bits.width == 0))
	{
		frt_kernels->unpack(lanes[reciprocal != 0].bits, count, (int32 *) blocks);
		for (int i = 0; i < count; i++)
			blocks[i] = base + (reciprocal ? blocks[i] * reciprocal >> RECIPROCAL_BITS
										   : blocks[i]);
		return;
	}
	for (int i = 0; i < count; i++)
		blocks[i] =
			base + (uint32) frt_bits_get(lanes[0].bits, i) +
			((uint32) frt_bits_get(lanes[1].bits, i) * reciprocal >> RECIPROCAL_BITS);
}

static int
decode_tids(const FrtLane *lanes, const FrtGroup *group, uint64 chosen, char *out,
			Size stride)
{
	const FrtLane blocks = lanes[0];
	const FrtLane offsets = lanes[1];
	uint16 kinds = group->kinds;
	int count = __builtin_popcountll(chosen);
	bool in_bulk = count > FEW_ENTRIES && lanes_are_narrow(&blocks, &offsets);
	int32 unpacked[2][FRT_GROUP_SIZE];
	uint32 period = blocks.coding;
	uint64 reciprocal = reciprocal_of(period);
	int i;

	if (in_bulk)
	{
		frt_kernels->unpack(blocks.bits, group->count, unpacked[0]);
		frt_kernels->unpack(offsets.bits, group->count, unpacked[1]);
	}
	for_each_bit (i, chosen)
	{
		uint32 block = in_bulk ? unpacked[0][i] : frt_bits_get(blocks.bits, i);
		uint32 offset = in_bulk ? unpacked[1][i] : frt_bits_get(offsets.bits, i);
		uint32 carry = offset * reciprocal >> RECIPROCAL_BITS;

		*(FrtEntry *) out =
			(FrtEntry){(uint32) blocks.base + block + carry,
					   (uint32) offsets.base + offset - carry * period, kinds};
		out += stride;
	}
	return count;
}

/* The entries in "out" have their keys already. */
static void
decode_points(const FrtLayout *layout, const FrtGroup *group, uint64 chosen, int first,
			  void *out)
{
	FrtPointCodes points;
	int count = 0;

	for (int p = 0; p < FRT_POINT_LANES; p++)
	{
		const FrtLane lane = group->lanes[first + p];
		int i;

		points.codings[p] = lane.coding;
		count = 0;
		for_each_bit (i, chosen)
			points.codes[p][count++] =
				lane.bits.width == 0 ? lane.base : lane_value(&lane, i);
	}
	frt_points_decode(layout, &points, count, first, out);
}

int
frt_group_decode(const FrtLayout *layout, const FrtGroup *group, uint64 chosen,
				 bool with_lanes, void *out)
{
	Size stride = frt_entry_size(layout);
	int count = decode_tids(&group->lanes[layout->nlanes], group, chosen, out, stride);

	if (!with_lanes)
		return count;

	for (int a = 0; a < layout->naxes; a++)
		decode_axis(group, &layout->axes[a], chosen, count, out, stride);
	for (int lane = layout->nkeylanes; lane < layout->nlanes; lane++)
	{
		if (layout->point_lanes >> lane & 1)
		{
			decode_points(layout, group, chosen, lane, out);
			lane += FRT_POINT_LANES - 1;
		}
		else
			decode_axis(group, &(FrtAxis){0, lane, lane, false}, chosen, count, out,
						stride);
	}
	return count;
}
