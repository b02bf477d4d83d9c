/*
 * point.h
 *	  An included point, as what its entry's key does not say already.
 *
 * In an entry a point has five lanes: its "form", then the ordinals of x, y, z and m.
 * The form is not 0, and is the caller's to define.  An entry without a point has 0 in
 * all five.
 *
 * In a group each coordinate is coded as an axis is (coding.h): as a short decimal if
 * all are, or else by its bits.  The key of a point is its x and y rounded to single
 * precision, so where that is narrower, x and y are stored less the code of the key's
 * low corner:
 *
 *	 x = 139.6917064	key 139.69169617..	 1396917064 - 1396916962 = 102
 *
 * That leaves 8 bits of such a decimal, and 29 of any other double.  The form's lane
 * has no coding, and its coding byte says which coordinates are so stored: 1 for x, and
 * 2 for y.  Sums wrap, so the point comes back bit for bit whatever the key.
 */
#ifndef FRT_POINT_H
#define FRT_POINT_H

#include "codec/coding.h"
#include "codec/kernels.h"

#define FRT_POINT_COORDINATES 4
#define FRT_POINT_LANES (1 + FRT_POINT_COORDINATES)

/* The lanes of a group's points, as they are stored. */
typedef struct FrtPointCodes
{
	FrtCoding codings[FRT_POINT_LANES];
	int64 codes[FRT_POINT_LANES][FRT_GROUP_SIZE];
} FrtPointCodes;

/* "first" is the lane of the form. */
extern void frt_points_encode(const FrtLayout *layout, const FrtEntry *const *entries,
							  int count, int first, FrtPointCodes *points);

/* Fill in the points of entries that have their keys. */
extern void frt_points_decode(const FrtLayout *layout, const FrtPointCodes *points,
							  int count, int first, void *entries);

#endif
