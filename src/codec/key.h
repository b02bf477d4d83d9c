/*
 * key.h
 *	  Keys, entries and bounds, as plain integers.
 *
 * An operator class turns a column's value into axes: two to four for the
 * spatial column, two for a uuid and one for any other.  An axis has one lane (a
 * value) or two (an interval), and a lane holds an "ordinal": an int64 that sorts
 * as the value does and keeps all of its bits.  Everything below the operator
 * classes compares ordinals and nothing else.
 */
#ifndef FRT_KEY_H
#define FRT_KEY_H

#include "c.h"

#define FRT_MAX_COLUMNS 5
#define FRT_MAX_AXES (FRT_MAX_COLUMNS + 1)
#define FRT_MAX_SPATIAL_AXES 4
#define FRT_MAX_KEY_LANES (2 * FRT_MAX_AXES)
#define FRT_MAX_INCLUDED_LANES 32
#define FRT_MAX_LANES (FRT_MAX_KEY_LANES + FRT_MAX_INCLUDED_LANES + 1)

#define for_each_bit(bit, mask)                                                        \
	for (uint64 bit##_rest = (mask);                                                   \
		 bit##_rest != 0 && ((bit) = __builtin_ctzll(bit##_rest), true);               \
		 bit##_rest &= bit##_rest - 1)

/*
 * What a column of an entry holds.  An entry has one of these bits for each
 * key column, and bounds have those of all entries below them.  Only normal
 * values count towards bounds, so the others cost a window query nothing.
 * Column 0 is the spatial one, wherever it stands in the index definition.
 *
 * A spatial axis that some values lack, such as the z of a geometry, counts as a
 * column of its own, which is empty where the axis is absent.  So flat values
 * are packed apart from solid ones, and leave the bounds of z tight.
 */
#define FRT_KINDS_IN(column, kinds) ((kinds) << 3 * (column))
#define FRT_NORMAL(column) FRT_KINDS_IN(column, 1)
#define FRT_NULL(column) FRT_KINDS_IN(column, 2)
#define FRT_EMPTY(column) FRT_KINDS_IN(column, 4)
#define FRT_ODD 0x8000 /* spatial, but no box describes it, as with a NaN */
#define FRT_ANY_KIND(column) (FRT_KINDS_IN(column, 7) | ((column) == 0 ? FRT_ODD : 0))

/*
 * Added to a normal entry whose box does not stand for its row; see record/record.h.
 * Queries ignore the bit, and shapes decide nothing under it.  Only an index that lacks
 * the last column has it to spare.  In another, to take that column's bit for it costs
 * only time.
 */
#define FRT_LOOSE FRT_EMPTY(FRT_MAX_COLUMNS - 1)

typedef struct FrtAxis
{
	uint8 column;
	uint8 low;	   /* lane of the low end */
	uint8 high;	   /* lane of the high end; the same lane for a single value */
	bool is_float; /* ordinals of doubles, rather than integers */
} FrtAxis;

/*
 * The spatial axes come first; 0 and 1 are x and y, and belong to column 0.  Lanes
 * from nkeylanes on hold included columns.
 */
typedef struct FrtLayout
{
	int naxes;
	int nkeylanes;
	int nlanes;
	int nspatial; /* axes of the spatial column */
	FrtAxis axes[FRT_MAX_AXES];

	/* Sets of included lanes, as bits. */
	uint64 string_lanes; /* those that point to strings; see tail.h */
	uint64 point_lanes;	 /* the first of each included point; see point.h */
} FrtLayout;

typedef struct FrtEntry
{
	uint32 block; /* the heap TID */
	uint16 offset;
	uint16 kinds;
	int64 lanes[FLEXIBLE_ARRAY_MEMBER];
} FrtEntry;

typedef union FrtEntryBuffer
{
	FrtEntry entry;
	int64 words[1 + FRT_MAX_LANES];
} FrtEntryBuffer;

/* Both ends are inside; min > max is the empty range. */
typedef struct FrtRange
{
	int64 min;
	int64 max;
} FrtRange;

#define FRT_EMPTY_RANGE ((FrtRange){PG_INT64_MAX, PG_INT64_MIN})
#define FRT_FULL_RANGE ((FrtRange){PG_INT64_MIN, PG_INT64_MAX})

typedef struct FrtBounds
{
	uint16 kinds;
	FrtRange axes[FRT_MAX_AXES];
} FrtBounds;

/* The ordinal of a double: -0.0 is -1, and NaNs lie beyond the infinities. */
static inline int64
frt_ordinal(double value)
{
	int64 bits;

	memcpy(&bits, &value, sizeof(bits));
	return bits ^ ((bits >> 63) & PG_INT64_MAX);
}

static inline double
frt_double(int64 ordinal)
{
	int64 bits = ordinal ^ ((ordinal >> 63) & PG_INT64_MAX);
	double value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

static inline int64
frt_subtract_saturating(int64 a, int64 b)
{
	int64 result;

	if (__builtin_sub_overflow(a, b, &result))
		return b < 0 ? PG_INT64_MAX : PG_INT64_MIN;
	return result;
}

static inline Size
frt_entry_size(const FrtLayout *layout)
{
	return offsetof(FrtEntry, lanes) + layout->nlanes * sizeof(int64);
}

static inline FrtEntry *
frt_entry_at(const FrtLayout *layout, const void *entries, Size i)
{
	return (FrtEntry *) ((char *) entries + i * frt_entry_size(layout));
}

/* Word by word: memcpy()'s wide loads would wait for an entry just written. */
static inline void
frt_entry_copy(const FrtLayout *layout, FrtEntry *target, const FrtEntry *source)
{
	int nlanes = layout->nlanes;

	*target = *source;
	for (int lane = 0; lane < nlanes; lane++)
		target->lanes[lane] = source->lanes[lane];
}

static inline int64
frt_entry_tid(const FrtEntry *entry)
{
	return (int64) entry->block << 16 | entry->offset;
}

static inline bool
frt_axis_is_normal(const FrtAxis *axis, uint16 kinds)
{
	return (kinds & FRT_NORMAL(axis->column)) != 0;
}

static inline bool
frt_range_holds(FrtRange range, int64 value)
{
	return (value >= range.min) & (value <= range.max);
}

static inline void
frt_range_add(FrtRange *range, int64 value)
{
	range->min = Min(range->min, value);
	range->max = Max(range->max, value);
}

static inline void
frt_range_merge(FrtRange *range, FrtRange other)
{
	range->min = Min(range->min, other.min);
	range->max = Max(range->max, other.max);
}

static inline FrtRange
frt_range_intersect(FrtRange a, FrtRange b)
{
	return (FrtRange){Max(a.min, b.min), Min(a.max, b.max)};
}

static inline void
frt_bounds_clear(FrtBounds *bounds)
{
	bounds->kinds = 0;
	for (int a = 0; a < FRT_MAX_AXES; a++)
		bounds->axes[a] = FRT_EMPTY_RANGE;
}

static inline void
frt_bounds_add(const FrtLayout *layout, FrtBounds *bounds, const FrtEntry *entry)
{
	bounds->kinds |= entry->kinds;
	for (int a = 0; a < layout->naxes; a++)
	{
		const FrtAxis *axis = &layout->axes[a];

		if (!frt_axis_is_normal(axis, entry->kinds))
			continue;
		frt_range_add(&bounds->axes[a], entry->lanes[axis->low]);
		frt_range_add(&bounds->axes[a], entry->lanes[axis->high]);
	}
}

static inline void
frt_bounds_merge(const FrtLayout *layout, FrtBounds *bounds, const FrtBounds *other)
{
	bounds->kinds |= other->kinds;
	for (int a = 0; a < layout->naxes; a++)
		frt_range_merge(&bounds->axes[a], other->axes[a]);
}

static inline void
frt_bounds_of_entry(const FrtLayout *layout, FrtBounds *bounds, const FrtEntry *entry)
{
	frt_bounds_clear(bounds);
	frt_bounds_add(layout, bounds, entry);
}

static inline bool
frt_bounds_cover(const FrtLayout *layout, const FrtBounds *outer,
				 const FrtBounds *inner)
{
	for (int a = 0; a < layout->naxes; a++)
	{
		if (inner->axes[a].min < outer->axes[a].min ||
			inner->axes[a].max > outer->axes[a].max)
			return false;
	}
	return (inner->kinds & ~outer->kinds) == 0;
}

#endif
