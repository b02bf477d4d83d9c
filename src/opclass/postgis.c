/*
 * postgis.c
 *	  The class for PostGIS's geometry.
 *
 * Keys come from PostGIS's own GiST compress function, through fmgr, so nothing
 * is linked.  Its operators compare just those single-precision boxes.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "opclass/plane.h"
#include "opclass/postgis.h"
#include "utils/lsyscache.h"

#define TRUE_DISTANCE 13 /* <-> */
#define BOX_DISTANCE 14	 /* <#> */

static uint16
geometry_box(const FrtIndex *index, int attribute, Datum value, BOX *box)
{
	const float *key = frt_postgis_key(index, attribute, value);

	if (key == NULL)
		return FRT_ODD;
	*box = (BOX){.high = {key[1], key[3]}, .low = {key[0], key[2]}};

	if (isnan(key[0]))
		return frt_postgis_boxless_kind(index, attribute, value);

	/*
	 * The function clamps NaNs and infinities; the operators do not.  Among tiny
	 * coordinates they underflow, and find a point inside a polygon that is not.
	 */
	for (int i = 0; i < 4; i++)
	{
		if (!(fabsf(key[i]) < FLT_MAX) || fpclassify(key[i]) == FP_SUBNORMAL)
			return FRT_ODD;
	}
	return FRT_NORMAL(0);
}

static uint16
geometry_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	BOX box;
	uint16 kind = geometry_box(index, attribute, value, &box);

	if (kind == FRT_NORMAL(0))
		frt_exact_key(&box, lanes);
	return kind;
}

/* Releases differ on what an empty geometry contains or lies in, so ask this one. */
static bool
sample_matches(const FrtCondition *condition, char *sample)
{
	Oid input;
	Oid parameter;

	getTypeInputInfo(condition->argument_type, &input, &parameter);
	return DatumGetBool(FunctionCall2(
		condition->operator_function,
		OidInputFunctionCall(input, sample, parameter, -1), condition->argument));
}

/* The answer is the same for every normal argument. */
static bool
empty_keys_match(const FrtCondition *condition)
{
	static struct
	{
		Oid function;
		bool matches;
	} answers[RTOverAboveStrategyNumber + 1];
	int i = condition->strategy % lengthof(answers);

	if (answers[i].function != condition->operator_function->fn_oid)
	{
		answers[i].matches = sample_matches(condition, "POINT EMPTY");
		answers[i].function = condition->operator_function->fn_oid;
	}
	return answers[i].matches;
}

static void
geometry_constrain(const FrtCondition *condition)
{
	FrtTerm *term = condition->term;
	BOX box;
	uint16 kind =
		geometry_box(condition->index, condition->attribute, condition->argument, &box);

	if (kind == FRT_NORMAL(0))
	{
		uint16 empty = empty_keys_match(condition) ? term->kinds & FRT_EMPTY(0) : 0;

		frt_relate_to_box(term, condition->strategy, &box, FRT_EXACTLY, true);
		term->kinds |= empty;
		return;
	}
	frt_recheck_all(term);
	if (kind == FRT_EMPTY(0))
		frt_term_allow(
			term, 0,
			FRT_ODD | (sample_matches(condition, "POINT EMPTY") ? FRT_EMPTY(0) : 0) |
				(sample_matches(condition, "POINT(0 0)") ? FRT_NORMAL(0) : 0));
}

static void
geometry_measure(const FrtCondition *condition, FrtDistance *distance)
{
	BOX box = {0};

	if (geometry_box(condition->index, condition->attribute, condition->argument,
					 &box) != FRT_NORMAL(0))
		box.low.x = NAN;
	frt_measure_from(
		distance, &box,
		(fabs(box.low.x) + fabs(box.low.y) + fabs(box.high.x) + fabs(box.high.y)) *
			0x1p-45,
		0x1p-45);
	distance->empty = FLT_MAX;
}

FRT_DEFINE_CLASS(frtree_geometry_class, .naxes = 2, .is_interval = true,
				 .is_float = true, .needs_all_procs = true, .has_srid = true,
				 .strategies = FRT_BOX_STRATEGIES,
				 .orderings = FRT_STRATEGY(TRUE_DISTANCE) | FRT_STRATEGY(BOX_DISTANCE),
				 .make_key = geometry_key, .constrain = geometry_constrain,
				 .measure = geometry_measure);
