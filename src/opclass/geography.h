/*
 * geography.h
 *	  From a geography to its place on the unit sphere, and from arcs to metres.
 */
#ifndef FRT_GEOGRAPHY_H
#define FRT_GEOGRAPHY_H

#include "opclass/space.h"

#define FRT_EARTH_SRID 4326

/*
 * How much less than the true arc PostGIS may find, in radians.  It decides whether
 * a point lies on an edge by cosines, which tell no angle below 2e-8 from zero.
 */
#define FRT_ARC_SLACK 3e-8

/*
 * A box that covers the geography, as its key would; for a point, no side is longer
 * than one step of a float.  Returns the kind, and fills the box only if that is
 * normal.
 */
extern uint16 frt_geography_box(const FrtIndex *index, int attribute, Datum value,
								FrtSolid *box);

/*
 * The same from GiST's compress function, for no index; false unless the kind is
 * normal. The box is not exact if it has had to span the globe from pole to pole.
 */
extern bool frt_geography_box_by(FmgrInfo *compress, Datum value, FrtSolid *box,
								 bool *is_exact);

/*
 * PostGIS widens a box by the angle that some metres make on the Earth, whatever the
 * SRID.  This is the factor for those metres that makes up for a smaller body, or 1.
 */
extern double frt_body_stretch(Oid family, Oid type, int32 srid);

/*
 * A chord of the unit sphere that is sure to span so many metres on the value's body.
 */
extern double frt_geography_padding(const FrtIndex *index, int attribute, Datum value,
									double metres);

#endif
