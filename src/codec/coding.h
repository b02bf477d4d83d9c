/*
 * coding.h
 *	  Maps between the ordinals of one axis of a group and small integer codes.
 *
 * A coding is one byte.  Each is lossless for the values it was chosen for,
 * and monotonic, so that a query is translated once instead of every entry
 * being decoded.
 *
 *	 floats	   0 0 s s s s s s	 binary: the low s bits of the double are zero
 *			   1 d d d e e e e	 decimal: code = (n << d) + drift, for the double
 *								 "drift" steps from n / 10^e.  The drift keeps
 *								 results of arithmetic, such as 0.1 + 0.2, small.
 *	 integers  0 0 0 0 e e e e	 code = value / 10^e
 */
#ifndef FRT_CODING_H
#define FRT_CODING_H

#include "codec/key.h"

typedef uint8 FrtCoding;

#define FRT_DECIMAL 0x80
#define FRT_EXPONENT(coding) ((coding) % 16)
#define FRT_DRIFT_BITS(coding) (((coding) >> 4) & 7)
#define FRT_SHIFT(coding) ((coding) % 64)

extern const double frt_powers_of_ten[16];

/* Choose a coding for the ordinals, and apply it.  "range" is their extent. */
extern FrtCoding frt_code_floats(const int64 *ordinals, int count, FrtRange range,
								 int64 *codes);
extern FrtCoding frt_code_integers(const int64 *ordinals, int count, int64 *codes);

/* The codes whose ordinals lie in the range. */
extern FrtRange frt_coding_translate(bool is_float, FrtCoding coding, FrtRange range);

static inline int64
frt_coding_ordinal(bool is_float, FrtCoding coding, int64 code)
{
	double power = frt_powers_of_ten[FRT_EXPONENT(coding)];

	if (!is_float)
		return (int64) ((uint64) code * (uint64) power);
	if (coding & FRT_DECIMAL)
	{
		int bits = FRT_DRIFT_BITS(coding);
		int64 n = (int64) ((uint64) code + ((1U << bits) >> 1)) >> bits;

		return (int64) ((uint64) frt_ordinal((double) n / power) + (uint64) code -
						((uint64) n << bits));
	}
	/* The ordinal of a negative double has its low bits set. */
	return (
		int64) (((uint64) code << FRT_SHIFT(coding)) |
				((uint64) (code >> 63) & ((UINT64CONST(1) << FRT_SHIFT(coding)) - 1)));
}

/*
 * A code near the ordinal of any double.  Stored values are relative to it, so it is
 * part of the format, and uses only arithmetic that every platform rounds alike.
 */
static inline int64
frt_coding_near(FrtCoding coding, int64 ordinal)
{
	double halves;

	if (!(coding & FRT_DECIMAL))
		return ordinal >> FRT_SHIFT(coding);
	halves = frt_double(ordinal) * (2 * frt_powers_of_ten[FRT_EXPONENT(coding)]);
	if (!(halves > -0x1p52 && halves < 0x1p52))
		return 0;
	return (((int64) halves + (halves > 0)) >> 1) * (1 << FRT_DRIFT_BITS(coding));
}

/*
 * Rounded sizes: below 2^FRT_SIZE_BITS a size is exact, and above it has that
 * many significant bits.  A lane of such sizes is stored as tiny floats.
 */
#define FRT_SIZE_BITS 7

static inline int
frt_size_excess_bits(uint64 size)
{
	return size >> FRT_SIZE_BITS ? 64 - __builtin_clzll(size) - FRT_SIZE_BITS : 0;
}

static inline uint64
frt_size_round_up(uint64 size)
{
	uint64 excess = (UINT64CONST(1) << frt_size_excess_bits(size)) - 1;

	return (size + excess) & ~excess;
}

static inline uint64
frt_size_contract(uint64 size)
{
	int excess = frt_size_excess_bits(size);

	return ((uint64) excess << (FRT_SIZE_BITS - 1)) + (size >> excess);
}

static inline uint64
frt_size_expand(uint64 code)
{
	uint64 excess = code >> FRT_SIZE_BITS ? (code >> (FRT_SIZE_BITS - 1)) - 1 : 0;

	return (code - (excess << (FRT_SIZE_BITS - 1))) << (excess % 64);
}

#endif
