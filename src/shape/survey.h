/*
 * survey.h
 *	  The first reading of a shape, which finds its extent and its size.
 */
#ifndef FRT_SURVEY_H
#define FRT_SURVEY_H

#include "shape/forms.h"
#include "shape/paths.h"

/* Numbers above this are not judged: PostGIS holds boxes and distances to floats. */
#define FRT_MAX_MAGNITUDE 1e30

/* What an outline has to hold. */
typedef struct FrtCensus
{
	uint64 parts;
	uint64 holes;
	uint64 vertices;
	uint64 forks; /* but for those over the parts */
} FrtCensus;

typedef struct FrtSurvey
{
	FrtPathReader paths; /* at the start */
	FrtPath first_path;
	FrtCensus census;
	FrtRect extent;
	bool is_one_line; /* of some length, and in no collection */

	/* How the shape is to be judged; the caller sets these. */
	bool has_distance;
	bool accepts;
	double distance;
	double tolerance; /* how far the operator's errors can move the border */
} FrtSurvey;

/* False if the paths cannot be judged. */
extern bool frt_survey(FrtPathReader *reader, FrtSurvey *survey);

/*
 * If the shape is one ring of four steps along the sides of its extent, from
 * corner to corner, return how many corners it visits.  Otherwise return 0.
 */
extern int frt_corners_visited(const FrtSurvey *survey);

/* GEOS takes a ring that doubles back along two sides for the whole rectangle. */
static inline bool
frt_poses_as_rectangle(const FrtSurvey *survey)
{
	int corners = frt_corners_visited(survey);

	return corners > 0 && corners < 4;
}

/*
 * Does the path need one more vertex, a copy of its first?  That closes a ring,
 * and makes a point an edge of no length.
 */
extern bool frt_lacks_end(const FrtPath *path);

/* Count the path just read, of which so many vertices are kept. */
extern void frt_census_add(FrtCensus *census, const FrtPathReader *reader, uint32 kept);

/* No coordinate in the extent is larger, nor the sum of a point's two. */
static inline double
frt_magnitude(const FrtRect *extent)
{
	return Max(fabs(extent->low[0]), fabs(extent->high[0])) +
		   Max(fabs(extent->low[1]), fabs(extent->high[1]));
}

extern uint64 frt_tree_forks(uint64 nitems);
extern uint64 frt_census_bytes(const FrtCensus *census);

#endif
