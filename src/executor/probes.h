/*
 * probes.h
 *	  Asking PostGIS what an SRID means.
 *
 * spatial_ref_sys is a table that its owner can edit, and each backend keeps its own
 * copy of what it has read there.  Only PostGIS's functions know what is in force.
 */
#ifndef FRT_PROBES_H
#define FRT_PROBES_H

#include "lens/spelling.h"

/* The radii of curvature of a body lie between these, in its unit of length. */
typedef struct FrtRadii
{
	double least;
	double greatest;
} FrtRadii;

/* Does each transform of the spelling, from this SRID, agree with its mapping? */
extern bool frt_transforms_are_usual(Oid schema, const FrtSpelling *spelling,
									 int32 srid);

/* The distances to the equator and to a pole, on the body of a geography's SRID. */
extern void frt_measure_body(Oid schema, int32 srid, double semi_axes[2]);

/* False for a body on which PostGIS's distances cannot be trusted. */
extern bool frt_radii_of_body(const double semi_axes[2], bool takes_mean,
							  FrtRadii *radii);

#endif
