/*
 * range.c
 *	  The classes for a further axis that is a range of numbers, dates or times.
 *
 * A key has the ordinals of the bounds, but not whether they are included.  So each
 * operator is taken as if all bounds were, and the executor rechecks.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "opclass/scalar.h"
#include "utils/float.h"
#include "utils/rangetypes.h"

static TypeCacheEntry *
column_type(const FrtIndex *index, int attribute)
{
	return lookup_type_cache(index->rel->rd_opcintype[attribute], TYPECACHE_RANGE_INFO);
}

/* False if the range is empty.  A missing bound is no nearer than any value. */
static bool
range_extent(TypeCacheEntry *type, Datum value, FrtRange *extent)
{
	Oid element = type->rngelemtype->type_id;
	RangeBound lower;
	RangeBound upper;
	bool empty;

	range_deserialize(type, DatumGetRangeTypeP(value), &lower, &upper, &empty);
	if (empty)
		return false;
	*extent = element == NUMERICOID ? (FrtRange){frt_ordinal(-get_float8_infinity()),
												 frt_ordinal(get_float8_infinity())}
									: FRT_FULL_RANGE;
	if (!lower.infinite)
		extent->min = frt_scalar_ordinal(element, lower.val);
	if (!upper.infinite)
		extent->max = frt_scalar_ordinal(element, upper.val);
	return true;
}

static uint16
range_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	FrtRange extent;

	if (!range_extent(column_type(index, attribute), value, &extent))
		return FRT_EMPTY(0);
	lanes[0] = extent.min;
	lanes[1] = extent.max;
	return FRT_NORMAL(0);
}

/* The kinds of key that may match when the argument is empty. */
static uint16
relate_to_empty(StrategyNumber strategy)
{
	switch (strategy)
	{
		case RANGESTRAT_CONTAINS:
			return FRT_NORMAL(0) | FRT_EMPTY(0);
		case RANGESTRAT_CONTAINED_BY:
		case RANGESTRAT_EQ:
			return FRT_EMPTY(0);
		case FRT_NOT_EQUAL:
			return FRT_NORMAL(0);
		default:
			return 0;
	}
}

/* The same for any other argument, narrowing where a key's two ends may lie. */
static uint16
relate_to_extent(StrategyNumber strategy, FrtRange extent, FrtRange *low,
				 FrtRange *high)
{
	switch (strategy)
	{
		case RANGESTRAT_BEFORE:
			high->max = extent.min;
			break;
		case RANGESTRAT_OVERLEFT:
			high->max = extent.max;
			break;
		case RANGESTRAT_OVERRIGHT:
			low->min = extent.min;
			break;
		case RANGESTRAT_AFTER:
			low->min = extent.max;
			break;
		case RANGESTRAT_OVERLAPS:
		case RANGESTRAT_ADJACENT: /* discrete ranges are stored as [), so these touch */
			low->max = extent.max;
			high->min = extent.min;
			break;
		case RANGESTRAT_CONTAINS:
		case RANGESTRAT_CONTAINS_ELEM:
			low->max = extent.min;
			high->min = extent.max;
			break;
		case RANGESTRAT_EQ:
			*low = (FrtRange){extent.min, extent.min};
			*high = (FrtRange){extent.max, extent.max};
			break;
		case RANGESTRAT_CONTAINED_BY:
			*low = *high = extent;
			return FRT_NORMAL(0) | FRT_EMPTY(0);
		default: /* FRT_NOT_EQUAL */
			return FRT_NORMAL(0) | FRT_EMPTY(0);
	}
	return FRT_NORMAL(0);
}

static void
range_constrain(const FrtCondition *condition)
{
	TypeCacheEntry *type = column_type(condition->index, condition->attribute);
	FrtRange low = FRT_FULL_RANGE;
	FrtRange high = FRT_FULL_RANGE;
	FrtRange extent;
	bool is_empty = false;
	uint16 kinds;

	if (condition->strategy == RANGESTRAT_CONTAINS_ELEM)
		extent.min = extent.max =
			frt_scalar_ordinal(type->rngelemtype->type_id, condition->argument);
	else
		is_empty = !range_extent(type, condition->argument, &extent);

	kinds = is_empty ? relate_to_empty(condition->strategy)
					 : relate_to_extent(condition->strategy, extent, &low, &high);
	frt_limit_column(condition, kinds, low, high, true);
}

#define RANGE                                                                          \
	.naxes = 1, .is_interval = true, .make_key = range_key,                            \
	.constrain = range_constrain,                                                      \
	.strategies = (FRT_STRATEGY(RANGESTRAT_CONTAINED_BY + 1) - FRT_STRATEGY(1)) |      \
				  FRT_STRATEGY(RANGESTRAT_CONTAINS_ELEM) |                             \
				  FRT_STRATEGY(RANGESTRAT_EQ) | FRT_STRATEGY(FRT_NOT_EQUAL)

FRT_DEFINE_CLASS(frtree_range_class, RANGE);
FRT_DEFINE_CLASS(frtree_numrange_class, RANGE, .is_float = true);

/* The name under which the SQL of 1.0 asks for the first of them. */
FRT_DEFINE_CLASS(frtree_tstzrange_class, RANGE);
