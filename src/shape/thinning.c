/*
 * thinning.c
 *	  Replaces stretches of a path by their chords.
 *
 * A stretch goes if all of it is within the leeway of its chord.  It can then be
 * slid onto the chord without leaving that neighbourhood, so every winding number
 * outside stays as it was.  And since it runs from one end of the chord to the
 * other, all of the chord is within the leeway of it.  A box that is padded by the
 * leeway therefore gets no verdict that the whole path would deny it.
 */
#include "shape/thinning.h"

#include <math.h>

/* Each try reads the whole shape, and they are bounded to keep the time linear. */
#define MAX_TRIES 6

/* A first guess, from coastlines: a chord is so many times as long as the leeway. */
#define CHORD_PER_LEEWAY 16

/* A vertex, with its share of the forks above it. */
#define BYTES_PER_VERTEX                                                               \
	(2.0 * sizeof(float) + sizeof(FrtFork) / (FRT_FAN * (FRT_FAN - 1.0)))

static inline double
dot(FrtXY a, FrtXY b)
{
	return a[0] * b[0] + a[1] * b[1];
}

static bool
follows_chord(const FrtShapeHost *host, const FrtPath *path, uint32 first, uint32 last,
			  double leeway)
{
	FrtXY start = frt_path_vertex(path, first);
	FrtXY chord = frt_path_vertex(path, last) - start;
	FrtXY scaled = chord / Max(dot(chord, chord), leeway * leeway);

	for (uint32 i = first + 1; i < last; i++)
	{
		FrtXY offset = frt_path_vertex(path, i) - start;
		double share = dot(offset, scaled);

		if (unlikely(i % FRT_BREATH == 0))
			host->breathe();
		share = Max(share, 0);
		offset -= chord * Min(share, 1);
		if (dot(offset, offset) > leeway * leeway)
			return false;
	}
	return true;
}

/* The stretches tried grow by half, so a vertex is read fewer than five times. */
uint32
frt_next_kept(const FrtShapeHost *host, const FrtPath *path, uint32 kept, double leeway)
{
	uint32 next = kept + 1;

	Assert(kept < path->nvertices && leeway > 0);
	while (next < path->nvertices - 1)
	{
		uint32 further = Min(next + (next - kept + 1) / 2, path->nvertices - 1);

		if (!follows_chord(host, path, kept, further, leeway))
			break;
		next = further;
	}
	return next;
}

static FrtCensus
count_thinned(const FrtSurvey *survey, double leeway)
{
	FrtPathReader reader = survey->paths;
	FrtCensus census = {0};
	const FrtPath *path;

	while ((path = frt_next_path(&reader)) != NULL)
	{
		uint32 kept = 1;

		for (uint32 i = 0; i < path->nvertices - 1; kept++)
			i = frt_next_kept(reader.host, path, i, leeway);
		frt_census_add(&census, &reader, kept);
	}
	return census;
}

/* Returns the bytes for the paths' ends alone, and estimates their length. */
static uint64
measure_paths(const FrtSurvey *survey, double *length)
{
	FrtPathReader reader = survey->paths;
	FrtCensus census = {0};
	const FrtPath *path;

	*length = 0;
	while ((path = frt_next_path(&reader)) != NULL)
	{
		for (uint32 i = 1; i < path->nvertices; i++)
		{
			FrtXY edge = frt_path_vertex(path, i) - frt_path_vertex(path, i - 1);

			if (unlikely(i % FRT_BREATH == 0))
				reader.host->breathe();
			*length += fabs(edge[0]) + fabs(edge[1]);
		}
		frt_census_add(&census, &reader, Min(path->nvertices, 2));
	}
	return frt_census_bytes(&census);
}

/*
 * The vertices kept are taken to be inversely proportional to the leeway.  Smooth
 * paths lose fewer than that, so each try that fails goes further than the last.
 */
double
frt_choose_leeway(const FrtSurvey *survey, FrtCensus *census)
{
	uint64 budget = survey->paths.host->budget;
	double chosen = -1;
	double length;
	double leeway;
	uint64 least;

	*census = survey->census;
	if (frt_census_bytes(census) <= budget)
		return 0;
	least = measure_paths(survey, &length);
	if (least >= budget)
		return -1;

	leeway = length * BYTES_PER_VERTEX / (double) (budget - least) / CHORD_PER_LEEWAY;
	for (int tries = 1; tries <= MAX_TRIES; tries++)
	{
		FrtCensus thinned;
		double fill;

		leeway = Max(leeway, survey->tolerance);
		thinned = count_thinned(survey, leeway);
		fill =
			(double) (frt_census_bytes(&thinned) - least) / (double) (budget - least);
		if (fill <= 1)
		{
			chosen = leeway;
			*census = thinned;
		}
		if (chosen > 0 && (fill > 0.4 || tries > 1))
			break;
		leeway *= fill * (0.25 + tries * tries);
	}
	return chosen;
}
