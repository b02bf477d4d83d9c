/*
 * derived.c
 *	  From a spelling and its argument to a view or a ranking.  See derived.h.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "executor/derived.h"
#include "executor/geometry.h"
#include "executor/probes.h"
#include "opclass/catalog.h"
#include "opclass/geography.h"
#include "opclass/postgis.h"
#include "record/record.h"
#include "shape/paths.h"

/* A share of the coordinates, far above the rounding of a distance in the plane. */
#define PLANE_ROUNDING 0x1p-44

/* && compares boxes that are rounded outwards to floats. */
#define FLOAT_ROUNDING 0x1p-22

/* An estimate prepares no shape of more than some 1,000 vertices. */
#define ESTIMATE_BYTES 16384

/* How far the argument and the rows let the search go. */
typedef enum Sight
{
	BLIND,		  /* each row is in doubt */
	MATCHES_NONE, /* the argument is empty */
	REJECTS,	  /* rows may be out, but none is in */
	JUDGES
} Sight;

struct FrtDerived
{
	const FrtIndex *index;
	const FrtClause *clause;
	const FrtSpelling *spelling;
	bool is_estimate;
	Oid schema; /* PostGIS's */
	FmgrInfo as_binary;
	FmgrInfo compress; /* gives the argument's box as GiST would key it */
	FmgrInfo transform;
	FmgrInfo overlaps;

	/* What holds for every row that the snapshot sees. */
	bool has_lens;
	bool has_flat_boxes; /* none has m without z */
	double overhang;	 /* of a loose row beyond its key */
	int32 column_srid;
	int32 wrapped_srid;

	int32 measured_srid; /* whose body "semi_axes" describes */
	double semi_axes[2];

	/* Of the present argument. */
	Sight sight;
	FrtCuboid box; /* covers it */
	bool has_true_z;
	bytea *binary;
	uint64 nvertices;
	FrtRadii radii;

	FrtView view;
	FrtBall ball;
	FrtGnomonic plane;
};

static bool
takes_geographies(const FrtSpelling *spelling)
{
	return spelling->surface == FRT_ON_SPHEROID || spelling->surface == FRT_ON_SPHERE;
}

static bool
find_function(const FrtDerived *derived, const char *signature, FmgrInfo *function)
{
	Oid oid = frt_postgis_function(derived->schema, signature);

	if (OidIsValid(oid))
		fmgr_info(oid, function);
	return OidIsValid(oid);
}

static bool
find_functions(FrtDerived *derived)
{
	bool is_geography = takes_geographies(derived->spelling);

	return find_function(derived,
						 is_geography ? "st_asbinary(geography)"
									  : "st_asbinary(geometry)",
						 &derived->as_binary) &&
		   find_function(derived,
						 is_geography ? "geography_gist_compress(internal)"
									  : "geometry_gist_compress_2d(internal)",
						 &derived->compress) &&
		   (!is_geography || derived->spelling->question != FRT_ASKS_BOXES ||
			find_function(derived, "geography_overlaps(geography,geography)",
						  &derived->overlaps)) &&
		   (!derived->spelling->follows_srid ||
			find_function(derived, "st_transform(geometry,int4)", &derived->transform));
}

/* A mapping holds for the vertices in a box, and the straight edges between them. */
static bool
keys_suit_lens(const FrtDerived *derived)
{
	return derived->index->attributes[derived->clause->attribute].class->is_globe ||
		   frt_loose_keys_are_known(derived->index, !derived->clause->is_under_policy);
}

FrtDerived *
frt_derived_create(const FrtIndex *index, const FrtClause *clause, bool is_estimate)
{
	FrtDerived *derived = palloc(sizeof(FrtDerived));
	int32 srid = frt_only_srid(index, !clause->is_under_policy);
	int32 modifier = frt_column_modifier(index);

	*derived =
		(FrtDerived){index,
					 clause,
					 &clause->spelling,
					 is_estimate,
					 frt_schema_of_type(index->rel->rd_opcintype[clause->attribute]),
					 .has_flat_boxes = frt_modifier_excludes_bare_m(modifier),
					 .column_srid = srid,
					 .wrapped_srid = srid,
					 .measured_srid = FRT_ANY_SRID,
					 .view.key_axes = index->layout.nspatial};
	derived->has_lens = frt_lens_of_spelling(derived->spelling, &derived->wrapped_srid,
											 &derived->view.lens) &&
						keys_suit_lens(derived) && find_functions(derived) &&
						(is_estimate || frt_transforms_are_usual(
											derived->schema, derived->spelling, srid));
	if (derived->view.lens.nmappings == 0 && derived->spelling->surface == FRT_ON_PLANE)
		derived->overhang = frt_keys_overhang(index);
	derived->view.lens.has_only_points = frt_modifier_is_point(modifier);
	return derived;
}

/* The box that && takes for the argument. */
static Sight
read_stored_box(FrtDerived *derived, Datum value)
{
	const float *key;
	FrtSolid solid;

	if (takes_geographies(derived->spelling))
	{
		if (!frt_geography_box_by(&derived->compress, value, &solid,
								  &derived->has_true_z))
			return BLIND;
		memcpy(derived->box.low, solid.low, sizeof(derived->box.low));
		memcpy(derived->box.high, solid.high, sizeof(derived->box.high));
		return JUDGES;
	}
	key = frt_compress(&derived->compress, value);
	if (key == NULL)
		return BLIND;
	for (int i = 0; i < 4; i++)
	{
		if (!(fabsf(key[i]) < FLT_MAX))
			return BLIND;
	}
	derived->box = (FrtCuboid){{key[0], key[2], -FRT_FAR}, {key[1], key[3], FRT_FAR}};
	return JUDGES;
}

/*
 * Keep the argument's WKB, and take the box of its vertices, which a stored box need
 * not be.  Distances go wrong at an empty member, each in its own way.
 */
static Sight
read_vertices(FrtDerived *derived, Datum value)
{
	FrtShapeHost host = frt_shape_host(CurrentMemoryContext, 0);
	FrtCuboid box = {{FRT_FAR, FRT_FAR}, {-FRT_FAR, -FRT_FAR}};
	bool is_finite = true;
	FrtPathReader reader;
	const FrtPath *path;

	derived->binary = DatumGetByteaP(FunctionCall1(&derived->as_binary, value));
	derived->nvertices = 0;
	frt_paths_of_wkb(&reader, &host, (const uint8 *) VARDATA(derived->binary),
					 VARSIZE(derived->binary) - VARHDRSZ);
	while ((path = frt_next_path(&reader)) != NULL)
	{
		for (uint32 i = 0; i < path->nvertices; i++)
		{
			FrtXY vertex = frt_path_vertex(path, i);

			for (int a = 0; a < 2; a++)
			{
				is_finite &= fabs(vertex[a]) < FLT_MAX / 4;
				box.low[a] = Min(box.low[a], vertex[a]);
				box.high[a] = Max(box.high[a], vertex[a]);
			}
		}
		derived->nvertices += path->nvertices;
	}
	derived->box = box;
	if (reader.failed || !is_finite)
		return BLIND;
	if (derived->nvertices == 0 && derived->spelling->surface != FRT_ON_GIVEN_SPHEROID)
		return MATCHES_NONE;
	return reader.has_empty ? BLIND : JUDGES;
}

static bool
find_radii(FrtDerived *derived, int32 srid)
{
	const FrtSpelling *spelling = derived->spelling;

	if (spelling->surface == FRT_ON_GIVEN_SPHEROID || derived->is_estimate)
		return frt_radii_of_body(spelling->semi_axes, false, &derived->radii);
	if (srid != derived->measured_srid)
		frt_measure_body(derived->schema, srid, derived->semi_axes);
	derived->measured_srid = srid;
	return frt_radii_of_body(derived->semi_axes, spelling->surface == FRT_ON_SPHERE,
							 &derived->radii);
}

/*
 * A row of another SRID raises an error, and so must be returned.  Under row security
 * nobody may know if there is one.  It cannot match, so it may still be out.
 */
static Sight
compare_srids(const FrtDerived *derived, int32 srid)
{
	if (derived->wrapped_srid == srid ||
		(derived->spelling->question == FRT_ASKS_BOXES &&
		 derived->spelling->surface == FRT_ON_PLANE))
		return JUDGES;
	return derived->wrapped_srid == FRT_ANY_SRID && derived->clause->is_under_policy
			   ? REJECTS
			   : BLIND;
}

/* Find a box that covers the argument where the question is asked, and the body. */
static Sight
read_argument(FrtDerived *derived, Datum value)
{
	const FrtSpelling *spelling = derived->spelling;
	Sight sight;
	Sight by_srid;

	if (!derived->has_lens)
		return BLIND;
	if (spelling->follows_srid)
	{
		if (derived->is_estimate)
			return BLIND;
		value = FunctionCall2(&derived->transform, value,
							  Int32GetDatum(derived->column_srid));
	}
	by_srid = compare_srids(derived, frt_srid_of(value));
	if (by_srid == BLIND)
		return BLIND;
	if (spelling->question == FRT_ASKS_BOXES)
		return Min(by_srid, read_stored_box(derived, value));

	sight = read_vertices(derived, value);
	if (sight != JUDGES)
		return sight;
	if (spelling->surface == FRT_ON_GIVEN_SPHEROID)
		frt_lens_map(&(FrtLens){1, {FRT_READ_AS_GLOBE}, derived->nvertices == 1},
					 &derived->box);
	else if (takes_geographies(spelling) && read_stored_box(derived, value) == BLIND)
		return BLIND;
	if (spelling->surface != FRT_ON_PLANE &&
		derived->clause->predicate.distance_factor > 0 &&
		!find_radii(derived, frt_srid_of(value)))
		return BLIND;
	return by_srid;
}

static double
magnitude_of(const FrtCuboid *box)
{
	return fabs(box->low[0]) + fabs(box->low[1]) + fabs(box->high[0]) +
		   fabs(box->high[1]);
}

/* Where either side has m and no z, && of geographies takes no notice of height. */
static void
view_boxes(FrtDerived *derived, Datum value)
{
	FrtView *view = &derived->view;

	if (derived->spelling->surface == FRT_ON_PLANE)
	{
		view->core = &derived->box;
		frt_cuboid_pad(&view->window,
					   magnitude_of(&derived->box) * FLOAT_ROUNDING + FLT_MIN);
		return;
	}
	if (!derived->has_flat_boxes)
		view->window_axes = 2;
	frt_cuboid_pad(&view->window, FLOAT_ROUNDING);

	/* A box that was widened by a negative distance misses even itself. */
	if (derived->has_true_z &&
		DatumGetBool(FunctionCall2(&derived->overlaps, value, value)))
		view->core = &derived->box;
}

static bool
wants_shape(const FrtDerived *derived)
{
	const FrtPredicate *predicate = &derived->clause->predicate;

	return (derived->nvertices > 1 || predicate->distance_factor > 0) &&
		   predicate->relation != RTContainsStrategyNumber &&
		   (!derived->is_estimate || VARSIZE(derived->binary) <= ESTIMATE_BYTES);
}

static void
view_plane(FrtDerived *derived, const FrtShapeHost *host, double distance)
{
	FrtView *view = &derived->view;

	/* PostGIS takes coordinates that differ by 1e-12 to be equal. */
	frt_cuboid_pad(
		&view->window,
		distance + (distance + magnitude_of(&derived->box)) * PLANE_ROUNDING + 1e-11);
	if (wants_shape(derived))
		view->shape = frt_shape_from_wkb(host, (const uint8 *) VARDATA(derived->binary),
										 VARSIZE(derived->binary) - VARHDRSZ,
										 derived->clause->predicate.distance_factor > 0,
										 distance);
}

static double
chord(double angle)
{
	return 2 * sin(Min(angle, M_PI) / 2);
}

/* shape/ball.h has the argument. */
static void
view_ball(FrtDerived *derived, double distance)
{
	FrtBall *ball = &derived->ball;

	memcpy(ball->low, derived->box.low, sizeof(ball->low));
	memcpy(ball->high, derived->box.high, sizeof(ball->high));
	ball->inner = chord(distance / derived->radii.greatest) - FRT_ARC_SLACK;
	ball->outer = chord(distance / derived->radii.least) + FRT_ARC_SLACK;
	derived->view.ball = ball;
	frt_cuboid_pad(&derived->view.window, ball->outer);
}

/*
 * PostGIS finds that no polygon covers one with a hole, so only points are accepted.
 * The column's type must vouch for them: a small polygon can have a point's key.
 */
static void
view_polygon(FrtDerived *derived, const FrtShapeHost *host)
{
	FrtView *view = &derived->view;

	frt_cuboid_pad(&view->window, FRT_ARC_SLACK);
	if (!wants_shape(derived) || !derived->has_true_z)
		return;
	view->plane = &derived->plane;
	view->shape = frt_gnomonic_shape(&derived->plane, host, &derived->box,
									 (uint8 *) VARDATA(derived->binary),
									 VARSIZE(derived->binary) - VARHDRSZ);
	view->accepts &= derived->clause->predicate.relation == RTOverlapStrategyNumber ||
					 view->lens.has_only_points;
}

const FrtView *
frt_derived_view(FrtDerived *derived, const FrtShapeHost *host, Datum value,
				 double distance)
{
	const FrtPredicate *predicate = &derived->clause->predicate;
	FrtView *view = &derived->view;
	bool accepts;

	/* ST_DWithin() may refuse a negative radius, and a NaN lies above every distance.
	 */
	distance *= predicate->distance_factor;
	accepts = predicate->accepts_row &&
			  (distance > 0 || (distance == 0 && !predicate->is_strict));
	if (distance < 0 && derived->spelling->question == FRT_ASKS_DISTANCE)
		distance = 0;
	derived->sight =
		distance >= 0 && distance < FLT_MAX / 2 ? read_argument(derived, value) : BLIND;
	if (derived->sight < REJECTS)
		return NULL;

	*view = (FrtView){view->lens, view->key_axes,
					  derived->spelling->surface == FRT_ON_PLANE ? 2 : 3, derived->box,
					  .accepts = accepts && derived->sight == JUDGES};
	if (derived->spelling->question == FRT_ASKS_BOXES)
		view_boxes(derived, value);
	else if (derived->spelling->surface == FRT_ON_PLANE)
		view_plane(derived, host, distance);
	else if (predicate->distance_factor > 0)
		view_ball(derived, distance);
	else
		view_polygon(derived, host);
	return view;
}

/*
 * ST_DistanceSpheroid() of an empty value is -1, two empty values are equal, and
 * releases differ on @ and ~.
 */
static bool
may_match_empty(const FrtDerived *derived)
{
	return derived->spelling->surface == FRT_ON_GIVEN_SPHEROID ||
		   derived->clause->predicate.relation == RTSameStrategyNumber ||
		   (derived->spelling->question == FRT_ASKS_BOXES &&
			derived->clause->predicate.relation != RTOverlapStrategyNumber);
}

void
frt_derived_constrain(const FrtDerived *derived, FrtTerm *term)
{
	const FrtView *view = &derived->view;
	uint16 kinds = FRT_ODD;
	FrtCuboid window;

	if (derived->sight != MATCHES_NONE)
		kinds |= FRT_NORMAL(0);
	if (derived->sight == BLIND || may_match_empty(derived))
		kinds |= FRT_EMPTY(0);
	frt_term_allow(term, 0, kinds);

	/* With nothing in between, the window is one of keys, which are the quicker test.
	 */
	if (derived->sight < REJECTS || view->lens.nmappings > 0)
		return;
	window = view->window;
	frt_cuboid_pad(&window, derived->overhang);
	for (int a = 0; a < view->window_axes; a++)
		frt_term_limit(term, a, (FrtRange){PG_INT64_MIN, frt_ordinal(window.high[a])},
					   (FrtRange){frt_ordinal(window.low[a]), PG_INT64_MAX});
}

void
frt_derived_ranking(FrtDerived *derived, Datum origin, FrtRanking *ranking)
{
	const FrtCuboid *box = &derived->box;
	FrtDistance *distance = &ranking->distance;
	FrtSolid solid = {{true, true, derived->spelling->surface != FRT_ON_PLANE}};
	Sight sight = read_argument(derived, origin);

	/* From an empty geography every distance is NULL.  In the plane, releases differ.
	 */
	*ranking = (FrtRanking){.is_null = sight == MATCHES_NONE &&
									   takes_geographies(derived->spelling)};
	if (sight < REJECTS)
	{
		frt_measure_from_solid(distance, NULL, 0, 0);
		return;
	}
	ranking->lens = derived->view.lens;
	memcpy(solid.low, box->low, sizeof(box->low));
	memcpy(solid.high, box->high, sizeof(box->high));
	if (derived->spelling->surface == FRT_ON_PLANE)
	{
		frt_measure_from_solid(distance, &solid, 0, PLANE_ROUNDING);
		distance->empty = FLT_MAX;
	}
	else
	{
		frt_measure_from_solid(distance, &solid, FRT_ARC_SLACK, 0);
		distance->is_chord = true;
		distance->scale = derived->radii.least;
		distance->empty = may_match_empty(derived) ? 0 : INFINITY;
	}

	/* Through a lens, nothing is known of where a loose row lies. */
	distance->overhang = ranking->lens.nmappings > 0 ? INFINITY : derived->overhang;
	distance->scale *=
		(1 - PLANE_ROUNDING) / derived->clause->predicate.distance_factor;
}
