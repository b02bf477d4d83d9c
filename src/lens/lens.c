/*
 * lens.c
 *	  The mappings of a lens.  See lens.h.
 *
 * Each comparison is written so that a NaN takes the branch that knows nothing.
 */
#include "lens/lens.h"

#include <math.h>

#define RADIANS (M_PI / 180)

#define MERCATOR_RADIUS 6378137.0
#define MERCATOR_EDGE (MERCATOR_RADIUS * M_PI)

/* Web Mercator fails at the poles, and magnifies rounding near them. */
#define MERCATOR_MAX_LATITUDE 89.9
#define MERCATOR_MAX_Y 5e7

/* Hundreds of times what PROJ's results differ from these formulas by. */
#define METRES_PADDING 1e-4
#define DEGREES_PADDING 1e-9

/*
 * On the unit sphere.  The cast snaps a coordinate that is 1e-10 degrees out of range.
 */
#define GLOBE_PADDING 1e-11

/* Over so many radians, three terms of a sine's series err by a fiftieth of that. */
#define SMALL_ANGLE 1e-4

/* Beyond this, reducing a longitude to its range could round by more than that. */
#define MAX_LONGITUDE 1e4

/*
 * PostGIS finds the inside of a polygon from a point outside its box in space, and
 * guesses if that box is the whole globe.  Within so many degrees on each axis, or
 * wholly beyond this latitude, it never is, and no edge is ambiguous.
 */
#define MAX_SPAN 80
#define CAP_LATITUDE 10

typedef struct Span
{
	double low;
	double high;
} Span;

static const FrtCuboid whole_plane = {{-FRT_FAR, -FRT_FAR}, {FRT_FAR, FRT_FAR}};
static const FrtCuboid whole_globe = {{-2, -2, -2}, {2, 2, 2}};

static inline bool
lies_within(const FrtCuboid *box, int axis, double limit)
{
	return box->low[axis] >= -limit && box->high[axis] <= limit;
}

static inline void
set_span(FrtCuboid *box, int axis, Span span)
{
	box->low[axis] = span.low;
	box->high[axis] = span.high;
}

/* Scale x, which wraps round beyond "edge" and may then land anywhere. */
static void
scale_wrapping(FrtCuboid *box, double edge, double new_edge)
{
	double scale = new_edge / edge;

	set_span(box, 0,
			 lies_within(box, 0, edge)
				 ? (Span){box->low[0] * scale, box->high[0] * scale}
				 : (Span){-new_edge, new_edge});
}

/*
 * Each axis maps monotonically and on its own, and edges are straight afterwards too.
 */
static void
to_mercator(const FrtLens *lens, FrtCuboid *box)
{
	if (!lies_within(box, 0, 360) || !lies_within(box, 1, MERCATOR_MAX_LATITUDE))
	{
		*box = whole_plane;
		return;
	}
	scale_wrapping(box, 180, MERCATOR_EDGE);
	box->low[1] = MERCATOR_RADIUS * asinh(tan(box->low[1] * RADIANS));
	box->high[1] = MERCATOR_RADIUS * asinh(tan(box->high[1] * RADIANS));
	frt_cuboid_pad(box, METRES_PADDING);
}

static void
from_mercator(const FrtLens *lens, FrtCuboid *box)
{
	if (!lies_within(box, 0, 2 * MERCATOR_EDGE) || !lies_within(box, 1, MERCATOR_MAX_Y))
	{
		*box = whole_plane;
		return;
	}
	scale_wrapping(box, MERCATOR_EDGE, 180);
	box->low[1] = atan(sinh(box->low[1] / MERCATOR_RADIUS)) / RADIANS;
	box->high[1] = atan(sinh(box->high[1] / MERCATOR_RADIUS)) / RADIANS;
	frt_cuboid_pad(box, DEGREES_PADDING);
}

/* PostGIS reflects a latitude at the pole, and leaves the longitude as it is. */
static Span
reflected_at_poles(Span latitude)
{
	if (latitude.low < -90 && latitude.high > 90)
		return (Span){-90, 90};
	if (latitude.high > 90)
		return (Span){Max(-90, Min(latitude.low, 180 - latitude.high)), 90};
	if (latitude.low < -90)
		return (Span){-90, Min(90, Max(latitude.high, -180 - latitude.low))};
	return latitude;
}

static inline Span
between(double a, double b)
{
	return (Span){Min(a, b), Max(a, b)};
}

/* The values that the cosine and the sine take over a range of degrees. */
static void
cosines_and_sines(Span degrees, Span *cosines, Span *sines)
{
	int first = (int) ceil(degrees.low / 90);
	double cosine = cos(degrees.low * RADIANS);
	double sine = sin(degrees.low * RADIANS);
	double step = (degrees.high - degrees.low) * RADIANS;

	if (step < SMALL_ANGLE)
	{
		*cosines = between(cosine, cosine - step * (sine + cosine * step / 2));
		*sines = between(sine, sine + step * (cosine - sine * step / 2));
	}
	else
	{
		*cosines = between(cosine, cos(degrees.high * RADIANS));
		*sines = between(sine, sin(degrees.high * RADIANS));
	}
	for (int quarter = first; quarter < first + 4 && quarter * 90 <= degrees.high;
		 quarter++)
	{
		Span *peaking = quarter & 1 ? sines : cosines;

		if (quarter & 2)
			peaking->low = -1;
		else
			peaking->high = 1;
	}
}

/*
 * An edge is an arc of a great circle, which keeps between the meridians of its ends
 * but bends towards the pole.  Over a width w of longitude, the tangent of its latitude
 * grows by a factor of at most 1 / cos(w / 2).  The angle grows by at most half of
 * (factor - 1), since the slope of atan(factor * t) in the factor is never above 1/2.
 */
static Span
bent_towards_poles(Span latitude, double width)
{
	double half = width * RADIANS / 2;
	double bend = (1 / (1 - half * half / 2) - 1) / 2 / RADIANS;

	return (Span){latitude.low < 0 ? Max(latitude.low - bend, -90) : latitude.low,
				  latitude.high > 0 ? Min(latitude.high + bend, 90) : latitude.high};
}

/* "radii" are not negative. */
static inline Span
product(Span radii, Span factors)
{
	return (Span){factors.low * (factors.low < 0 ? radii.high : radii.low),
				  factors.high * (factors.high < 0 ? radii.low : radii.high)};
}

/* Grow the ranges of the vertices to those of their hull.  False if that is unsafe. */
static bool
take_in_edges(Span *longitude, Span *latitude)
{
	double width = longitude->high - longitude->low;

	if (width <= MAX_SPAN && latitude->high - latitude->low <= MAX_SPAN)
	{
		*latitude = bent_towards_poles(*latitude, width);
		return true;
	}

	/* Edges may go either way round, but a cap round the pole is convex. */
	*longitude = (Span){-180, 180};
	if (latitude->low >= CAP_LATITUDE)
		latitude->high = 90;
	else if (latitude->high <= -CAP_LATITUDE)
		latitude->low = -90;
	else
		return false;
	return true;
}

static void
to_globe(const FrtLens *lens, FrtCuboid *box)
{
	Span longitude = {box->low[0], box->high[0]};
	Span latitude = reflected_at_poles((Span){box->low[1], box->high[1]});
	Span radii;
	Span heights;
	Span cosines;
	Span sines;

	if (!lies_within(box, 0, MAX_LONGITUDE) || !lies_within(box, 1, 270) ||
		(!lens->has_only_points && !take_in_edges(&longitude, &latitude)))
	{
		*box = whole_globe;
		return;
	}
	cosines_and_sines(latitude, &radii, &heights);
	cosines_and_sines(longitude, &cosines, &sines);
	set_span(box, 0, product(radii, cosines));
	set_span(box, 1, product(radii, sines));
	set_span(box, 2, heights);
	frt_cuboid_pad(box, GLOBE_PADDING);
}

/*
 * ST_DistanceSpheroid() takes a polygon's box in degrees for its box in space.  If
 * those degrees could be a point of the unit sphere, the polygon may hold anything.
 * And its test of the inside takes a latitude beyond a pole to the opposite meridian.
 */
static void
read_as_globe(const FrtLens *lens, FrtCuboid *box)
{
	bool is_near_origin = box->low[0] <= 1 && box->high[0] >= -1 && box->low[1] <= 1 &&
						  box->high[1] >= -1;

	if (!lens->has_only_points && (is_near_origin || !lies_within(box, 1, 90)))
		*box = whole_globe;
	else
		to_globe(lens, box);
}

/* The geometry's straight edges keep within the ranges of its vertices. */
static void
from_globe(const FrtLens *lens, FrtCuboid *box)
{
	Span longitude = {-180, 180};

	frt_cuboid_pad(box, GLOBE_PADDING);

	/* Clear of the dateline and the poles, the extremes are at corners. */
	if (box->low[0] > 0 || box->low[1] > 0 || box->high[1] < 0)
	{
		longitude = (Span){180, -180};
		for (int corner = 0; corner < 4; corner++)
		{
			double degrees = atan2(corner & 1 ? box->high[1] : box->low[1],
								   corner & 2 ? box->high[0] : box->low[0]) /
							 RADIANS;

			longitude =
				(Span){Min(longitude.low, degrees), Max(longitude.high, degrees)};
		}
	}
	set_span(box, 0, longitude);
	set_span(box, 1,
			 (Span){fabs(box->low[2]) < 1 ? asin(box->low[2]) / RADIANS : -90,
					fabs(box->high[2]) < 1 ? asin(box->high[2]) / RADIANS : 90});
}

/* PostGIS stretches a polygon's box to the end of each axis that the box surrounds. */
static void
to_stored_box(const FrtLens *lens, FrtCuboid *box)
{
	for (int a = 0; a < 3 && !lens->has_only_points; a++)
	{
		if (!frt_cuboid_straddles(box, (a + 1) % 3) ||
			!frt_cuboid_straddles(box, (a + 2) % 3))
			continue;
		set_span(box, a,
				 (Span){box->low[a] > 0 ? box->low[a] : -2,
						box->high[a] < 0 ? box->high[a] : 2});
	}
}

static void (*const mappings[])(const FrtLens *lens, FrtCuboid *box) = {
	[FRT_TO_MERCATOR] = to_mercator, [FRT_FROM_MERCATOR] = from_mercator,
	[FRT_TO_GLOBE] = to_globe,		 [FRT_READ_AS_GLOBE] = read_as_globe,
	[FRT_FROM_GLOBE] = from_globe,	 [FRT_TO_STORED_BOX] = to_stored_box,
};

void
frt_lens_map(const FrtLens *lens, FrtCuboid *box)
{
	for (int m = 0; m < lens->nmappings; m++)
		mappings[lens->mappings[m]](lens, box);
}

/*
 * Web Mercator scales x evenly, unless it wraps, and y by the secant of the latitude.
 * That is never below 1, so the way back stretches most at the equator.
 */
FrtStretch
frt_lens_stretch(const FrtLens *lens, FrtCuboid *box)
{
	const double metres_per_degree = MERCATOR_RADIUS * RADIANS;
	FrtStretch stretch = {{1, 1}};

	for (int m = 0; m < lens->nmappings; m++)
	{
		bool is_forward = lens->mappings[m] == FRT_TO_MERCATOR;
		double latitude = Max(fabs(box->low[1]), fabs(box->high[1]));

		Assert(is_forward || lens->mappings[m] == FRT_FROM_MERCATOR);
		if (!lies_within(box, 0, is_forward ? 180 : MERCATOR_EDGE) ||
			!lies_within(box, 1, is_forward ? MERCATOR_MAX_LATITUDE : MERCATOR_MAX_Y))
			return (FrtStretch){{1, 1}, {INFINITY, INFINITY}};
		for (int a = 0; a < 2; a++)
		{
			double factor = is_forward ? metres_per_degree / cos(a * latitude * RADIANS)
									   : 1 / metres_per_degree;

			stretch.factor[a] *= factor;
			stretch.error[a] = stretch.error[a] * factor +
							   2 * (is_forward ? METRES_PADDING : DEGREES_PADDING);
		}
		mappings[lens->mappings[m]](lens, box);
	}
	return stretch;
}

void
frt_lens_map_boxes(const FrtLens *lens, const FrtBoxes *from, int naxes, uint64 chosen,
				   FrtBoxes *to)
{
	int i;

	for_each_bit (i, chosen)
	{
		FrtCuboid box = frt_cuboid_at(from, naxes, i);

		frt_lens_map(lens, &box);
		for (int a = 0; a < 3; a++)
		{
			to->low[a][i] = box.low[a];
			to->high[a][i] = box.high[a];
		}
	}
}
