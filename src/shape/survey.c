/*
 * survey.c
 *	  Measures paths, and works out the memory that an outline of them needs.
 */
#include "shape/survey.h"

#include <math.h>

uint64
frt_tree_forks(uint64 nitems)
{
	uint64 nforks = 0;

	while (nitems > 1)
	{
		nitems = (nitems + FRT_FAN - 1) / FRT_FAN;
		nforks += nitems;
	}
	return nforks;
}

bool
frt_lacks_end(const FrtPath *path)
{
	FrtXY gap = frt_path_vertex(path, 0) - frt_path_vertex(path, path->nvertices - 1);

	return path->nvertices == 1 ||
		   (path->role != FRT_PATH_LINE && (gap[0] != 0 || gap[1] != 0));
}

void
frt_census_add(FrtCensus *census, const FrtPathReader *reader, uint32 kept)
{
	kept += frt_lacks_end(&reader->path);
	census->vertices += kept;
	census->forks += frt_tree_forks(frt_runs(kept - 1));
	if (reader->path.role == FRT_PATH_HOLE)
		census->holes++;
	else
	{
		census->parts++;
		census->forks += frt_tree_forks(reader->holes);
	}
}

uint64
frt_census_bytes(const FrtCensus *census)
{
	return sizeof(FrtShape) + (census->parts + census->holes) * sizeof(FrtChain) +
		   (census->forks + frt_tree_forks(census->parts)) * sizeof(FrtFork) +
		   (2 * census->vertices + FRT_FAN) * sizeof(float);
}

typedef struct Extent
{
	FrtXY low;
	FrtXY high;
	FrtXY sum; /* keeps any NaN, which comparisons would lose */
} Extent;

/* Vertices are taken from both ends, so that each step waits for half as many. */
static void
extend_by_path(Extent *extent, const FrtShapeHost *host, FrtPath path)
{
	Extent e = *extent;

	for (uint32 i = 0; i < (path.nvertices + 1) / 2; i++)
	{
		FrtXY a = frt_path_vertex(&path, i);
		FrtXY b = frt_path_vertex(&path, path.nvertices - 1 - i);

		if (unlikely(i % FRT_BREATH == FRT_BREATH - 1))
			host->breathe();
		e.low = least_xy(e.low, least_xy(a, b));
		e.high = greatest_xy(e.high, greatest_xy(a, b));
		e.sum += a + b;
	}
	*extent = e;
}

bool
frt_survey(FrtPathReader *reader, FrtSurvey *survey)
{
	Extent e = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}, {0, 0}};
	const FrtPath *path;

	survey->paths = *reader;
	survey->census = (FrtCensus){0};
	while ((path = frt_next_path(reader)) != NULL)
	{
		if (survey->census.parts == 0)
			survey->first_path = *path;
		extend_by_path(&e, reader->host, *path);
		frt_census_add(&survey->census, reader, path->nvertices);
	}
	survey->extent = (FrtRect){{e.low[0], e.low[1]}, {e.high[0], e.high[1]}};
	survey->is_one_line = survey->census.parts == 1 && !reader->has_polygon &&
						  !reader->has_collection && !reader->has_empty &&
						  (e.low[0] < e.high[0] || e.low[1] < e.high[1]);
	return !reader->failed && survey->census.parts > 0 &&
		   survey->census.vertices <= FRT_MAX_VERTICES && !isnan(e.sum[0] + e.sum[1]) &&
		   Min(e.low[0], e.low[1]) >= -FRT_MAX_MAGNITUDE &&
		   Max(e.high[0], e.high[1]) <= FRT_MAX_MAGNITUDE;
}

int
frt_corners_visited(const FrtSurvey *survey)
{
	const FrtPath *ring = &survey->first_path;
	uint32 visited = 0;
	int previous = 0;

	if (survey->census.vertices != 5 || ring->nvertices < 4 ||
		ring->role != FRT_PATH_SHELL)
		return 0;
	for (uint32 i = 0; i <= 4; i++)
	{
		FrtXY vertex = frt_path_vertex(ring, i % 4);
		int corner = 0;

		for (int a = 0; a < 2; a++)
		{
			if (vertex[a] == survey->extent.high[a])
				corner |= 1 << a;
			else if (vertex[a] != survey->extent.low[a])
				return 0;
		}
		if (i > 0 && (corner ^ previous) != 1 && (corner ^ previous) != 2)
			return 0;
		visited |= 1 << corner;
		previous = corner;
	}
	return __builtin_popcount(visited);
}
