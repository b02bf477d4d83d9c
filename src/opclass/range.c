/*
 * range.c
 *	  The class for a further axis that is a range of times.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "opclass/class.h"
#include "utils/rangetypes.h"

/* A key has the bounds but not whether they are included, so it is lossy. */
static bool
range_extent(Datum value, FrtRange *extent)
{
	RangeBound lower;
	RangeBound upper;
	bool empty;

	range_deserialize(lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO),
					  DatumGetRangeTypeP(value), &lower, &upper, &empty);
	if (!empty)
		*extent = (FrtRange){lower.infinite ? PG_INT64_MIN : DatumGetInt64(lower.val),
							 upper.infinite ? PG_INT64_MAX : DatumGetInt64(upper.val)};
	return !empty;
}

static uint16
range_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	FrtRange extent;

	if (!range_extent(value, &extent))
		return FRT_EMPTY(0);
	lanes[0] = extent.min;
	lanes[1] = extent.max;
	return FRT_NORMAL(0);
}

static void
range_constrain(const FrtCondition *condition)
{
	StrategyNumber strategy = condition->strategy;
	uint16 kinds = FRT_NORMAL(0);
	FrtRange low = FRT_FULL_RANGE;
	FrtRange high = FRT_FULL_RANGE;
	FrtRange extent;

	if (strategy == RTContainsElemStrategyNumber)
		low.max = high.min = DatumGetInt64(condition->argument);
	else if (!range_extent(condition->argument, &extent))
		kinds = strategy == RTOverlapStrategyNumber	   ? 0
				: strategy == RTContainsStrategyNumber ? kinds | FRT_EMPTY(0)
													   : FRT_EMPTY(0);
	else if (strategy == RTContainedByStrategyNumber)
	{
		low = high = extent;
		kinds |= FRT_EMPTY(0);
	}
	else
	{
		low.max = strategy == RTOverlapStrategyNumber ? extent.max : extent.min;
		high.min = strategy == RTOverlapStrategyNumber ? extent.min : extent.max;
	}
	frt_limit_column(condition, kinds, low, high, true);
}

FRT_DEFINE_CLASS(frtree_tstzrange_class, .naxes = 1, .is_interval = true,
				 .make_key = range_key, .constrain = range_constrain,
				 .strategies = FRT_STRATEGY(RTOverlapStrategyNumber) |
							   FRT_STRATEGY(RTContainsStrategyNumber) |
							   FRT_STRATEGY(RTContainedByStrategyNumber) |
							   FRT_STRATEGY(RTContainsElemStrategyNumber));
