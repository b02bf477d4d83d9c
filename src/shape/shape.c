/*
 * shape.c
 *	  Chooses a shape's form and its margin, from what the operator computes.
 */
#include "shape/shape.h"

#include <math.h>

#include "shape/outline.h"

/*
 * A distance or a side takes an operator some ten roundings, of numbers as large
 * as the coordinates.  This allows for a hundred.
 */
#define RELATIVE_TOLERANCE 0x1p-46

/* PostGIS takes coordinates that differ by 1e-12 to be equal. */
#define ABSOLUTE_TOLERANCE 1e-11

/* EPSILON of the server's geometric types. */
#define SERVER_EPSILON 1e-6

static bool
is_sane_distance(double distance)
{
	return distance >= 0 && distance <= FRT_MAX_MAGNITUDE;
}

static double
rounding_tolerance(const FrtRect *extent, double distance)
{
	return (frt_magnitude(extent) + distance) * RELATIVE_TOLERANCE + ABSOLUTE_TOLERANCE;
}

static FrtRect
grown(const FrtRect *rect, double by)
{
	return (FrtRect){{rect->low[0] - by, rect->low[1] - by},
					 {rect->high[0] + by, rect->high[1] + by}};
}

/* For a rectangle or a point.  Shrinking inverts a point, and then nothing is in. */
static FrtShape *
make_plain(const FrtSurvey *survey, const FrtShapeHost *host)
{
	FrtShape *shape;

	if (sizeof(FrtShape) > host->budget)
		return NULL;
	shape = host->allocate(host->arg, sizeof(FrtShape));
	shape->bytes = sizeof(FrtShape);
	if (survey->distance > survey->tolerance)
	{
		double near = survey->distance + survey->tolerance;
		double held = survey->distance - survey->tolerance;

		shape->form = FRT_FORM_ROUNDED;
		shape->core = survey->extent;
		shape->near_squared = near * near;
		shape->held_squared = held * held;
	}
	else
	{
		shape->form = FRT_FORM_RECTANGLE;
		shape->core = grown(&survey->extent, -survey->tolerance);
	}
	return shape;
}

static FrtShape *
make_shape(const FrtSurvey *survey, const FrtShapeHost *host, bool is_plain)
{
	FrtShape *shape = is_plain ? make_plain(survey, host) : frt_make_outline(survey);

	if (shape != NULL)
	{
		const FrtPath *path = &survey->first_path;
		FrtXY ends[] = {frt_path_vertex(path, 0),
						frt_path_vertex(path, path->nvertices - 1)};

		memcpy(shape->ends, ends, sizeof(ends));
		shape->is_one_line = survey->is_one_line;
		shape->is_one_path = survey->census.parts + survey->census.holes == 1;
		shape->bounds = grown(&survey->extent, survey->distance + survey->tolerance);
		shape->has_distance = survey->has_distance;
		shape->accepts = survey->accepts;
	}
	return shape;
}

FrtShape *
frt_shape_from_wkb(const FrtShapeHost *host, const uint8 *wkb, Size length,
				   bool has_distance, double distance)
{
	FrtPathReader reader;
	FrtSurvey survey;

	frt_paths_of_wkb(&reader, host, wkb, length);
	if ((has_distance && !is_sane_distance(distance)) ||
		!frt_survey(&reader, &survey) || frt_poses_as_rectangle(&survey))
		return NULL;

	survey.has_distance = has_distance;
	survey.distance = has_distance ? distance : 0;
	survey.tolerance = rounding_tolerance(&survey.extent, survey.distance);

	/*
	 * Some releases of PostGIS stop measuring at an empty member, and what GEOS
	 * makes of a collection, or whether it refuses it, depends on its release.
	 * None of them finds a row that is clear of every member.
	 */
	survey.accepts = !reader.has_empty &&
					 (has_distance || (reader.has_polygon && !reader.has_collection));

	return make_shape(
		&survey, host,
		frt_corners_visited(&survey) == 4 ||
			(survey.census.parts == 1 && survey.first_path.nvertices == 1));
}

/*
 * The server moves a vertex onto the point's axes if it is within EPSILON of them.
 * It also puts a point on an edge if it is in the edge's box, and their cross
 * product is within EPSILON of zero.  That reaches EPSILON / length from the edge,
 * but no farther than the box is wide or high.
 */
static double
server_tolerance(const FrtShapeHost *host, const FrtPath *ring)
{
	FrtXY from = frt_path_vertex(ring, ring->nvertices - 1);
	double farthest = 0;

	for (uint32 i = 0; i < ring->nvertices; i++)
	{
		FrtXY to = frt_path_vertex(ring, i);
		double width = fabs(to[0] - from[0]);
		double height = fabs(to[1] - from[1]);
		double narrow = Min(width, height);
		double wide = Max(width, height);

		if (i % FRT_BREATH == FRT_BREATH - 1)
			host->breathe();
		if (narrow > farthest)
			farthest = Max(farthest, Min(narrow, SERVER_EPSILON / wide));
		from = to;
	}
	return farthest + 3 * SERVER_EPSILON;
}

FrtShape *
frt_shape_from_polygon(const FrtShapeHost *host, const double *xy, int npoints)
{
	FrtPathReader reader;
	FrtSurvey survey = {.accepts = true};

	frt_paths_of_ring(&reader, host, xy, npoints);
	if (!frt_survey(&reader, &survey))
		return NULL;
	survey.tolerance = rounding_tolerance(&survey.extent, 0) +
					   server_tolerance(host, &survey.first_path);
	return make_shape(&survey, host, frt_corners_visited(&survey) == 4);
}

/* The server compares the distance with the radius exactly. */
FrtShape *
frt_shape_from_circle(const FrtShapeHost *host, double x, double y, double radius)
{
	double centre[] = {x, y};
	FrtSurvey survey = {.first_path = {(const uint8 *) centre, 1},
						.census.parts = 1,
						.extent = {{x, y}, {x, y}},
						.has_distance = true,
						.accepts = true,
						.distance = radius};

	if (!is_sane_distance(radius) || !is_sane_distance(fabs(x) + fabs(y)))
		return NULL;
	survey.tolerance = rounding_tolerance(&survey.extent, radius);
	return make_shape(&survey, host, true);
}

static inline const FrtJudge *
current_judge(void)
{
#ifdef FRT_HAS_AVX2_JUDGE
	if (frt_kernels != &frt_portable_kernels)
		return &frt_avx2_judge;
#endif
	return &frt_portable_judge;
}

FrtVerdict
frt_shape_judge(FrtShape *shape, const FrtRect *box)
{
	FrtVerdict verdict = current_judge()->box(shape, box);

	return shape->accepts ? verdict : Min(verdict, FRT_UNKNOWN);
}

FrtVerdicts
frt_shape_judge_singly(FrtShape *shape, const FrtBoxes *boxes, uint64 candidates)
{
	FrtVerdicts verdicts = {0};
	int i;

	for_each_bit (i, candidates)
	{
		FrtRect box = {{boxes->low[0][i], boxes->low[1][i]},
					   {boxes->high[0][i], boxes->high[1][i]}};
		FrtVerdict verdict = frt_shape_judge(shape, &box);

		verdicts.in |= (uint64) (verdict == FRT_IN) << i;
		verdicts.unknown |= (uint64) (verdict == FRT_UNKNOWN) << i;
	}
	return verdicts;
}

FrtVerdicts
frt_shape_judge_boxes(FrtShape *shape, const FrtRect *around, const FrtBoxes *boxes,
					  uint64 candidates)
{
	FrtVerdicts verdicts = current_judge()->boxes(shape, around, boxes, candidates);

	return shape->accepts ? verdicts : (FrtVerdicts){0, verdicts.in | verdicts.unknown};
}

Size
frt_shape_bytes(const FrtShape *shape)
{
	return shape->bytes;
}
