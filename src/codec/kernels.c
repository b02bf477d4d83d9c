/*
 * kernels.c
 *	  The portable kernels, which define what the vector ones must return.
 */
#include "codec/kernels.h"

#include <math.h>

static uint32
match_cells(const uint16 *mins, const uint16 *maxes, uint16 at_most, uint16 at_least)
{
	uint32 matches = 0;

	for (int i = 0; i < FRT_BLOCK_CELLS; i++)
		matches |= (uint32) ((mins[i] <= at_most) & (maxes[i] >= at_least)) << i;
	return matches;
}

static uint64
match_lanes(FrtBits low, FrtBits size, int count, const int32 *limits)
{
	uint64 matches = 0;

	for (int i = 0; i < count; i++)
	{
		int32 start = (int32) frt_bits_get(low, i);
		int32 end = start + (int32) frt_bits_get(size, i);

		matches |= (uint64) ((start >= limits[0]) & (start <= limits[1]) &
							 (end >= limits[2]) & (end <= limits[3]))
				   << i;
	}
	return matches;
}

static void
unpack(FrtBits bits, int count, int32 *out)
{
	for (int i = 0; i < count; i++)
		out[i] = (int32) frt_bits_get(bits, i);
}

static void
scale(const int32 *values, int count, double base, double divisor, double *out)
{
	for (int i = 0; i < count; i++)
		out[i] = (base + values[i]) / divisor;
}

/* Max() and Min() yield their second argument for a NaN, as vector code does. */
static void
gaps(const FrtBoxes *boxes, int count, const FrtOrigin *origin, double *out)
{
	for (int i = 0; i < count; i++)
	{
		double squares = 0;
		double size = 0;
		double bound;

		for (int a = 0; a < origin->naxes; a++)
		{
			double gap = Max(boxes->low[a][i] - origin->high[a],
							 origin->low[a] - boxes->high[a][i]);

			gap = Max(gap, 0.0);
			gap = Min(gap, FRT_MAX_GAP);
			squares += gap * gap;
			size += boxes->high[a][i] - boxes->low[a][i];
		}
		bound = sqrt(squares) * FRT_GAP_SHRINK -
				(size * origin->slack_per_size + origin->slack);
		out[i] = Max(bound, 0.0);
	}
}

static int
smallest(const int64 *values, int count)
{
	int best = 0;

	for (int i = 1; i < count; i++)
	{
		if (values[i] < values[best])
			best = i;
	}
	return best;
}

static FrtRange
range(const int64 *values, int count)
{
	FrtRange result = FRT_EMPTY_RANGE;

	for (int i = 0; i < count; i++)
		frt_range_add(&result, values[i]);
	return result;
}

static bool
decimals(const int64 *ordinals, int count, double power, int64 *codes)
{
	for (int i = 0; i < count; i++)
	{
		double n = (frt_double(ordinals[i]) * power + FRT_ROUNDER) - FRT_ROUNDER;

		if (!(fabs(n) < FRT_MAX_DECIMAL) || frt_ordinal(n / power) != ordinals[i])
			return false;
		codes[i] = (int64) n;
	}
	return true;
}

const FrtKernels frt_portable_kernels = {match_cells, match_lanes, unpack, scale,
										 gaps,		  smallest,	   range,  decimals};
const FrtKernels *frt_kernels = &frt_portable_kernels;
