/*
 * small_row.c
 *	  Judges a fetched row by its own vertices and edges.
 *
 * A row that its box leaves unknown is seldom on the border itself.  PostGIS
 * would have to prepare the query's shape again to say so, which costs more than
 * the whole search.  Here the row is covered by smaller boxes, each judged like
 * any other, so nothing new is assumed about rounding or invalid shapes.
 */
#include "shape/survey.h"

/* An edge is halved at most so many times. */
#define MAX_HALVINGS 5

/* Covers the rounding of midpoints, and PostGIS's own along the row's edges. */
#define RELATIVE_PAD 0x1p-46

static FrtVerdict
judge_span(FrtShape *shape, FrtXY from, FrtXY to, double pad)
{
	FrtXY low = least_xy(from, to) - pad;
	FrtXY high = greatest_xy(from, to) + pad;

	return frt_shape_judge(shape, &(FrtRect){{low[0], low[1]}, {high[0], high[1]}});
}

/* Out if all of the edge is, and in if a piece of it is found to be. */
static FrtVerdict
judge_edge(FrtShape *shape, FrtXY from, FrtXY to, double pad, int halvings)
{
	FrtVerdict verdict = judge_span(shape, from, to, pad);
	FrtXY middle = (from + to) / 2;

	if (verdict != FRT_UNKNOWN || halvings == 0)
		return verdict;
	verdict = judge_edge(shape, from, middle, pad, halvings - 1);
	return verdict != FRT_OUT ? verdict
							  : judge_edge(shape, middle, to, pad, halvings - 1);
}

static bool
has_vertex(FrtShape *shape, FrtPathReader reader, FrtVerdict wanted)
{
	const FrtPath *path;

	while ((path = frt_next_path(&reader)) != NULL)
	{
		for (uint32 i = 0; i < path->nvertices; i++)
		{
			FrtXY vertex = frt_path_vertex(path, i);

			if (judge_span(shape, vertex, vertex, 0) == wanted)
				return true;
		}
	}
	return false;
}

/* The verdict of the first edge that is not out. */
static FrtVerdict
judge_edges(FrtShape *shape, const FrtSurvey *row)
{
	FrtPathReader reader = row->paths;
	FrtVerdict verdict = FRT_OUT;
	double pad = frt_magnitude(&row->extent) * RELATIVE_PAD;
	const FrtPath *path;

	while (verdict == FRT_OUT && (path = frt_next_path(&reader)) != NULL)
	{
		uint32 last = path->nvertices - 1;

		for (uint32 i = 0; verdict == FRT_OUT && i < Max(last, 1); i++)
			verdict =
				judge_edge(shape, frt_path_vertex(path, i),
						   frt_path_vertex(path, Min(i + 1, last)), pad, MAX_HALVINGS);
	}
	return verdict;
}

/*
 * A path that is clear of a polygon's rings lies wholly inside it or wholly
 * outside, and one vertex beyond the polygon's extent shows which.
 */
static bool
may_enclose(const FrtRect *extent, const FrtShape *shape)
{
	const double *vertex = shape->ends[0];

	return !shape->is_one_path ||
		   (vertex[0] >= extent->low[0] && vertex[0] <= extent->high[0] &&
			vertex[1] >= extent->low[1] && vertex[1] <= extent->high[1]);
}

/*
 * The lines of a network meet at their ends, which no box can show.  Lines with a
 * vertex in common intersect, and GEOS finds that without rounding.
 */
static bool
joins_end(const FrtShape *shape, const FrtSurvey *row)
{
	if (!shape->is_one_line || !row->is_one_line || shape->has_distance)
		return false;
	for (uint32 i = 0; i < row->first_path.nvertices; i++)
	{
		FrtXY vertex = frt_path_vertex(&row->first_path, i);

		for (int e = 0; e < 2; e++)
		{
			if (vertex[0] == shape->ends[e][0] && vertex[1] == shape->ends[e][1])
				return true;
		}
	}
	return false;
}

FrtVerdict
frt_shape_judge_row(FrtShape *shape, const FrtShapeHost *host, const uint8 *wkb,
					Size length, bool part_suffices)
{
	FrtPathReader reader;
	FrtSurvey row;
	FrtVerdict verdict;

	/* In the rows declined here, PostGIS may not count every vertex as the row's. */
	frt_paths_of_wkb(&reader, host, wkb, length);
	if (!frt_survey(&reader, &row) || row.census.holes > 0 || reader.has_empty ||
		reader.has_collection)
		return FRT_UNKNOWN;

	if (row.census.parts == 1 && row.first_path.nvertices == 1)
		return frt_shape_judge(shape, &row.extent);
	if (!part_suffices)
		return has_vertex(shape, row.paths, FRT_OUT) ? FRT_OUT : FRT_UNKNOWN;
	if (joins_end(shape, &row) ||
		(shape->accepts && has_vertex(shape, row.paths, FRT_IN)))
		return FRT_IN;

	verdict = judge_edges(shape, &row);
	if (verdict == FRT_OUT && reader.has_polygon && may_enclose(&row.extent, shape))
		return FRT_UNKNOWN;
	return verdict;
}
