/*
 * probes.c
 *	  Calls of PostGIS's functions on known points.  See probes.h.
 */
#include "postgres.h"

#include <math.h>

#include "compat.h"
#include "executor/probes.h"
#include "fmgr.h"
#include "opclass/catalog.h"

#define RADIANS (M_PI / 180)

/* A point's WKB has its byte order and its type before its coordinates. */
#define WKB_HEADER_BYTES 5

/* Covers the rounding of a measured radius, and PostGIS's series for a geodesic. */
#define RADIUS_MARGIN 1e-6
#define MAX_FLATTENING 0.02

/*
 * In degrees.  The first is mild, so that another projection differs before it fails.
 */
static const double places[][2] = {{3, 2}, {-171, 83}, {139, -67}};

static Datum
point_at(Oid schema, const char *type, int32 srid, double x, double y)
{
	return frt_postgis_value(schema, type,
							 psprintf("SRID=%d;POINT(%.17g %.17g)", srid, x, y));
}

static bool
transform_is_usual(Oid schema, int32 from, int32 to)
{
	Oid transform = frt_postgis_function(schema, "st_transform(geometry,int4)");
	Oid as_binary = frt_postgis_function(schema, "st_asbinary(geometry)");
	bool is_usual = OidIsValid(as_binary);

	for (Size i = 0; i < lengthof(places) && is_usual; i++)
	{
		FrtCuboid box = {{places[i][0], places[i][1]}, {places[i][0], places[i][1]}};
		bytea *binary;
		double result[2];

		if (from == FRT_MERCATOR_SRID)
			frt_lens_map(&(FrtLens){1, {FRT_TO_MERCATOR}}, &box);
		binary = DatumGetByteaPP(OidFunctionCall1(
			as_binary,
			OidFunctionCall2(transform,
							 point_at(schema, "geometry", from, box.low[0], box.low[1]),
							 Int32GetDatum(to))));
		Assert(VARSIZE_ANY_EXHDR(binary) == WKB_HEADER_BYTES + sizeof(result));
		memcpy(result, VARDATA_ANY(binary) + WKB_HEADER_BYTES, sizeof(result));

		frt_lens_map(
			&(FrtLens){1,
					   {to == FRT_MERCATOR_SRID ? FRT_TO_MERCATOR : FRT_FROM_MERCATOR}},
			&box);
		for (int a = 0; a < 2; a++)
			is_usual &= result[a] >= box.low[a] && result[a] <= box.high[a];
	}
	return is_usual;
}

bool
frt_transforms_are_usual(Oid schema, const FrtSpelling *spelling, int32 srid)
{
	for (int i = 0; i < spelling->nwrappers; i++)
	{
		int32 next = frt_wrapped_srid(spelling->wrappers[i], srid);

		if (spelling->wrappers[i].kind == FRT_TRANSFORM && next != srid &&
			!transform_is_usual(schema, srid, next))
			return false;
		srid = next;
	}
	return true;
}

/*
 * With semi-axes a and b, the equator's radius is a, and a meridian's there is b^2 / a.
 */
void
frt_measure_body(Oid schema, int32 srid, double semi_axes[2])
{
	const double step = 0.01;
	Oid distance =
		frt_postgis_function(schema, "st_distance(geography,geography,bool)");
	Datum origin = point_at(schema, "geography", srid, 0, 0);
	double radii[2] = {0};

	for (int a = 0; a < 2 && OidIsValid(distance); a++)
		radii[a] = DatumGetFloat8(OidFunctionCall3(
					   distance, origin,
					   point_at(schema, "geography", srid, step * (a == 0), step * a),
					   BoolGetDatum(true))) /
				   (step * RADIANS);

	/*
	 * ST_Distance() rounds to 1e-7 or less, which on a small body exceeds the margin.
	 */
	semi_axes[0] = radii[0] * step * RADIANS * RADIUS_MARGIN > 1e-6 ? radii[0] : 0;
	semi_axes[1] = sqrt(radii[0] * radii[1]);
}

bool
frt_radii_of_body(const double semi_axes[2], bool takes_mean, FrtRadii *radii)
{
	double a = semi_axes[0];
	double b = semi_axes[1];
	double at_equator = takes_mean ? (2 * a + b) / 3 : b * b / a;
	double at_pole = takes_mean ? at_equator : a * a / b;

	radii->least = Min(at_equator, at_pole) * (1 - RADIUS_MARGIN);
	radii->greatest = Max(at_equator, at_pole) * (1 + RADIUS_MARGIN);
	return a > 1 / FRT_FAR && a < FRT_FAR && fabs(b / a - 1) < MAX_FLATTENING;
}
