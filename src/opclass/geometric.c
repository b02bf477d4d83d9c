/*
 * geometric.c
 *	  Classes for PostgreSQL's box, point, polygon and circle.
 *
 * The tolerances here follow each operator's code in geo_ops.c.
 */
#include "postgres.h"

#include <math.h>

#include "opclass/plane.h"

#define SINGLE_SHIFT 29 /* the mantissa bits that a float lacks */

static bool
keys_are_exact(const FrtCondition *condition)
{
	return condition->index->attributes[condition->attribute].class->make_value != NULL;
}

static BOX
point_as_box(Datum point)
{
	return (BOX){*DatumGetPointP(point), *DatumGetPointP(point)};
}

static double
magnitude(const BOX *box)
{
	return fabs(box->low.x) + fabs(box->low.y);
}

/* Relate to a box that only approximates the argument. */
static void
relate_loosely(FrtTerm *term, StrategyNumber relation, BOX box)
{
	if (frt_box_is_finite(&box))
		frt_relate_to_box(term, relation, &box, FRT_EXACTLY, false);
	else
		frt_recheck_all(term);
}

static uint16
box_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	return frt_exact_key(DatumGetBoxP(value), lanes);
}

static uint16
compact_box_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	uint16 kind = frt_outward_key(DatumGetBoxP(value), lanes);

	for (int64 *ends = lanes; ends < lanes + 4 && kind != FRT_ODD; ends += 2)
	{
		int64 start = ends[0] >> SINGLE_SHIFT;
		uint64 size = (ends[1] >> SINGLE_SHIFT) - start;
		double end = frt_double(frt_coding_ordinal(
			true, SINGLE_SHIFT, (int64) (start + frt_size_round_up(size))));

		/* Over many powers of two, a few more steps would be a lot of ground. */
		if (size < UINT64CONST(1) << 23 && isfinite(end))
			ends[1] = frt_ordinal(end);
	}
	return kind;
}

static Datum
box_value(Oid type, const int64 *lanes, void *space)
{
	*(BOX *) space = (BOX){.high = {frt_double(lanes[1]), frt_double(lanes[3])},
						   .low = {frt_double(lanes[0]), frt_double(lanes[2])}};
	return PointerGetDatum(space);
}

static void
box_constrain(const FrtCondition *condition)
{
	StrategyNumber strategy = condition->strategy;

	frt_relate_to_box(condition->term, strategy, DatumGetBoxP(condition->argument),
					  FRT_WITHIN_EPSILON, keys_are_exact(condition));

	/* These compare every coordinate, so a NaN fails them. */
	if (strategy == RTOverlapStrategyNumber || strategy == RTContainsStrategyNumber ||
		strategy == RTContainedByStrategyNumber)
		frt_term_allow(condition->term, 0, FRT_NORMAL(0));
}

/* The operator snaps to corners, and loses its way along very long edges. */
static void
box_measure(const FrtCondition *condition, FrtDistance *distance)
{
	BOX origin = point_as_box(condition->argument);

	frt_measure_from(distance, &origin, 0, 0x1p-48);
	distance->tolerance += 4 * EPSILON;
}

static uint16
point_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	const Point *point = DatumGetPointP(value);

	lanes[0] = frt_ordinal(point->x);
	lanes[1] = frt_ordinal(point->y);
	return isnan(point->x) || isnan(point->y) ? FRT_ODD : FRT_NORMAL(0);
}

static uint16
compact_point_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	BOX box = point_as_box(value);

	return frt_outward_key(&box, lanes);
}

static Datum
point_value(Oid type, const int64 *lanes, void *space)
{
	*(Point *) space = (Point){frt_double(lanes[0]), frt_double(lanes[1])};
	return PointerGetDatum(space);
}

static void
point_constrain(const FrtCondition *condition)
{
	FrtTerm *term = condition->term;
	StrategyNumber strategy = condition->strategy;
	Datum argument = condition->argument;
	BOX box;

	switch (strategy)
	{
		case FRT_POINT_IN_BOX:
			frt_relate_to_box(term, RTOverlapStrategyNumber, DatumGetBoxP(argument),
							  FRT_EXACTLY, keys_are_exact(condition));
			frt_term_allow(term, 0, FRT_NORMAL(0));
			return;
		case FRT_POINT_IN_POLYGON:
			relate_loosely(
				term, RTOverlapStrategyNumber,
				frt_box_padded(DatumGetPolygonP(argument)->boundbox, 2 * EPSILON));
			return;
		case FRT_POINT_IN_CIRCLE:
			relate_loosely(term, RTOverlapStrategyNumber,
						   frt_circle_box(DatumGetCircleP(argument)));
			return;
		case RTOldBelowStrategyNumber:
			strategy = RTBelowStrategyNumber;
			break;
		case RTOldAboveStrategyNumber:
			strategy = RTAboveStrategyNumber;
			break;
	}
	box = point_as_box(argument);
	frt_relate_to_box(term, strategy, &box, FRT_WITHIN_EPSILON,
					  keys_are_exact(condition));
}

static void
point_measure(const FrtCondition *condition, FrtDistance *distance)
{
	BOX origin = point_as_box(condition->argument);

	frt_measure_from(distance, &origin, 0, 0);
	distance->odd = INFINITY;
}

static uint16
polygon_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	return frt_outward_key(&DatumGetPolygonP(value)->boundbox, lanes);
}

static void
polygon_constrain(const FrtCondition *condition)
{
	const BOX *box = &DatumGetPolygonP(condition->argument)->boundbox;
	StrategyNumber strategy = condition->strategy;
	bool is_tolerant =
		strategy == RTOverlapStrategyNumber || strategy == RTSameStrategyNumber ||
		strategy == RTContainsStrategyNumber || strategy == RTContainedByStrategyNumber;

	frt_relate_to_box(condition->term, strategy, box,
					  is_tolerant ? FRT_WITHIN_EPSILON : FRT_EXACTLY, false);
}

/*
 * The operator takes a point for part of an edge of length L if it lies within
 * sqrt(L * EPSILON) of it, which is at most L / 100 + 25 * EPSILON.
 */
static void
polygon_measure(const FrtCondition *condition, FrtDistance *distance)
{
	BOX origin = point_as_box(condition->argument);

	frt_measure_from(distance, &origin, 30 * EPSILON + magnitude(&origin) * 0x1p-45,
					 0.01);
}

static uint16
circle_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	BOX box = frt_circle_box(DatumGetCircleP(value));

	return frt_outward_key(&box, lanes);
}

/* Each operator implies that the key reaches some side of the padded box. */
static void
circle_constrain(const FrtCondition *condition)
{
	BOX box = frt_box_padded(frt_circle_box(DatumGetCircleP(condition->argument)),
							 4 * EPSILON);
	StrategyNumber relation = condition->strategy;

	switch (relation)
	{
		case RTLeftStrategyNumber:
			relation = RTOverLeftStrategyNumber;
			break;
		case RTRightStrategyNumber:
			relation = RTOverRightStrategyNumber;
			break;
		case RTBelowStrategyNumber:
			relation = RTOverBelowStrategyNumber;
			break;
		case RTAboveStrategyNumber:
			relation = RTOverAboveStrategyNumber;
			break;
		case RTSameStrategyNumber:
		case RTContainsStrategyNumber:
		case RTContainedByStrategyNumber:
			relation = RTOverlapStrategyNumber;
			break;
	}
	relate_loosely(condition->term, relation, box);
}

static void
circle_measure(const FrtCondition *condition, FrtDistance *distance)
{
	BOX origin = point_as_box(condition->argument);

	frt_measure_from(distance, &origin, magnitude(&origin) * 0x1p-45, 0x1p-45);
}

#define SPATIAL                                                                        \
	.naxes = 2, .is_float = true, .orderings = FRT_STRATEGY(RTKNNSearchStrategyNumber)
#define REGION SPATIAL, .is_interval = true, .strategies = FRT_BOX_STRATEGIES
#define POINT                                                                          \
	SPATIAL,                                                                           \
		.is_point = true, .constrain = point_constrain, .measure = point_measure,      \
		.strategies =                                                                  \
			FRT_STRATEGY(RTLeftStrategyNumber) | FRT_STRATEGY(RTRightStrategyNumber) | \
			FRT_STRATEGY(RTSameStrategyNumber) | FRT_STRATEGY(RTBelowStrategyNumber) | \
			FRT_STRATEGY(RTAboveStrategyNumber) |                                      \
			FRT_STRATEGY(RTOldBelowStrategyNumber) |                                   \
			FRT_STRATEGY(RTOldAboveStrategyNumber) | FRT_STRATEGY(FRT_POINT_IN_BOX) |  \
			FRT_STRATEGY(FRT_POINT_IN_POLYGON)

FRT_DEFINE_CLASS(frtree_box_class, REGION, .make_key = box_key, .make_value = box_value,
				 .constrain = box_constrain, .measure = box_measure);
FRT_DEFINE_CLASS(frtree_box_compact_class, REGION, .make_key = compact_box_key,
				 .constrain = box_constrain, .measure = box_measure);
FRT_DEFINE_CLASS(frtree_point_class, POINT, .make_key = point_key,
				 .make_value = point_value);
FRT_DEFINE_CLASS(frtree_point_compact_class, POINT, .is_interval = true,
				 .make_key = compact_point_key);
FRT_DEFINE_CLASS(frtree_polygon_class, REGION, .make_key = polygon_key,
				 .constrain = polygon_constrain, .measure = polygon_measure);
FRT_DEFINE_CLASS(frtree_circle_class, REGION, .make_key = circle_key,
				 .constrain = circle_constrain, .measure = circle_measure);
