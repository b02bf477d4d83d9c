/*
 * kernels_avx2.c
 *	  The kernels for x86-64 processors with AVX2, chosen at run time.
 */
#include "codec/kernels.h"

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))
#define LOAD(address) _mm256_loadu_si256((const __m256i *) (address))

/*
 * Eight values of w bits fill w bytes.  Each half of a register is loaded with
 * four of them; a shuffle gives each value its four bytes, and a shift and a
 * mask do the rest.
 */
static uint8 shuffles[FRT_NARROW_WIDTH + 1][32];
static uint32 shifts[FRT_NARROW_WIDTH + 1][8];

static inline AVX2 __m256i
unpack_eight(FrtBits bits, int eighth)
{
	const uint8 *first = bits.data + (Size) eighth * bits.width;
	__m256i bytes = _mm256_loadu2_m128i((const __m128i *) (first + bits.width / 2),
										(const __m128i *) first);

	bytes = _mm256_shuffle_epi8(bytes, LOAD(shuffles[bits.width]));
	return _mm256_and_si256(_mm256_srlv_epi32(bytes, LOAD(shifts[bits.width])),
							_mm256_set1_epi32((1 << bits.width) - 1));
}

static inline AVX2 __m256i
outside(__m256i values, int32 min, int32 max)
{
	return _mm256_or_si256(_mm256_cmpgt_epi32(_mm256_set1_epi32(min), values),
						   _mm256_cmpgt_epi32(values, _mm256_set1_epi32(max)));
}

static AVX2 uint32
match_cells(const uint16 *mins, const uint16 *maxes, uint16 at_most, uint16 at_least)
{
	__m256i halves[2];

	for (Size h = 0; h < 2; h++)
	{
		__m256i excess = _mm256_or_si256(
			_mm256_subs_epu16(LOAD(mins + 16 * h), _mm256_set1_epi16((int16) at_most)),
			_mm256_subs_epu16(_mm256_set1_epi16((int16) at_least),
							  LOAD(maxes + 16 * h)));

		halves[h] = _mm256_cmpeq_epi16(excess, _mm256_setzero_si256());
	}
	return _mm256_movemask_epi8(
		_mm256_permute4x64_epi64(_mm256_packs_epi16(halves[0], halves[1]), 0xD8));
}

static AVX2 uint64
match_lanes(FrtBits low, FrtBits size, int count, const int32 *limits)
{
	uint64 misses = 0;

	for (int i = 0; i * 8 < count; i++)
	{
		__m256i start = unpack_eight(low, i);
		__m256i end = _mm256_add_epi32(start, unpack_eight(size, i));
		__m256i miss = _mm256_or_si256(outside(start, limits[0], limits[1]),
									   outside(end, limits[2], limits[3]));

		misses |= (uint64) _mm256_movemask_ps(_mm256_castsi256_ps(miss)) << (i * 8);
	}
	return ~misses;
}

static AVX2 void
unpack(FrtBits bits, int count, int32 *out)
{
	for (int i = 0; i * 8 < count; i++)
		_mm256_storeu_si256((__m256i *) out + i, unpack_eight(bits, i));
}

static AVX2 void
scale(const int32 *values, int count, double base, double divisor, double *out)
{
	for (int i = 0; i < count; i += 4)
	{
		__m256d four =
			_mm256_cvtepi32_pd(_mm_loadu_si128((const __m128i *) (values + i)));

		_mm256_storeu_pd(out + i, (four + base) / divisor);
	}
}

static AVX2 void
gaps(const FrtBoxes *boxes, int count, const FrtOrigin *origin, double *out)
{
	const __m256d zero = _mm256_setzero_pd();

	for (int i = 0; i < count; i += 4)
	{
		__m256d squares = zero;
		__m256d size = zero;
		__m256d bound;

		for (int a = 0; a < origin->naxes; a++)
		{
			__m256d low = _mm256_loadu_pd(&boxes->low[a][i]);
			__m256d high = _mm256_loadu_pd(&boxes->high[a][i]);
			__m256d gap = _mm256_max_pd(low - origin->high[a], origin->low[a] - high);

			gap = _mm256_min_pd(_mm256_max_pd(gap, zero), _mm256_set1_pd(FRT_MAX_GAP));
			squares += gap * gap;
			size += high - low;
		}
		bound = _mm256_sqrt_pd(squares) * FRT_GAP_SHRINK -
				(size * origin->slack_per_size + origin->slack);
		_mm256_storeu_pd(out + i, _mm256_max_pd(bound, zero));
	}
}

static inline AVX2 __m256i
lesser(__m256i a, __m256i b)
{
	return _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(a, b));
}

static AVX2 int
smallest(const int64 *values, int count)
{
	__m256i least = LOAD(values);
	uint64 equal = 0;

	for (int i = 4; i < count; i += 4)
		least = lesser(least, LOAD(values + i));
	least = lesser(least, _mm256_permute4x64_epi64(least, 0x4E));
	least = lesser(least, _mm256_permute4x64_epi64(least, 0xB1));
	for (int i = 0; i < count; i += 4)
		equal |= (uint64) _mm256_movemask_pd(
					 _mm256_castsi256_pd(_mm256_cmpeq_epi64(least, LOAD(values + i))))
				 << i;
	return __builtin_ctzll(equal);
}

/* These two take their last four values again, rather than read past the end. */
static AVX2 FrtRange
range(const int64 *values, int count)
{
	__m256i least;
	__m256i most;

	if (count < 4)
		return frt_portable_kernels.range(values, count);
	least = most = LOAD(values + count - 4);
	for (int i = 0; i < count - 4; i += 4)
	{
		least = lesser(least, LOAD(values + i));
		most = _mm256_blendv_epi8(most, LOAD(values + i),
								  _mm256_cmpgt_epi64(LOAD(values + i), most));
	}
	return (FrtRange){Min(Min(least[0], least[1]), Min(least[2], least[3])),
					  Max(Max(most[0], most[1]), Max(most[2], most[3]))};
}

static AVX2 bool
decimals(const int64 *ordinals, int count, double power, int64 *codes)
{
	const __m256d rounder = _mm256_set1_pd(FRT_ROUNDER);

	if (count < 4)
		return frt_portable_kernels.decimals(ordinals, count, power, codes);
	for (int next = 0; next < count; next += 4)
	{
		int i = Min(next, count - 4);
		__m256i bits = LOAD(ordinals + i) ^ ((LOAD(ordinals + i) < 0) & PG_INT64_MAX);
		__m256d rounded = (__m256d) bits * power + rounder;
		__m256d n = rounded - rounder;
		__m256i exact = (n < FRT_MAX_DECIMAL) & (n > -FRT_MAX_DECIMAL) &
						((__m256i) (n / power) == bits);

		if (_mm256_movemask_pd((__m256d) exact) != 0xF)
			return false;
		_mm256_storeu_si256((__m256i *) (codes + i),
							(__m256i) rounded - (__m256i) rounder);
	}
	return true;
}

const FrtKernels *
frt_vector_kernels(void)
{
	static const FrtKernels avx2 = {match_cells, match_lanes, unpack, scale,
									gaps,		 smallest,	  range,  decimals};

	if (!__builtin_cpu_supports("avx2"))
		return &frt_portable_kernels;

	for (int width = 0; width <= FRT_NARROW_WIDTH; width++)
	{
		for (int i = 0; i < 8; i++)
		{
			int position = i * width - (i < 4 ? 0 : width / 2 * 8);

			shifts[width][i] = position % 8;
			for (int b = 0; b < 4; b++)
				shuffles[width][i * 4 + b] = position / 8 + b;
		}
	}
	return &avx2;
}

#else

const FrtKernels *
frt_vector_kernels(void)
{
	return &frt_portable_kernels;
}

#endif
