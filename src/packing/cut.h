/*
 * cut.h
 *	  Dividing entries into spatially tight parts by recursive cuts.
 */
#ifndef FRT_CUT_H
#define FRT_CUT_H

#include "codec/key.h"

/* Stands for an entry while it is sorted. */
typedef struct FrtItem
{
	int64 key;
	uint32 entry;
	uint32 weight; /* expected size, in FRT_WEIGHT_UNITs to the byte */
} FrtItem;

#define FRT_WEIGHT_UNIT 256

typedef struct FrtCutter
{
	const FrtLayout *layout;
	const void *entries;
	double units[FRT_MAX_AXES]; /* lengths that count as equal on each axis */

	/* What frt_cutter_survey() learnt, which spares later passes. */
	bool is_surveyed;
	bool is_mixed; /* the entries differ in kinds */
	double longest[FRT_MAX_AXES];
} FrtCutter;

typedef void (*FrtPartCallback)(void *arg, FrtItem *items, Size count);

static inline const FrtEntry *
frt_item_entry(const FrtCutter *cutter, const FrtItem *item)
{
	return frt_entry_at(cutter->layout, cutter->entries, item->entry);
}

static inline int64
frt_entry_centre(const FrtAxis *axis, const FrtEntry *entry)
{
	int64 low = entry->lanes[axis->low];
	int64 high = entry->lanes[axis->high];

	return (low & high) + ((low ^ high) >> 1);
}

/* Never NaN, and small enough to add up. */
extern double frt_range_length(const FrtAxis *axis, FrtRange range);

/* The sum of the sides of a box, in units. */
extern double frt_margin(const FrtLayout *layout, const double *units,
						 const FrtBounds *bounds);

/* The sum of the sides that share x's unit: x and y, and on the globe z too. */
static inline double
frt_plane_margin(const FrtLayout *layout, const FrtBounds *bounds)
{
	double margin = 0;

	for (int a = 0; a < layout->naxes && layout->axes[a].column == 0; a++)
		margin += frt_range_length(&layout->axes[a], bounds->axes[a]);
	return margin;
}

/* Lengths that count as equal on each axis, within these bounds. */
extern void frt_units_of(const FrtLayout *layout, const FrtBounds *bounds,
						 const double *priorities, double *units);

/* Set the units so that the bulk of these entries forms a cube. */
extern void frt_cutter_measure(FrtCutter *cutter, const FrtItem *items, Size count,
							   const double *priorities);

/* Optional: look once at all of the cutter's entries. */
extern void frt_cutter_survey(FrtCutter *cutter, Size count);

extern int frt_cut_axis(const FrtCutter *cutter, const FrtItem *items, Size count);

/* Put the lowest share of the weight first.  Returns its count, 1..count-1. */
extern Size frt_cut_once(const FrtCutter *cutter, FrtItem *items, Size count, int axis,
						 double share);

/* Cut into at most "parts" parts of equal weight, reported in spatial order. */
extern void frt_cut(const FrtCutter *cutter, FrtItem *items, Size count, Size parts,
					FrtPartCallback callback, void *arg);

/* Put the entries of the first one's kinds first.  Returns their count. */
extern Size frt_cut_kinds(const FrtCutter *cutter, FrtItem *items, Size count);

/*
 * Put last the minority of entries that dwarf one of "parts" equal parts.
 * Returns the count of the others.
 */
extern Size frt_cut_outsized(const FrtCutter *cutter, FrtItem *items, Size count,
							 Size parts);

#endif
