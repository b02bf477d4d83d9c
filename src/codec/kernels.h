/*
 * kernels.h
 *	  The inner loops, in a portable and a vector version with equal results.
 */
#ifndef FRT_KERNELS_H
#define FRT_KERNELS_H

#include "codec/key.h"
#include "port/pg_bswap.h"

#define FRT_GROUP_SIZE 64
#define FRT_BLOCK_CELLS 32 /* 16-bit cells in a cache line */

/* Kernels may read this far past the end of a packed lane. */
#define FRT_OVERREAD 64

/* The widest lane whose every value lies within four bytes. */
#define FRT_NARROW_WIDTH 25

/* Values of "width" bits each, least significant bit first. */
typedef struct FrtBits
{
	const uint8 *data;
	int width;
} FrtBits;

/* Boxes as columns.  Kernels work on them in fours, whatever the count. */
typedef struct FrtBoxes
{
	double low[FRT_MAX_SPATIAL_AXES][FRT_GROUP_SIZE];
	double high[FRT_MAX_SPATIAL_AXES][FRT_GROUP_SIZE];
} FrtBoxes;

/*
 * The origin of a distance, and how far below the true gap between two boxes
 * an operator's rounding and tolerances can take its result.
 */
typedef struct FrtOrigin
{
	int naxes; /* those that the gap is measured on */
	double low[FRT_MAX_SPATIAL_AXES];
	double high[FRT_MAX_SPATIAL_AXES];
	double slack;		   /* absolute */
	double slack_per_size; /* times the sum of the other box's sides */
} FrtOrigin;

/* Gaps are capped here on each axis, so that their squares stay finite. */
#define FRT_MAX_GAP 1e150
#define FRT_GAP_SHRINK (1.0 - 0x1p-46)

/*
 * Up to this n, neighbouring decimals n / 10^e are more than 2^8 doubles apart, so
 * no drift of seven bits reaches from one to the next and codes stay monotonic.
 */
#define FRT_MAX_DECIMAL 0x1p43

/* Adding this rounds a double of that size to the integer in its low bits. */
#define FRT_ROUNDER 0x1.8p52

typedef struct FrtKernels
{
	/* Which of a block's ranges have min <= at_most and max >= at_least? */
	uint32 (*match_cells)(const uint16 *mins, const uint16 *maxes, uint16 at_most,
						  uint16 at_least);

	/*
	 * Which values have low in limits[0]..[1] and low + size in limits[2]..[3]?
	 * Both lanes are narrow.  Bits from "count" on are unspecified.
	 */
	uint64 (*match_lanes)(FrtBits low, FrtBits size, int count, const int32 *limits);

	/* Unpack a narrow lane.  "out" has room for a full group. */
	void (*unpack)(FrtBits bits, int count, int32 *out);

	/* out[i] = (base + values[i]) / divisor */
	void (*scale)(const int32 *values, int count, double base, double divisor,
				  double *out);

	/* Lower bounds, never negative or NaN, of the distance to each box. */
	void (*gaps)(const FrtBoxes *boxes, int count, const FrtOrigin *origin,
				 double *out);

	/* Position of the first smallest value; "values" is padded to fours. */
	int (*smallest)(const int64 *values, int count);

	FrtRange (*range)(const int64 *values, int count);

	/* Write each double as codes[i] / power.  False if one is not exactly that. */
	bool (*decimals)(const int64 *ordinals, int count, double power, int64 *codes);
} FrtKernels;

extern const FrtKernels frt_portable_kernels;
extern const FrtKernels *frt_kernels; /* those in use */

/* The best kernels that this processor can run. */
extern const FrtKernels *frt_vector_kernels(void);

static inline uint64
frt_little_endian(uint64 word)
{
#ifdef WORDS_BIGENDIAN
	return pg_bswap64(word);
#else
	return word;
#endif
}

static inline uint64
frt_low_bits(int count)
{
	return count >= 64 ? PG_UINT64_MAX : (UINT64CONST(1) << count) - 1;
}

static inline uint64
frt_bits_get(FrtBits bits, int i)
{
	unsigned position = (unsigned) i * bits.width;
	const uint8 *first = bits.data + position / 8;
	unsigned skip = position % 8;
	uint64 word;

	memcpy(&word, first, sizeof(word));
	word = frt_little_endian(word) >> skip;
	if (unlikely(skip + bits.width > 64))
		word |= (uint64) first[8] << (64 - skip);
	return word & frt_low_bits(bits.width);
}

#endif
