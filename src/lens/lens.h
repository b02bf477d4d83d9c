/*
 * lens.h
 *	  Mapping boxes of keys through the casts and transforms that wrap a column.
 *
 * A query may ask about geom::geography while the index holds boxes of geom.  A lens
 * takes any box of keys to a box that certainly holds the wrapped values of all rows
 * within it.  Whatever is proved of that box is then true of those rows.  Where a
 * mapping knows nothing, as when PostGIS may raise an error, it gives all of space, and
 * the rows are left to the query's own clause.
 *
 * A box is in a plane, on axes 0 and 1, or around a part of the unit sphere, on three
 * axes, as the keys of a geography are.
 */
#ifndef FRT_LENS_H
#define FRT_LENS_H

#include "codec/kernels.h"

#define FRT_MAX_MAPPINGS 4

/* All of a plane reaches this far.  Infinities would make NaNs of sizes and gaps. */
#define FRT_FAR 1e100

typedef struct FrtCuboid
{
	double low[3];
	double high[3];
} FrtCuboid;

typedef enum FrtMapping
{
	FRT_TO_MERCATOR,   /* from SRID 4326 to 3857 */
	FRT_FROM_MERCATOR, /* and back */
	FRT_TO_GLOBE,	   /* the cast from geometry to geography */
	FRT_READ_AS_GLOBE, /* what ST_DistanceSpheroid() makes of a geometry */
	FRT_FROM_GLOBE,	   /* the cast from geography to geometry */
	FRT_TO_STORED_BOX  /* from a geography to the box that && compares */
} FrtMapping;

typedef struct FrtLens
{
	int nmappings;
	FrtMapping mappings[FRT_MAX_MAPPINGS]; /* in the order in which they apply */
	bool has_only_points;				   /* so no edge can leave a box */
} FrtLens;

static inline void
frt_lens_append(FrtLens *lens, FrtMapping mapping)
{
	Assert(lens->nmappings < FRT_MAX_MAPPINGS);
	lens->mappings[lens->nmappings++] = mapping;
}

extern void frt_lens_map(const FrtLens *lens, FrtCuboid *box);

/* A length within a box is mapped to at most "factor" times itself, plus "error". */
typedef struct FrtStretch
{
	double factor[2];
	double error[2];
} FrtStretch;

/*
 * For a lens within the plane: map the box, and bound what becomes of widths and
 * heights in it.  The error is infinite where nothing is known.
 */
extern FrtStretch frt_lens_stretch(const FrtLens *lens, FrtCuboid *box);

/* Map the chosen boxes, which have "naxes" axes.  "to" may be the same as "from". */
extern void frt_lens_map_boxes(const FrtLens *lens, const FrtBoxes *from, int naxes,
							   uint64 chosen, FrtBoxes *to);

static inline FrtCuboid
frt_cuboid_at(const FrtBoxes *boxes, int naxes, int i)
{
	FrtCuboid box = {{0}};

	for (int a = 0; a < naxes; a++)
	{
		box.low[a] = boxes->low[a][i];
		box.high[a] = boxes->high[a][i];
	}
	return box;
}

static inline void
frt_cuboid_pad(FrtCuboid *box, double padding)
{
	for (int a = 0; a < 3; a++)
	{
		box->low[a] -= padding;
		box->high[a] += padding;
	}
}

/* Has the box values of both signs on this axis? */
static inline bool
frt_cuboid_straddles(const FrtCuboid *box, int axis)
{
	return box->low[axis] < 0 && box->high[axis] > 0;
}

#endif
