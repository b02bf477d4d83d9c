/*
 * outline.h
 *	  Prepares a shape in the general form.
 */
#ifndef FRT_OUTLINE_H
#define FRT_OUTLINE_H

#include "shape/forms.h"
#include "shape/paths.h"

/* What an outline has to hold. */
typedef struct FrtCensus
{
	uint64 parts;
	uint64 holes;
	uint64 vertices;
	uint64 forks;
} FrtCensus;

/* What a first reading finds, and how the shape is to be judged. */
typedef struct FrtSurvey
{
	FrtPathReader paths; /* at the start */
	FrtPath first_path;
	FrtCensus census;
	FrtRect extent;
	bool has_distance;
	bool accepts;
	double distance;
	double tolerance; /* how far the operator's errors can move the border */
} FrtSurvey;

/* Fills in all but the last four fields.  False if the paths cannot be judged. */
extern bool frt_survey(FrtPathReader *reader, FrtSurvey *survey);

/* Sets the form, the bytes and the outline.  NULL if there is no room. */
extern FrtShape *frt_make_outline(const FrtSurvey *survey);

/* Numbers above this are not judged: PostGIS holds boxes and distances to floats. */
#define FRT_MAX_MAGNITUDE 1e30

#endif
