/*
 * cube.c
 *	  The class for the cube extension's type, on which earthdistance builds.
 *
 * A key holds the first four dimensions exactly.  One that has the fourth may have
 * more, so its matches are rechecked.  The operators take a dimension that a cube
 * lacks for zero, except that containment ignores those that the inner cube lacks.
 */
#include "postgres.h"

#include <math.h>

#include "opclass/space.h"

#define TAXICAB 16	 /* <#> */
#define EUCLIDEAN 17 /* <-> */
#define CHEBYSHEV 18 /* <=> */

#define LAST_AXIS (FRT_MAX_SPATIAL_AXES - 1)

/*
 * A cube as tables store it, which pg_upgrade keeps from changing.  The extension's
 * accessors would not do, as they hide a NaN in one corner that its distances heed.
 */
typedef struct StoredCube
{
	int32 vl_len_;
	uint32 dimensions;					   /* with IS_POINT */
	double corners[FLEXIBLE_ARRAY_MEMBER]; /* one for a point, else two opposite ones */
} StoredCube;

#define IS_POINT 0x80000000

/* False if the box would have a NaN.  Its absent axes are zero. */
static bool
cube_box(Datum value, FrtSolid *box)
{
	const StoredCube *cube = (const StoredCube *) PG_DETOAST_DATUM(value);
	int dimensions = (int) (cube->dimensions & ~IS_POINT);
	const double *opposite =
		cube->corners + (cube->dimensions & IS_POINT ? 0 : dimensions);

	*box = (FrtSolid){0};
	for (int a = 0; a < Min(dimensions, FRT_MAX_SPATIAL_AXES); a++)
	{
		if (isnan(cube->corners[a]) || isnan(opposite[a]))
			return false;
		box->has[a] = true;
		box->low[a] = Min(cube->corners[a], opposite[a]);
		box->high[a] = Max(cube->corners[a], opposite[a]);
	}
	return true;
}

static uint16
cube_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	FrtSolid box;

	return cube_box(value, &box) && box.has[1] ? frt_solid_key(index, &box, lanes)
											   : FRT_ODD;
}

/* Can a cube that lacks an axis stand in the relation to the box? */
static bool
absence_matches(StrategyNumber relation, const FrtSolid *box, int a)
{
	switch (relation)
	{
		case RTOverlapStrategyNumber:
			return box->low[a] <= 0 && box->high[a] >= 0;
		case RTContainsStrategyNumber:
			return box->low[a] == 0 && box->high[a] == 0;
		default:
			return true;
	}
}

static void
cube_constrain(const FrtCondition *condition)
{
	StrategyNumber relation = condition->strategy;
	FrtTerm *term = condition->term;
	FrtSolid box;

	if (!cube_box(condition->argument, &box))
	{
		frt_recheck_all(term);
		return;
	}
	frt_term_allow(term, 0, FRT_NORMAL(0) | FRT_ODD);
	term->recheck |= FRT_ODD | FRT_NORMAL(FRT_COLUMN_OF_AXIS(LAST_AXIS));

	/* The argument may have more dimensions too, and equal cubes have equally many. */
	if (box.has[LAST_AXIS] || relation == RTSameStrategyNumber)
		term->recheck |= FRT_NORMAL(0);

	for (int a = 0; a < FRT_MAX_SPATIAL_AXES; a++)
	{
		if (box.has[a] || relation != RTContainsStrategyNumber)
			frt_relate_to_interval(term, a, relation, box.low[a], box.high[a]);

		/* Odd keys lack the optional axes too, so these cannot just be turned away. */
		if (a >= 2 && !absence_matches(relation, &box, a))
			term->recheck |= FRT_EMPTY(FRT_COLUMN_OF_AXIS(a));
	}
}

/*
 * No taxicab distance is below the straight one.  The longest of four sides is at
 * least half the diagonal.
 */
static void
cube_measure(const FrtCondition *condition, FrtDistance *distance)
{
	FrtSolid box;
	bool is_guide = cube_box(condition->argument, &box);

	for (int a = 0; a < FRT_MAX_SPATIAL_AXES; a++)
		box.has[a] = true;
	frt_measure_from_solid(distance, is_guide ? &box : NULL, 0, 0);
	if (condition->strategy == CHEBYSHEV)
		distance->scale = 0.5;
}

FRT_DEFINE_CLASS(frtree_cube_class, FRT_FOUR_AXES, .strategies = FRT_SOLID_STRATEGIES,
				 .orderings = FRT_STRATEGY(TAXICAB) | FRT_STRATEGY(EUCLIDEAN) |
							  FRT_STRATEGY(CHEBYSHEV),
				 .make_key = cube_key, .constrain = cube_constrain,
				 .measure = cube_measure);
