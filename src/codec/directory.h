/*
 * directory.h
 *	  Bounds of up to 32 boxes as 16-bit cells, one cache line for each side.
 *
 * A frame cuts each axis into 65,536 cells of equally many ordinals.  Cells
 * only ever widen a box, so a directory never hides a match.
 */
#ifndef FRT_DIRECTORY_H
#define FRT_DIRECTORY_H

#include "codec/kernels.h"

typedef struct FrtDirectory
{
	const FrtRange *frame; /* for each axis */
	const uint16 *cells;   /* for each axis, "stride" mins then "stride" maxes */
	const uint16 *kinds;   /* for each box */
	int stride;
	int count;
} FrtDirectory;

static inline int
frt_frame_shift(FrtRange frame)
{
	return 48 - __builtin_clzll(((uint64) frame.max - (uint64) frame.min) | 0xFFFF);
}

static inline uint16
frt_cell(FrtRange frame, int64 ordinal)
{
	ordinal = Max(frame.min, Min(ordinal, frame.max));
	return (uint16) (((uint64) ordinal - (uint64) frame.min) >> frt_frame_shift(frame));
}

/* The ordinals that a box of the directory may hold on an axis. */
static inline FrtRange
frt_directory_range(const FrtDirectory *directory, int axis, int i)
{
	FrtRange frame = directory->frame[axis];
	const uint16 *mins = directory->cells + (Size) 2 * axis * directory->stride;
	int shift = frt_frame_shift(frame);
	uint64 last = (((uint64) mins[directory->stride + i] + 1) << shift) - 1;

	last = Min(last, (uint64) frame.max - (uint64) frame.min);
	return (FrtRange){(int64) ((uint64) frame.min + ((uint64) mins[i] << shift)),
					  (int64) ((uint64) frame.min + last)};
}

static inline void
frt_directory_store(int naxes, const FrtRange *frame, uint16 *cells, int stride, int i,
					const FrtBounds *bounds)
{
	for (int a = 0; a < naxes; a++)
	{
		cells[2 * a * stride + i] = frt_cell(frame[a], bounds->axes[a].min);
		cells[(2 * a + 1) * stride + i] = frt_cell(frame[a], bounds->axes[a].max);
	}
}

/* The boxes that may reach down to at_most and up to at_least on an axis. */
static inline uint32
frt_directory_match(const FrtDirectory *directory, int axis, int64 at_most,
					int64 at_least)
{
	FrtRange frame = directory->frame[axis];
	const uint16 *mins = directory->cells + (Size) 2 * axis * directory->stride;

	if (at_most < frame.min || at_least > frame.max)
		return 0;
	return frt_kernels->match_cells(mins, mins + directory->stride,
									frt_cell(frame, at_most),
									frt_cell(frame, at_least));
}

#endif
