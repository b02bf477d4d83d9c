/*
 * geography.h
 *	  From a geography to its place on the unit sphere.
 */
#ifndef FRT_GEOGRAPHY_H
#define FRT_GEOGRAPHY_H

#include "opclass/space.h"

/*
 * A box that covers the geography, as its key would; for a point, no side is longer
 * than one step of a float.  Returns the kind, and fills the box only if that is
 * normal.
 */
extern uint16 frt_geography_box(const FrtIndex *index, int attribute, Datum value,
								FrtSolid *box);

#endif
