/*
 * reached.c
 *	  Accepts rows on a shape's border, from the sides of their boxes.
 *
 * A row's box is the least that covers it, so the row has a point on each side.
 * If any one side is wholly in, the row reaches the shape.  That settles about
 * two in three of the boxes that a border crosses.
 *
 * A side is taken as a strip, since the point may lie a little inside the box.
 * PostGIS rounds the box outward to floats.
 */
#include "shape/forms.h"

#include <float.h>
#include <math.h>

#define SIDES 4
#define ROWS_AT_ONCE (FRT_GROUP_SIZE / SIDES)

/* How far a row can stay from this side of its box. */
static inline double
strip_depth(double side)
{
	return fabs(side) * (2 * FLT_EPSILON) + FLT_MIN;
}

static void
put_sides(const FrtBoxes *boxes, int row, FrtBoxes *strips, int first)
{
	for (int a = 0; a < 2; a++)
	{
		double low = boxes->low[a][row];
		double high = boxes->high[a][row];

		for (int side = 0; side < SIDES; side++)
		{
			strips->low[a][first + side] = low;
			strips->high[a][first + side] = high;
		}
		/* An infinite box gives NaN here, and then the strip is the whole box. */
		strips->high[a][first + 2 * a] = Min(low + strip_depth(low), high);
		strips->low[a][first + 2 * a + 1] = Max(high - strip_depth(high), low);
	}
}

uint64
frt_shape_reached(FrtShape *shape, const FrtRect *around, const FrtBoxes *boxes,
				  uint64 candidates)
{
	uint64 reached = 0;

	while (candidates != 0 && shape->accepts)
	{
		FrtBoxes strips;
		int rows[ROWS_AT_ONCE];
		int nrows = 0;
		int strip;

		for (; candidates != 0 && nrows < ROWS_AT_ONCE; candidates &= candidates - 1)
		{
			rows[nrows] = pg_rightmost_one_pos64(candidates);
			put_sides(boxes, rows[nrows], &strips, nrows * SIDES);
			nrows++;
		}
		for_each_bit (strip, frt_shape_judge_boxes(shape, around, &strips,
												   frt_low_bits(nrows * SIDES))
								 .in)
			reached |= UINT64CONST(1) << rows[strip / SIDES];
	}
	return reached;
}
