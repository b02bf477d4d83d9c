/*
 * derived.h
 *	  The search that is derived from a spelling and the value of its argument.
 *
 * A call that is skipped skips its error too.  So rows are judged only if they are
 * known to have the SRID that the call needs, and PostGIS is asked, each time that a
 * plan runs, what spatial_ref_sys makes of that SRID.  Whenever there is a doubt the
 * search is "blind": it returns every row, for the query's own clause to test.
 */
#ifndef FRT_DERIVED_H
#define FRT_DERIVED_H

#include "executor/plan.h"
#include "scan/scan.h"

typedef struct FrtDerived FrtDerived;

/*
 * Made in the current memory context.  With "is_estimate" it calls nothing that can
 * fail, trusts the usual definitions of SRIDs, and prepares no large shape.
 */
extern FrtDerived *frt_derived_create(const FrtIndex *index, const FrtClause *clause,
									  bool is_estimate);

/*
 * Take the value of a condition's argument.  The view is NULL if it can judge nothing,
 * and lasts until the next call.  Its shape is made by the host, and garbage is left in
 * the current memory context.
 */
extern const FrtView *frt_derived_view(FrtDerived *derived, const FrtShapeHost *host,
									   Datum value, double distance);

/*
 * Then narrow a search to the kinds of keys, and if possible the box, that may match.
 */
extern void frt_derived_constrain(const FrtDerived *derived, FrtTerm *term);

/* For a sort key instead: lower bounds of it, given the distance's origin. */
extern void frt_derived_ranking(FrtDerived *derived, Datum origin, FrtRanking *ranking);

#endif
