/*
 * sizes.c
 *	  Finding the rows that are too small for a tile.  See sizes.h.
 *
 * Mapping each key to the tile's plane would cost more than all the rest of a search.
 * Half a pixel is mapped back instead, once for a group, at the greatest scale that the
 * transform has anywhere in the group's box.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "scan/sieve.h"
#include "scan/sizes.h"

/* Far more than the rounding of the doubles here and in PostGIS. */
#define MARGIN 1e-9

/*
 * Within a box, a key is too small if it is under both ceilings and over either floor.
 */
typedef struct Limits
{
	double ceiling[2];
	double floor[2]; /* a point's key is no larger */
} Limits;

/* No two neighbouring floats in a box lie farther apart than this. */
static double
float_step(const FrtCuboid *box, int axis)
{
	double magnitude = Max(fabs(box->low[axis]), fabs(box->high[axis]));

	return ldexp(FLT_EPSILON, ilogb(Max(magnitude, FLT_MIN)));
}

/*
 * A transform's result gets a new box, which is rounded outward by up to a step at each
 * end.  Without a transform, the box is the key.  A point's key is one step long, or up
 * to four if it has a stored box that passes for tight (opclass/postgis_stored.c).
 */
static Limits
find_limits(const FrtSizeTest *test, const FrtCuboid *around)
{
	FrtCuboid mapped = *around;
	FrtStretch stretch = frt_lens_stretch(&test->lens, &mapped);
	Limits limits;

	for (int a = 0; a < 2; a++)
	{
		double rounding = test->lens.nmappings > 0 ? 2 * float_step(&mapped, a) : 0;

		limits.ceiling[a] =
			(test->half_pixel[a] * (1 - MARGIN) - rounding - stretch.error[a]) /
			stretch.factor[a];
		limits.floor[a] = 4 * float_step(around, a) + 2 * FLT_MIN;
	}
	return limits;
}

static FrtCuboid
box_around(const FrtReader *reader, const FrtBoxes *boxes, uint64 chosen)
{
	FrtCuboid around = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
	int i;

	for (int a = 0; a < 2; a++)
	{
		if (reader->entries == NULL)
		{
			FrtRange range = frt_directory_range(&reader->leaf.directory, a, reader->g);

			around.low[a] = frt_double(range.min);
			around.high[a] = frt_double(range.max);
			continue;
		}
		for_each_bit (i, chosen)
		{
			around.low[a] = Min(around.low[a], boxes->low[a][i]);
			around.high[a] = Max(around.high[a], boxes->high[a][i]);
		}
	}
	return around;
}

uint64
frt_too_small(const FrtSizeTest *test, const FrtReader *reader, uint64 candidates)
{
	FrtBoxes boxes;
	FrtCuboid around;
	Limits limits;
	uint64 small = 0;
	int i;

	Assert(reader->index->layout.nspatial == 2);
	candidates = frt_boxes_of_rows(reader, candidates, &boxes);
	if (candidates == 0)
		return 0;
	around = box_around(reader, &boxes, candidates);
	limits = find_limits(test, &around);
	for_each_bit (i, candidates)
	{
		double width = boxes.high[0][i] - boxes.low[0][i];
		double height = boxes.high[1][i] - boxes.low[1][i];

		small |= (uint64) ((width < limits.ceiling[0]) & (height < limits.ceiling[1]) &
						   ((width > limits.floor[0]) | (height > limits.floor[1])))
				 << i;
	}
	return small;
}
