/*
 * thinning.h
 *	  Drops vertices from a shape that exceeds its budget.
 */
#ifndef FRT_THINNING_H
#define FRT_THINNING_H

#include "shape/survey.h"

/*
 * Choose how far a dropped vertex may lie from what is kept, and count the latter.
 * Returns 0 if the shape fits whole, and a negative number if it cannot be made to.
 */
extern double frt_choose_leeway(const FrtSurvey *survey, FrtCensus *census);

/* The vertex to keep after "kept".  A path keeps its first and its last. */
extern uint32 frt_next_kept(const FrtShapeHost *host, const FrtPath *path, uint32 kept,
							double leeway);

#endif
