/*
 * scalar.c
 *	  Classes for further axes: numbers, dates, times, booleans and enums.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "opclass/scalar.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/datetime.h"
#include "utils/float.h"
#include "utils/timestamp.h"

/* A NaN is above all numbers and equal to any other, so all are stored alike. */
static int64
float_ordinal(double value)
{
	return frt_ordinal(isnan(value) ? fabs(get_float8_nan()) : value);
}

/* The nearest double.  NaN, the greatest numeric, shares the key of infinity. */
static int64
numeric_ordinal(Datum value)
{
	double nearest =
		DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, value));

	return frt_ordinal(isnan(nearest) ? get_float8_infinity() : nearest);
}

/*
 * An enum's ordinal is its label's OID, which is what the table stores too.  So
 * pg_upgrade keeps it, and adding or renaming a label leaves it alone, whereas a
 * label's sort order can be renumbered.  OIDs serve for equality only.
 */
int64
frt_scalar_ordinal(Oid type, Datum value)
{
	switch (type)
	{
		case BOOLOID:
			return DatumGetBool(value);
		case ANYENUMOID:
			return DatumGetObjectId(value);
		case NUMERICOID:
			return numeric_ordinal(value);
		case INT2OID:
			return DatumGetInt16(value);
		case INT4OID:
		case DATEOID:
			return DatumGetInt32(value);
		case FLOAT4OID:
			return float_ordinal(DatumGetFloat4(value));
		case FLOAT8OID:
			return float_ordinal(DatumGetFloat8(value));
		default:
			return DatumGetInt64(value);
	}
}

static uint16
scalar_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	lanes[0] = frt_scalar_ordinal(index->rel->rd_opcintype[attribute], value);
	return FRT_NORMAL(0);
}

static Datum
scalar_value(Oid type, const int64 *lanes, void *space)
{
	switch (type)
	{
		case BOOLOID:
			return BoolGetDatum(lanes[0] != 0);
		case ANYENUMOID:
			return ObjectIdGetDatum((Oid) lanes[0]);
		case INT2OID:
			return Int16GetDatum((int16) lanes[0]);
		case INT4OID:
		case DATEOID:
			return Int32GetDatum((int32) lanes[0]);
		case FLOAT4OID:
			return Float4GetDatum((float) frt_double(lanes[0]));
		case FLOAT8OID:
			return Float8GetDatum(frt_double(lanes[0]));
		default:
			return Int64GetDatum(lanes[0]);
	}
}

/*
 * Compare with an argument that the ordinals in "equal" are equal to; with none,
 * it lies between equal.max and equal.min.  If "vague", it only lies in there.
 */
static void
compare(const FrtCondition *condition, FrtRange equal, bool vague)
{
	StrategyNumber strategy = condition->strategy;
	FrtRange range = FRT_FULL_RANGE;

	/* No one range holds both sides.  A caller can ask for each; see scan/keys.c. */
	if (strategy == FRT_NOT_EQUAL)
		vague = true;
	else if (strategy == BTLessStrategyNumber && !vague)
		range = equal.min == PG_INT64_MIN ? FRT_EMPTY_RANGE
										  : (FrtRange){PG_INT64_MIN, equal.min - 1};
	else if (strategy == BTGreaterStrategyNumber && !vague)
		range = equal.max == PG_INT64_MAX ? FRT_EMPTY_RANGE
										  : (FrtRange){equal.max + 1, PG_INT64_MAX};
	else
	{
		if (strategy <= BTEqualStrategyNumber)
			range.max = equal.max;
		if (strategy >= BTEqualStrategyNumber)
			range.min = equal.min;
	}
	frt_limit_column(condition, FRT_NORMAL(0), range, FRT_FULL_RANGE, vague);
}

static void
integer_constrain(const FrtCondition *condition)
{
	int64 value = frt_scalar_ordinal(condition->argument_type, condition->argument);

	compare(condition, (FrtRange){value, value}, false);
}

static void
float_constrain(const FrtCondition *condition)
{
	int64 value = frt_scalar_ordinal(condition->argument_type, condition->argument);

	compare(condition,
			frt_double(value) == 0 ? (FrtRange){frt_ordinal(-0.0), frt_ordinal(0.0)}
								   : (FrtRange){value, value},
			false);
}

static void
numeric_constrain(const FrtCondition *condition)
{
	int64 value = numeric_ordinal(condition->argument);

	compare(condition, (FrtRange){value, value}, true);
}

/* Dates beyond the last timestamp sort just before infinity. */
static int64
date_as_timestamp(int64 date)
{
	if (DATE_NOT_FINITE(date))
		return DATE_IS_NOBEGIN(date) ? DT_NOBEGIN : DT_NOEND;
	return Min(date, END_TIMESTAMP / USECS_PER_DAY + 1) * USECS_PER_DAY;
}

static int64
day_of(int64 time)
{
	if (TIMESTAMP_NOT_FINITE(time))
		return TIMESTAMP_IS_NOBEGIN(time) ? DATEVAL_NOBEGIN : DATEVAL_NOEND;
	return time / USECS_PER_DAY - (time % USECS_PER_DAY < 0);
}

/*
 * The times, in the other time zone, that may compare equal to this one.  Around
 * a change of offset the conversion is not monotonic, so the operator decides.
 */
static FrtRange
across_time_zone(int64 time, bool to_local)
{
	const int64 days = 8 * USECS_PER_DAY;
	FrtRange range = FRT_EMPTY_RANGE;

	if (time < MIN_TIMESTAMP + 2 * days)
		return (FrtRange){PG_INT64_MIN, MIN_TIMESTAMP + 3 * days};
	if (time > END_TIMESTAMP - 2 * days)
		return (FrtRange){END_TIMESTAMP - 3 * days, PG_INT64_MAX};

	for (int64 near = time - days; near <= time + days; near += days / 4)
	{
		pg_time_t seconds = timestamptz_to_time_t(near);
		int64 offset =
			pg_localtime(&seconds, session_timezone)->tm_gmtoff * USECS_PER_SEC;

		frt_range_add(&range, to_local ? time + offset : time - offset);
	}
	return range;
}

static void
datetime_constrain(const FrtCondition *condition)
{
	Oid column_type = condition->index->rel->rd_opcintype[condition->attribute];
	Oid type = condition->argument_type;
	int64 value = frt_scalar_ordinal(type, condition->argument);
	FrtRange equal = {value, value};
	bool vague = (type == TIMESTAMPTZOID) != (column_type == TIMESTAMPTZOID);

	if (type == DATEOID && column_type != DATEOID)
		equal.min = equal.max = value = date_as_timestamp(value);
	if (vague)
		equal = across_time_zone(value, type == TIMESTAMPTZOID);
	if (column_type == DATEOID && type != DATEOID)
		equal =
			(FrtRange){day_of(equal.min) + (!vague && !TIMESTAMP_NOT_FINITE(value) &&
											value % USECS_PER_DAY != 0),
					   day_of(equal.max)};
	compare(condition, equal, vague);
}

#define EQUALITY (FRT_STRATEGY(BTEqualStrategyNumber) | FRT_STRATEGY(FRT_NOT_EQUAL))
#define ORDER (FRT_STRATEGY(BTMaxStrategyNumber + 1) - FRT_STRATEGY(1))
#define SCALAR .naxes = 1, .make_key = scalar_key
#define EXACT SCALAR, .make_value = scalar_value

FRT_DEFINE_CLASS(frtree_integer_class, EXACT, .strategies = EQUALITY | ORDER,
				 .constrain = integer_constrain);
FRT_DEFINE_CLASS(frtree_float_class, EXACT, .strategies = EQUALITY | ORDER,
				 .is_float = true, .constrain = float_constrain);
FRT_DEFINE_CLASS(frtree_datetime_class, EXACT, .strategies = EQUALITY | ORDER,
				 .constrain = datetime_constrain);
FRT_DEFINE_CLASS(frtree_enum_class, EXACT, .strategies = EQUALITY,
				 .constrain = integer_constrain);
FRT_DEFINE_CLASS(frtree_numeric_class, SCALAR, .strategies = EQUALITY | ORDER,
				 .is_float = true, .constrain = numeric_constrain);
