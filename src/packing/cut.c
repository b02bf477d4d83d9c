/*
 * cut.c
 *	  Weighted median cuts along the longest axis.
 */
#include "packing/cut.h"

#include <math.h>

#define SAMPLES 32
#define MAX_LENGTH 1e290
#define OUTSIZED_RATIO 3

double
frt_range_length(const FrtAxis *axis, FrtRange range)
{
	double length;

	if (range.min >= range.max)
		return 0;
	length = axis->is_float ? frt_double(range.max) - frt_double(range.min)
							: (double) range.max - (double) range.min;
	return Min(length, MAX_LENGTH);
}

double
frt_margin(const FrtLayout *layout, const double *units, const FrtBounds *bounds)
{
	double margin = 0;

	for (int a = 0; a < layout->naxes; a++)
		margin += Min(frt_range_length(&layout->axes[a], bounds->axes[a]) / units[a],
					  MAX_LENGTH);
	return margin;
}

/* The spread of a sample's centres, less its two extremes, which may be outliers. */
static double
sampled_spread(const FrtCutter *cutter, const FrtItem *items, Size count, int a)
{
	const FrtAxis *axis = &cutter->layout->axes[a];
	FrtRange outer = FRT_EMPTY_RANGE;
	FrtRange inner = FRT_EMPTY_RANGE;
	Size step = count / SAMPLES | 1;

	for (Size i = step / 2; i < count; i += step)
	{
		int64 centre = frt_entry_centre(axis, frt_item_entry(cutter, &items[i]));

		inner.min = Min(inner.min, Max(outer.min, centre));
		inner.max = Max(inner.max, Min(outer.max, centre));
		frt_range_add(&outer, centre);
	}
	return frt_range_length(axis, inner.min < inner.max ? inner : outer);
}

/* Give the axes of column 0 one unit, and replace units of zero. */
static void
settle_units(const FrtLayout *layout, double *units)
{
	double shared = 0;

	for (int a = 0; a < layout->naxes && layout->axes[a].column == 0; a++)
		shared = Max(shared, units[a]);
	for (int a = 0; a < layout->naxes; a++)
	{
		double unit = layout->axes[a].column == 0 ? shared : units[a];

		units[a] = unit > 0 ? unit : 1;
	}
}

void
frt_units_of(const FrtLayout *layout, const FrtBounds *bounds, const double *priorities,
			 double *units)
{
	for (int a = 0; a < layout->naxes; a++)
		units[a] = frt_range_length(&layout->axes[a], bounds->axes[a]) / priorities[a];
	settle_units(layout, units);
}

void
frt_cutter_measure(FrtCutter *cutter, const FrtItem *items, Size count,
				   const double *priorities)
{
	double *units = cutter->units;

	for (int a = 0; a < cutter->layout->naxes; a++)
		units[a] = sampled_spread(cutter, items, count, a) / priorities[a];
	settle_units(cutter->layout, units);
}

void
frt_cutter_survey(FrtCutter *cutter, Size count)
{
	const FrtLayout *layout = cutter->layout;
	const FrtEntry *first = cutter->entries;

	cutter->is_surveyed = true;
	cutter->is_mixed = false;
	memset(cutter->longest, 0, sizeof(cutter->longest));
	for (Size i = 0; i < count; i++)
	{
		const FrtEntry *entry = frt_entry_at(layout, first, i);

		cutter->is_mixed |= entry->kinds != first->kinds;
		for (int a = 0; a < layout->naxes; a++)
		{
			const FrtAxis *axis = &layout->axes[a];
			double length = frt_range_length(
				axis, (FrtRange){entry->lanes[axis->low], entry->lanes[axis->high]});

			cutter->longest[a] = Max(cutter->longest[a], length);
		}
	}
}

int
frt_cut_axis(const FrtCutter *cutter, const FrtItem *items, Size count)
{
	double longest = 0;
	int best = 0;

	for (int a = 0; a < cutter->layout->naxes; a++)
	{
		double length = sampled_spread(cutter, items, count, a) / cutter->units[a];

		if (length > longest)
		{
			longest = length;
			best = a;
		}
	}
	return best;
}

/* Move keys up to "limit" to the front, without a branch to mispredict. */
static inline Size
partition(FrtItem *items, Size count, int64 limit, int64 *weight)
{
	Size front = 0;
	int64 sum = 0;

	for (Size i = 0; i < count; i++)
	{
		int64 moves = items[i].key <= limit;
		FrtItem item;

		/* Whole copies: mixed widths would stall the processor's store forwarding. */
		sum += items[i].weight & -moves;
		memcpy(&item, &items[i], sizeof(item));
		memmove(&items[i], &items[front], sizeof(item));
		memcpy(&items[front], &item, sizeof(item));
		front += moves;
	}
	*weight = sum;
	return front;
}

/* A pivot from a pseudo-random sample, near the wanted share of the keys. */
static int64
choose_pivot(const FrtItem *items, Size count, double share, uint64 *random)
{
	int64 sample[31];
	int size = count > 2048 ? 31 : count > 96 ? 7 : 1;

	for (int i = 0; i < size; i++)
	{
		int64 key;
		int j = i;

		*random = *random * UINT64CONST(6364136223846793005) + 1;
		key = items[(*random >> 32) * count >> 32].key;
		for (; j > 0 && sample[j - 1] > key; j--)
			sample[j] = sample[j - 1];
		sample[j] = key;
	}
	return sample[Max(0, Min(size - 1, (int) (share * size)))];
}

Size
frt_cut_once(const FrtCutter *cutter, FrtItem *items, Size count, int axis,
			 double share)
{
	const FrtLayout layout = *cutter->layout;
	uint64 random = count;
	Size start = 0;
	Size end = count;
	int64 total = 0; /* the weight from start to end */
	int64 wanted;

	Assert(count >= 2);
	for (Size i = 0; i < count; i++)
	{
		__builtin_prefetch(frt_entry_at(&layout, cutter->entries,
										items[Min(i + 24, count - 1)].entry));
		items[i].key = frt_entry_centre(
			&layout.axes[axis], frt_entry_at(&layout, cutter->entries, items[i].entry));
		total += items[i].weight;
	}
	wanted = (int64) ((double) total * share + 0.5);

	while (end - start > 1 && wanted > 0 && wanted < total)
	{
		int64 pivot = choose_pivot(items + start, end - start,
								   (double) wanted / (double) total, &random);
		int64 weight;
		Size front = partition(items + start, end - start, pivot, &weight);

		/* If the pivot is the greatest key, set its equals apart instead. */
		if (front == end - start)
		{
			front = pivot == PG_INT64_MIN
						? 0
						: partition(items + start, end - start, pivot - 1, &weight);
			if (front == 0)
				break;
		}
		if (weight > wanted)
		{
			end = start + front;
			total = weight;
		}
		else
		{
			start += front;
			total -= weight;
			wanted -= weight;
		}
	}
	for (; start < end && wanted * 2 > items[start].weight; start++)
		wanted -= items[start].weight;
	return Max(1, Min(start, count - 1));
}

void
frt_cut(const FrtCutter *cutter, FrtItem *items, Size count, Size parts,
		FrtPartCallback callback, void *arg)
{
	while (parts > 1 && count > 1)
	{
		Size front_parts = parts / 2;
		Size front =
			frt_cut_once(cutter, items, count, frt_cut_axis(cutter, items, count),
						 (double) front_parts / (double) parts);

		frt_cut(cutter, items, front, front_parts, callback, arg);
		items += front;
		count -= front;
		parts -= front_parts;
	}
	callback(arg, items, count);
}

Size
frt_cut_kinds(const FrtCutter *cutter, FrtItem *items, Size count)
{
	uint16 kinds = frt_item_entry(cutter, items)->kinds;
	int64 others = 0;

	if (cutter->is_surveyed && !cutter->is_mixed)
		return count;

	for (Size i = 0; i < count; i++)
		others |= items[i].key = frt_item_entry(cutter, &items[i])->kinds ^ kinds;
	return others ? partition(items, count, 0, &others) : count;
}

Size
frt_cut_outsized(const FrtCutter *cutter, FrtItem *items, Size count, Size parts)
{
	const FrtLayout *layout = cutter->layout;
	double limits[FRT_MAX_AXES];
	double side = 0;
	int64 outsized = 0;
	bool is_possible = !cutter->is_surveyed;

	for (int a = 0; a < layout->naxes; a++)
		side = Max(side, sampled_spread(cutter, items, count, a) / cutter->units[a]);
	side *= OUTSIZED_RATIO / pow((double) parts, 1.0 / layout->naxes);
	if (side == 0 || layout->nkeylanes == layout->naxes)
		return count;
	for (int a = 0; a < layout->naxes; a++)
	{
		limits[a] = side * cutter->units[a];
		is_possible |= cutter->longest[a] > limits[a];
	}
	if (!is_possible)
		return count;

	for (Size i = 0; i < count; i++)
	{
		const int64 *lanes = frt_item_entry(cutter, &items[i])->lanes;
		bool is_outsized = false;

		for (int a = 0; a < layout->naxes; a++)
		{
			const FrtAxis *axis = &layout->axes[a];
			FrtRange extent = {lanes[axis->low], lanes[axis->high]};

			is_outsized |= frt_range_length(axis, extent) > limits[a];
		}
		outsized += items[i].key = is_outsized;
	}
	if (outsized == 0 || (Size) outsized > count / 2)
		return count;
	return partition(items, count, 0, &outsized);
}
