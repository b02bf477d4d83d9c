/*
 * plane.c
 *	  Box keys, and the exact ranges of ordinals that box operators accept.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "opclass/plane.h"

bool
frt_box_is_finite(const BOX *box)
{
	return isfinite(box->low.x) && isfinite(box->low.y) && isfinite(box->high.x) &&
		   isfinite(box->high.y);
}

BOX
frt_box_padded(BOX box, double padding)
{
	return (BOX){.high = {box.high.x + padding, box.high.y + padding},
				 .low = {box.low.x - padding, box.low.y - padding}};
}

BOX
frt_circle_box(const CIRCLE *circle)
{
	double magnitude = fabs(circle->center.x) + fabs(circle->center.y) + circle->radius;

	/* circle(point, -1) is accepted by the server, and has no box. */
	return frt_box_padded((BOX){circle->center, circle->center},
						  circle->radius >= 0 ? circle->radius + magnitude * 0x1p-46
											  : NAN);
}

uint16
frt_exact_key(const BOX *box, int64 *lanes)
{
	lanes[0] = frt_ordinal(box->low.x);
	lanes[1] = frt_ordinal(box->high.x);
	lanes[2] = frt_ordinal(box->low.y);
	lanes[3] = frt_ordinal(box->high.y);
	return box->low.x <= box->high.x && box->low.y <= box->high.y ? FRT_NORMAL(0)
																  : FRT_ODD;
}

static double
round_down(double value)
{
	float single = value > FLT_MAX	  ? FLT_MAX
				   : value < -FLT_MAX ? -INFINITY
									  : (float) value;

	return single > value ? nextafterf(single, -INFINITY) : single;
}

static double
round_up(double value)
{
	return -round_down(-value);
}

uint16
frt_outward_key(const BOX *box, int64 *lanes)
{
	BOX outward = {.high = {round_up(box->high.x), round_up(box->high.y)},
				   .low = {round_down(box->low.x), round_down(box->low.y)}};

	return frt_exact_key(&outward, lanes);
}

typedef bool (*Threshold)(double key, double value);

static bool
is_at_least(double key, double value)
{
	return FPge(key, value);
}

static bool
is_near_or_above(double key, double value)
{
	return key >= value || FPeq(key, value);
}

/* The least ordinal that passes, which but for rounding is value - EPSILON's. */
static inline int64
first_passing(Threshold passes, double value)
{
	int64 least = frt_ordinal(-INFINITY);
	int64 most = frt_ordinal(INFINITY);
	int64 guess = frt_ordinal(value - EPSILON);
	int64 failing = Max(guess - 1, least);
	int64 passing = Min(guess + 1, most);

	if (passes(frt_double(failing), value))
		failing = least - 1;
	if (!passes(frt_double(passing), value))
		passing = most;
	while (failing + 1 < passing)
	{
		int64 middle = (failing & passing) + ((failing ^ passing) >> 1);

		if (passes(frt_double(middle), value))
			passing = middle;
		else
			failing = middle;
	}
	return passing;
}

/* Negating a double inverts its ordinal's bits. */
static FrtRange
at_least(double value, FrtComparison comparison)
{
	if (isnan(value))
		return FRT_EMPTY_RANGE;
	return (FrtRange){comparison == FRT_EXACTLY ? ~frt_ordinal(0.0 - value)
												: first_passing(is_at_least, value),
					  PG_INT64_MAX};
}

static FrtRange
at_most(double value, FrtComparison comparison)
{
	if (isnan(value))
		return FRT_EMPTY_RANGE;
	return (FrtRange){PG_INT64_MIN,
					  frt_ordinal(value + (comparison == FRT_EXACTLY ? 0.0 : EPSILON))};
}

static FrtRange
below(double value, FrtComparison comparison)
{
	return isnan(value) ? FRT_EMPTY_RANGE
						: (FrtRange){PG_INT64_MIN, at_least(value, comparison).min - 1};
}

static FrtRange
above(double value, FrtComparison comparison)
{
	return isnan(value) ? FRT_EMPTY_RANGE
						: (FrtRange){at_most(value, comparison).max + 1, PG_INT64_MAX};
}

static FrtRange
equal_to(double value, FrtComparison comparison)
{
	if (comparison == FRT_EXACTLY || isnan(value))
		return frt_range_intersect(at_least(value, comparison),
								   at_most(value, comparison));
	return (FrtRange){first_passing(is_near_or_above, value),
					  ~first_passing(is_near_or_above, -value)};
}

/* The relation that an axis must satisfy, named as for x; 0 for none. */
static StrategyNumber
relation_on_axis(StrategyNumber relation, int axis)
{
	switch (relation)
	{
		case RTLeftStrategyNumber:
		case RTOverLeftStrategyNumber:
		case RTOverRightStrategyNumber:
		case RTRightStrategyNumber:
			return axis == 0 ? relation : 0;
		case RTBelowStrategyNumber:
			return axis == 1 ? RTLeftStrategyNumber : 0;
		case RTOverBelowStrategyNumber:
			return axis == 1 ? RTOverLeftStrategyNumber : 0;
		case RTOverAboveStrategyNumber:
			return axis == 1 ? RTOverRightStrategyNumber : 0;
		case RTAboveStrategyNumber:
			return axis == 1 ? RTRightStrategyNumber : 0;
		default:
			return relation;
	}
}

static inline void
relate_on_axis(FrtTerm *term, int axis, StrategyNumber relation, double start,
			   double end, FrtComparison comparison, bool keys_are_exact)
{
	FrtRange low = FRT_FULL_RANGE;
	FrtRange high = FRT_FULL_RANGE;

	switch (relation)
	{
		case RTLeftStrategyNumber:
			high = below(start, comparison);
			break;
		case RTOverLeftStrategyNumber:
			high = at_most(end, comparison);
			break;
		case RTOverRightStrategyNumber:
			low = at_least(start, comparison);
			break;
		case RTRightStrategyNumber:
			low = above(end, comparison);
			break;
		case RTOverlapStrategyNumber:
			low = at_most(end, comparison);
			high = at_least(start, comparison);
			break;
		case RTContainsStrategyNumber:
			low = at_most(start, comparison);
			high = at_least(end, comparison);
			break;
		case RTContainedByStrategyNumber:
			low = at_least(start, comparison);
			high = at_most(end, comparison);
			break;
		case RTSameStrategyNumber:
			low = equal_to(start, comparison);
			high = equal_to(end, comparison);
			break;
		default:
			elog(ERROR, "unrecognized strategy number: %d", relation);
	}

	if (keys_are_exact)
		frt_term_limit(term, axis, low, high);
	else
		frt_term_limit(term, axis, (FrtRange){PG_INT64_MIN, Min(low.max, high.max)},
					   (FrtRange){Max(low.min, high.min), PG_INT64_MAX});
}

void
frt_relate_to_interval(FrtTerm *term, int axis, StrategyNumber relation, double start,
					   double end)
{
	relate_on_axis(term, axis, relation, start, end, FRT_EXACTLY, true);
}

void
frt_relate_to_box(FrtTerm *term, StrategyNumber relation, const BOX *box,
				  FrtComparison comparison, bool keys_are_exact)
{
	frt_term_allow(term, 0, FRT_NORMAL(0) | FRT_ODD);
	term->recheck |= FRT_ODD | (keys_are_exact ? 0 : FRT_NORMAL(0));

	for (int axis = 0; axis < 2; axis++)
	{
		StrategyNumber wanted = relation_on_axis(relation, axis);

		if (wanted != 0)
			relate_on_axis(term, axis, wanted, axis == 0 ? box->low.x : box->low.y,
						   axis == 0 ? box->high.x : box->high.y, comparison,
						   keys_are_exact);
	}
}

void
frt_recheck_all(FrtTerm *term)
{
	frt_term_allow(term, 0, (uint16) ~FRT_NULL(0));
	term->recheck |= FRT_ANY_KIND(0);
}

void
frt_measure_from(FrtDistance *distance, const BOX *box, double slack,
				 double slack_per_size)
{
	/* Below this, squares underflow. */
	const double tiny = 1 / FRT_MAX_GAP;

	*distance = (FrtDistance){{2,
							   {box->low.x, box->low.y},
							   {box->high.x, box->high.y},
							   slack + tiny,
							   slack_per_size},
							  .tolerance = 4 * tiny,
							  .scale = 1};
	if (!frt_box_is_finite(box))
		distance->origin.slack = distance->tolerance = INFINITY;
}
