/*
 * coding.c
 *	  Choosing a coding for a group's values, and translating queries into it.
 */
#include "codec/coding.h"

#include <math.h>

#include "codec/kernels.h"

#define MAX_DRIFT 63

const double frt_powers_of_ten[16] = {1e0, 1e1, 1e2,  1e3,	1e4,  1e5,	1e6,  1e7,
									  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

/* Find the nearest multiple of 1 / power.  False if it is out of reach. */
static inline bool
nearest_decimal(int64 ordinal, double power, int64 *n, int64 *drift)
{
	double scaled = frt_double(ordinal) * power;

	if (!(fabs(scaled) <= FRT_MAX_DECIMAL))
		return false;
	*n = (int64) (scaled + copysign(0.5, scaled));
	*drift = ordinal - frt_ordinal((double) *n / power);
	return true;
}

/* Find the shortest decimals that need no more than "room" codes for this length. */
static bool
apply_decimal(const int64 *ordinals, int count, double length, double room,
			  int64 *codes, FrtCoding *coding)
{
	for (int exponent = 0; exponent < (int) lengthof(frt_powers_of_ten); exponent++)
	{
		double power = frt_powers_of_ten[exponent];
		uint64 magnitudes = 0;
		int64 drift;
		int bits;
		int i;

		if (!(length * power <= room))
			return false;
		if (frt_kernels->decimals(ordinals, count, power, codes))
		{
			*coding = FRT_DECIMAL | exponent;
			return true;
		}
		for (i = 0; i < count; i++)
		{
			if (!nearest_decimal(ordinals[i], power, &codes[i], &drift))
				return false;
			if (drift < -MAX_DRIFT || drift > MAX_DRIFT)
				break;
			magnitudes |= drift < 0 ? ~drift * 2 + 1 : drift * 2;
		}
		if (i < count)
			continue;

		bits = magnitudes == 0 ? 0 : 64 - __builtin_clzll(magnitudes);
		for (i = 0; bits > 0 && i < count; i++)
			codes[i] = codes[i] * (1 << bits) +
					   (ordinals[i] - frt_ordinal((double) codes[i] / power));
		*coding = FRT_DECIMAL | bits << 4 | exponent;
		return length * power * (1 << bits) <= room;
	}
	return false;
}

FrtCoding
frt_code_floats(const int64 *ordinals, int count, FrtRange range, int64 *codes)
{
	uint64 used = UINT64CONST(1) << 62;
	FrtCoding coding;
	int shift;

	for (int i = 0; i < count && used % 2 == 0; i++)
		used |= (uint64) (ordinals[i] ^ (ordinals[i] >> 63));
	shift = __builtin_ctzll(used);

	/* A single-precision key can pass for a long decimal; take the narrower. */
	if (apply_decimal(ordinals, count, frt_double(range.max) - frt_double(range.min),
					  (double) (((uint64) range.max - (uint64) range.min) >> shift),
					  codes, &coding))
		return coding;
	for (int i = 0; i < count; i++)
		codes[i] = ordinals[i] >> shift;
	return shift;
}

FrtCoding
frt_code_integers(const int64 *ordinals, int count, int64 *codes)
{
	int exponent = lengthof(frt_powers_of_ten) - 1;
	int64 power = (int64) frt_powers_of_ten[exponent];

	for (int i = 0; i < count && exponent > 0; i++)
	{
		for (; ordinals[i] % power != 0; power /= 10)
			exponent--;
	}
	for (int i = 0; i < count; i++)
		codes[i] = exponent == 0 ? ordinals[i] : ordinals[i] / power;
	return exponent;
}

/* A code with no other between its ordinal and the given one. */
static inline int64
adjacent_code(bool is_float, FrtCoding coding, int64 ordinal, int64 *code_ordinal)
{
	double power = frt_powers_of_ten[FRT_EXPONENT(coding)];
	int64 code;
	int64 drift;

	if (!is_float)
		code = ordinal / (int64) power;
	else if (!(coding & FRT_DECIMAL))
		code = ordinal >> FRT_SHIFT(coding);
	else if (nearest_decimal(ordinal, power, &code, &drift))
	{
		int64 steps = 1 << FRT_DRIFT_BITS(coding);
		int64 kept = Max(-(steps / 2), Min(drift, (steps - 1) / 2));

		*code_ordinal = ordinal - drift + kept;
		return code * steps + kept;
	}
	else
	{
		/* Beyond every decimal. */
		*code_ordinal = ordinal;
		return ordinal < 0 ? PG_INT64_MIN : PG_INT64_MAX;
	}
	*code_ordinal = frt_coding_ordinal(is_float, coding, code);
	return code;
}

FrtRange
frt_coding_translate(bool is_float, FrtCoding coding, FrtRange range)
{
	FrtRange codes = FRT_FULL_RANGE;
	int64 ordinal;

	if (range.min != PG_INT64_MIN)
	{
		codes.min = adjacent_code(is_float, coding, range.min, &ordinal);
		codes.min += ordinal < range.min;
	}
	if (range.max != PG_INT64_MAX)
	{
		codes.max = adjacent_code(is_float, coding, range.max, &ordinal);
		codes.max -= ordinal > range.max;
	}
	return codes;
}
