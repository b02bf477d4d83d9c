/*
 * vectors.h
 *	  Vectors for the judge, which is compiled once for each width.
 *
 * These are the compiler's own vector types, so arithmetic is written as for
 * scalars, and a comparison gives all ones in each element where it holds.  The
 * few operations that C cannot spell are defined here, with equal results in
 * both versions.  Define VECTOR_AVX2 for the wide one.
 */
#ifndef FRT_VECTORS_H
#define FRT_VECTORS_H

#include "c.h"

#include <math.h>

#ifdef VECTOR_AVX2
#include <immintrin.h>
#define VECTOR_FLOATS 8
#define VECTOR_TARGET __attribute__((target("avx2,popcnt")))
#else
#define VECTOR_FLOATS 4
#define VECTOR_TARGET
#endif

#define VECTOR_DOUBLES (VECTOR_FLOATS / 2)

/* The tests, which have assertions, would take minutes to instrument every copy. */
#ifdef USE_ASSERT_CHECKING
#define VECTOR_INLINE inline VECTOR_TARGET
#else
#define VECTOR_INLINE pg_attribute_always_inline VECTOR_TARGET
#endif

typedef float Floats __attribute__((vector_size(VECTOR_FLOATS * 4)));
typedef int32 Ints __attribute__((vector_size(VECTOR_FLOATS * 4)));
typedef double Doubles __attribute__((vector_size(VECTOR_FLOATS * 4)));
typedef int64 Longs __attribute__((vector_size(VECTOR_FLOATS * 4)));

/* The two coordinates of a point. */
typedef double FrtXY __attribute__((vector_size(16)));

static VECTOR_INLINE Floats
load_floats(const float *values)
{
	Floats result;

	memcpy(&result, values, sizeof(result));
	return result;
}

static VECTOR_INLINE Doubles
load_doubles(const double *values)
{
	Doubles result;

	memcpy(&result, values, sizeof(result));
	return result;
}

static VECTOR_INLINE Floats
spread(float value)
{
	return value - (Floats){0};
}

static VECTOR_INLINE Floats
absolute(Floats values)
{
	return (Floats) ((Ints) values & PG_INT32_MAX);
}

/* Minimum and maximum yield their second argument if either is NaN. */
#ifdef VECTOR_AVX2

#define least(a, b) ((Floats) _mm256_min_ps(a, b))
#define greatest(a, b) ((Floats) _mm256_max_ps(a, b))
#define greatest_doubles(a, b) ((Doubles) _mm256_max_pd(a, b))
#define square_roots(a) ((Floats) _mm256_sqrt_ps(a))
#define bits_of(mask) ((uint32) _mm256_movemask_ps((__m256) (mask)))
#define bits_of_longs(mask) ((uint32) _mm256_movemask_pd((__m256d) (mask)))
#define to_floats(a, b)                                                                \
	((Floats) _mm256_set_m128(_mm256_cvtpd_ps(b), _mm256_cvtpd_ps(a)))
#define pairs_to_floats(a, b)                                                          \
	((Floats) _mm256_zextps128_ps256(_mm256_cvtpd_ps(_mm256_set_m128d(b, a))))

#else

#define pairs_to_floats to_floats
#define greatest_doubles greatest_xy

/* The compiler makes one instruction of each of these loops. */
#define DEFINE_ELEMENTWISE(name, type, operation)                                      \
	static inline type name(type a, type b)                                            \
	{                                                                                  \
		type result = a;                                                               \
                                                                                       \
		for (Size i = 0; i < sizeof(a) / sizeof(a[0]); i++)                            \
			result[i] = operation(a[i], b[i]);                                         \
		return result;                                                                 \
	}

DEFINE_ELEMENTWISE(least, Floats, Min)
DEFINE_ELEMENTWISE(greatest, Floats, Max)
DEFINE_ELEMENTWISE(least_xy, FrtXY, Min)
DEFINE_ELEMENTWISE(greatest_xy, FrtXY, Max)

static inline Floats
square_roots(Floats a)
{
	return (Floats){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

static inline uint32
bits_of(Ints mask)
{
	mask &= (Ints){1, 2, 4, 8};
	return mask[0] | mask[1] | mask[2] | mask[3];
}

#define bits_of_longs(mask) bits_of_pair((Longs) (mask))

static inline uint32
bits_of_pair(Longs mask)
{
	return (mask[0] & 1) | (mask[1] & 2);
}

static inline Floats
to_floats(Doubles a, Doubles b)
{
	return (Floats){(float) a[0], (float) a[1], (float) b[0], (float) b[1]};
}

#endif

#endif
