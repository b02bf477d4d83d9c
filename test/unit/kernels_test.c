/*
 * kernels_test.c
 *	  The vector kernels return what the portable ones do, bit for bit.
 */
#include "properties.h"

static const FrtKernels *const portable = &frt_portable_kernels;

/* ASan sees any read beyond the bytes that a kernel is promised. */
static FrtBits
random_lane(int count)
{
	int width = random_below(FRT_NARROW_WIDTH + 1);
	int length = (count * width + 7) / 8 + FRT_OVERREAD;
	uint8 *data = malloc(length);

	for (int i = 0; i < length; i++)
		data[i] = (uint8) random_bits();
	return (FrtBits){data, width};
}

static void
compare_lanes(const FrtKernels *vector, int count)
{
	FrtBits low = random_lane(count);
	FrtBits size = random_lane(count);
	int32 expected[FRT_GROUP_SIZE];
	int32 actual[FRT_GROUP_SIZE];
	int32 limits[4];

	portable->unpack(low, count, expected);
	vector->unpack(low, count, actual);
	CHECK(memcmp(expected, actual, count * sizeof(int32)) == 0);

	for (int side = 0; side < 4; side++)
	{
		int i = random_below(count);

		limits[side] = expected[i] + (side < 2 ? 0 : (int32) frt_bits_get(size, i));
		if (random_below(2))
			limits[side] = side % 2 ? PG_INT32_MAX : -1;
	}
	CHECK(portable->match_lanes(low, size, count, limits) ==
		  (vector->match_lanes(low, size, count, limits) & frt_low_bits(count)));
	free((void *) low.data);
	free((void *) size.data);
}

static void
compare_cells(const FrtKernels *vector)
{
	uint16 cells[2][FRT_BLOCK_CELLS];
	uint16 at_most;
	uint16 at_least;

	for (int i = 0; i < 2 * FRT_BLOCK_CELLS; i++)
		cells[i % 2][i / 2] = (uint16) random_ordinal(false);
	at_most = cells[0][random_below(FRT_BLOCK_CELLS)];
	at_least = cells[1][random_below(FRT_BLOCK_CELLS)];
	CHECK(portable->match_cells(cells[0], cells[1], at_most, at_least) ==
		  vector->match_cells(cells[0], cells[1], at_most, at_least));
}

static void
compare_smallest(const FrtKernels *vector, int count)
{
	int64 values[FRT_GROUP_SIZE];

	for (int i = 0; i < FRT_GROUP_SIZE; i++)
		values[i] = i < count ? random_ordinal(false) : PG_INT64_MAX;
	CHECK(portable->smallest(values, count) == vector->smallest(values, count));
}

void
integer_kernels_equal_their_twins(void)
{
	int count = 1 + random_below(FRT_GROUP_SIZE);

	compare_lanes(frt_vector_kernels(), count);
	compare_cells(frt_vector_kernels());
	compare_smallest(frt_vector_kernels(), count);
}

static double
random_double(void)
{
	return frt_double(random_ordinal(true));
}

static void
compare_scale(const FrtKernels *vector, int count)
{
	double base = (double) random_ordinal(false);
	double divisor = frt_powers_of_ten[random_below(lengthof(frt_powers_of_ten))];
	double expected[FRT_GROUP_SIZE];
	double actual[FRT_GROUP_SIZE];
	int32 values[FRT_GROUP_SIZE];

	for (int i = 0; i < FRT_GROUP_SIZE; i++)
		values[i] = random_below(2 << FRT_NARROW_WIDTH);
	portable->scale(values, count, base, divisor, expected);
	vector->scale(values, count, base, divisor, actual);
	for (int i = 0; i < count; i++)
		CHECK(frt_ordinal(expected[i]) == frt_ordinal(actual[i]));
}

static void
compare_gaps(const FrtKernels *vector, int count)
{
	double expected[FRT_GROUP_SIZE];
	double actual[FRT_GROUP_SIZE];
	FrtOrigin origin;
	FrtBoxes boxes;

	origin.slack = random_below(2) * 1e-6;
	origin.slack_per_size = random_below(2) * 1e-6;
	origin.naxes = 2 + (int) random_below(FRT_MAX_SPATIAL_AXES - 1);
	for (int a = 0; a < origin.naxes; a++)
	{
		origin.low[a] = random_double();
		origin.high[a] = random_double();
		for (int i = 0; i < FRT_GROUP_SIZE; i++)
		{
			boxes.low[a][i] = random_double();
			boxes.high[a][i] = random_double();
		}
	}
	portable->gaps(&boxes, count, &origin, expected);
	vector->gaps(&boxes, count, &origin, actual);
	for (int i = 0; i < count; i++)
	{
		CHECK(expected[i] >= 0);
		CHECK(frt_ordinal(expected[i]) == frt_ordinal(actual[i]));
	}
}

static void
compare_encoders(const FrtKernels *vector, int count)
{
	double power = frt_powers_of_ten[random_below(lengthof(frt_powers_of_ten))];
	int64 *ordinals = malloc(count * sizeof(int64));
	int64 expected[FRT_GROUP_SIZE];
	int64 actual[FRT_GROUP_SIZE];
	int bits = 1 + random_below(45);
	FrtRange range;
	bool exact;

	for (int i = 0; i < count; i++)
		ordinals[i] =
			frt_ordinal((double) ((int64) random_bits() >> (64 - bits)) / power);
	if (random_below(2))
		ordinals[random_below(count)] = random_ordinal(true);

	range = portable->range(ordinals, count);
	CHECK(vector->range(ordinals, count).min == range.min);
	CHECK(vector->range(ordinals, count).max == range.max);
	exact = portable->decimals(ordinals, count, power, expected);
	CHECK(vector->decimals(ordinals, count, power, actual) == exact);
	CHECK(!exact || memcmp(expected, actual, count * sizeof(int64)) == 0);
	free(ordinals);
}

void
float_kernels_equal_their_twins(void)
{
	int count = 1 + random_below(FRT_GROUP_SIZE);

	compare_scale(frt_vector_kernels(), count);
	compare_gaps(frt_vector_kernels(), count);
	compare_encoders(frt_vector_kernels(), count);
}
