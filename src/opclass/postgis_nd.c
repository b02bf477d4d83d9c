/*
 * postgis_nd.c
 *	  The classes for PostGIS's geography and n-dimensional geometry.
 *
 * Both take their keys from one GiST compress function of PostGIS's, through fmgr.
 * Its result is a varlena of floats, low before high for each axis, and has none
 * if the value is empty or not finite.  The operators compare just those floats, on
 * the axes that both sides have, so a match of normal keys needs no recheck.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "opclass/geography.h"
#include "opclass/postgis.h"
#include "opclass/postgis_stored.h"
#include "utils/lsyscache.h"

#define DISTANCE 13			/* <-> and <<->> */
#define CLOSEST_APPROACH 20 /* |=| */

#define Z_AXIS 2
#define M_AXIS 3

/*
 * A search for the closest approach starts from a squared distance of FLT_MAX, and
 * so finds none above 1.8e19.  Coordinates below this are never that far apart.
 */
#define MAX_COORDINATE 1e18

/*
 * PostGIS's sphere for WGS 84, in metres, and the factor by which it widens a search.
 * No metre on that spheroid makes an angle 0.6% wider than one on the sphere.
 */
#define EARTH_RADIUS 6371008.8
#define SPHEROID_MARGIN 1.01

/* False if the key is no box. */
static bool
read_key(const char *key, FrtSolid *box)
{
	const float *ends = (const float *) VARDATA(key);
	int naxes = (int) ((VARSIZE(key) - VARHDRSZ) / (2 * sizeof(float)));

	if (naxes < 2)
		return false;

	for (int a = 0; a < FRT_MAX_SPATIAL_AXES; a++, ends += 2)
	{
		/* A value with m and no z has a z without ends. */
		box->has[a] =
			a < naxes && (a != Z_AXIS || ends[0] > -FLT_MAX || ends[1] < FLT_MAX);
		box->low[a] = box->has[a] ? ends[0] : 0;
		box->high[a] = box->has[a] ? ends[1] : 0;
	}
	return true;
}

static uint16
read_box(const FrtIndex *index, int attribute, Datum value, FrtSolid *box)
{
	return read_key(frt_postgis_key(index, attribute, value), box)
			   ? FRT_NORMAL(0)
			   : frt_postgis_boxless_kind(index, attribute, value);
}

/* Empty values match nothing.  Odd ones may match anything, as a NaN fails no test. */
static void
relate(FrtTerm *term, StrategyNumber relation, uint16 kind, const FrtSolid *box)
{
	frt_term_allow(term, 0, kind == FRT_EMPTY(0) ? 0 : FRT_NORMAL(0) | FRT_ODD);
	term->recheck |= FRT_ODD | (kind == FRT_ODD ? FRT_NORMAL(0) : 0);
	for (int a = 0; a < FRT_MAX_SPATIAL_AXES && kind == FRT_NORMAL(0); a++)
	{
		if (box->has[a])
			frt_relate_to_interval(term, a, relation, box->low[a], box->high[a]);
	}
}

/*
 * As in two dimensions, a box is no guide if it was clamped or if the operators
 * underflow.
 */
static uint16
geometry_box(const FrtIndex *index, int attribute, Datum value, FrtSolid *box)
{
	uint16 kind = read_box(index, attribute, value, box);

	for (int i = 0; i < 2 * FRT_MAX_SPATIAL_AXES && kind == FRT_NORMAL(0); i++)
	{
		double end = fabs(i % 2 == 0 ? box->low[i / 2] : box->high[i / 2]);

		if (end >= (i / 2 == M_AXIS ? FLT_MAX : MAX_COORDINATE) ||
			(end > 0 && end < FLT_MIN))
			kind = FRT_ODD;
	}
	return kind;
}

static uint16
geometry_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	FrtSolid box;
	uint16 kind = geometry_box(index, attribute, value, &box);

	return kind == FRT_NORMAL(0) ? frt_solid_key(index, &box, lanes) : kind;
}

static void
geometry_constrain(const FrtCondition *condition)
{
	FrtSolid box;
	uint16 kind =
		geometry_box(condition->index, condition->attribute, condition->argument, &box);

	relate(condition->term, condition->strategy, kind, &box);
}

/*
 * <<->> puts an empty geometry at a distance of zero.  To |=|, m is time and not a way
 * to go.
 */
static void
geometry_measure(const FrtCondition *condition, FrtDistance *distance)
{
	FrtSolid box;
	uint16 kind =
		geometry_box(condition->index, condition->attribute, condition->argument, &box);

	if (condition->strategy == CLOSEST_APPROACH)
		box.has[M_AXIS] = false;
	frt_measure_from_solid(distance, kind == FRT_NORMAL(0) ? &box : NULL, 0, 0x1p-45);
}

FRT_DEFINE_CLASS(frtree_geometry_nd_class, FRT_FOUR_AXES, .needs_all_procs = true,
				 .has_srid = true, .strategies = FRT_SOLID_STRATEGIES,
				 .orderings = FRT_STRATEGY(DISTANCE) | FRT_STRATEGY(CLOSEST_APPROACH),
				 .make_key = geometry_key, .constrain = geometry_constrain,
				 .measure = geometry_measure);

/*
 * PostGIS takes the third axis of a stored box for m if the geography has m and no
 * z.  Such a key has four axes, and && ignores its z beside a key of three.  So here
 * it spans the globe from pole to pole, which is exact unless the argument is one too.
 */
bool
frt_geography_box_by(FmgrInfo *compress, Datum value, FrtSolid *box, bool *is_exact)
{
	*is_exact = true;
	if (!read_key(frt_compress(compress, value), box))
		return false;
	*is_exact = box->has[Z_AXIS];
	box->has[M_AXIS] = false;
	if (!*is_exact)
	{
		box->has[Z_AXIS] = true;
		box->low[Z_AXIS] = -1;
		box->high[Z_AXIS] = 1;
	}
	return true;
}

static uint16
globe_box(const FrtIndex *index, int attribute, Datum value, FrtSolid *box,
		  bool *is_exact)
{
	return frt_geography_box_by(
			   index_getprocinfo(index->rel, attribute + 1, FRT_KEY_PROC), value, box,
			   is_exact)
			   ? FRT_NORMAL(0)
			   : frt_postgis_boxless_kind(index, attribute, value);
}

uint16
frt_geography_box(const FrtIndex *index, int attribute, Datum value, FrtSolid *box)
{
	bool is_exact;

	return globe_box(index, attribute, value, box, &is_exact);
}

static uint16
geography_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	FrtSolid box;
	uint16 kind = frt_geography_box(index, attribute, value, &box);

	return kind == FRT_NORMAL(0) ? frt_solid_key(index, &box, lanes) : kind;
}

static void
geography_constrain(const FrtCondition *condition)
{
	Datum argument = condition->argument;
	FrtSolid box;
	bool is_exact;
	uint16 kind =
		globe_box(condition->index, condition->attribute, argument, &box, &is_exact);

	relate(condition->term, condition->strategy, kind, &box);

	/*
	 * Widening by a negative distance turns a box inside out.  The compress function
	 * puts that right and the operator does not, so such a box misses even itself.
	 */
	if (!is_exact ||
		!DatumGetBool(FunctionCall2(condition->operator_function, argument, argument)))
		condition->term->recheck |= FRT_NORMAL(0);
}

static Datum
point_on_equator(Oid type, int32 srid, int longitude)
{
	Oid input;
	Oid parameter;

	getTypeInputInfo(type, &input, &parameter);
	return OidInputFunctionCall(input, psprintf("SRID=%d;POINT(%d 0)", srid, longitude),
								parameter, -1);
}

/* Have <-> measure a quarter of the equator, and remember its last answer. */
static double
sphere_radius(Oid distance_function, Oid type, int32 srid)
{
	static int32 known_srid = -1;
	static double radius;

	if (srid != known_srid)
	{
		radius = DatumGetFloat8(OidFunctionCall2(distance_function,
												 point_on_equator(type, srid, 0),
												 point_on_equator(type, srid, 90))) /
				 M_PI_2;
		known_srid = srid;
	}
	return radius;
}

/* Twice the ratio of the radii allows for the flattening of another body too. */
double
frt_body_stretch(Oid family, Oid type, int32 srid)
{
	double ratio;

	if (srid == FRT_EARTH_SRID)
		return 1;
	ratio = EARTH_RADIUS /
			sphere_radius(get_opcode(get_opfamily_member(family, type, type, DISTANCE)),
						  type, srid);
	return ratio > 1.001 ? 2 * ratio : 1;
}

double
frt_geography_padding(const FrtIndex *index, int attribute, Datum value, double metres)
{
	double stretch =
		frt_body_stretch(index->rel->rd_opfamily[attribute],
						 index->rel->rd_opcintype[attribute], frt_srid_of(value));

	return metres * stretch * SPHEROID_MARGIN / EARTH_RADIUS + FRT_ARC_SLACK;
}

static void
geography_measure(const FrtCondition *condition, FrtDistance *distance)
{
	FrtSolid box;
	uint16 kind = frt_geography_box(condition->index, condition->attribute,
									condition->argument, &box);

	frt_measure_from_solid(distance, kind == FRT_NORMAL(0) ? &box : NULL, FRT_ARC_SLACK,
						   0);
	distance->is_chord = true;
	distance->scale =
		sphere_radius(condition->operator_function->fn_oid, condition->argument_type,
					  frt_srid_of(condition->argument));
	distance->empty = INFINITY; /* the operator gives NULL */
}

FRT_DEFINE_CLASS(frtree_geography_class, .naxes = 3, .is_globe = true,
				 .is_interval = true, .is_float = true, .needs_all_procs = true,
				 .has_srid = true, .strategies = FRT_STRATEGY(RTOverlapStrategyNumber),
				 .orderings = FRT_STRATEGY(DISTANCE), .make_key = geography_key,
				 .constrain = geography_constrain, .measure = geography_measure);
