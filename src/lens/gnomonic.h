/*
 * gnomonic.h
 *	  A polygon on the globe, as a shape in the plane.
 *
 * Seen from the centre of the globe, on a plane that touches it, every great circle is
 * a straight line.  So a geography polygon becomes an ordinary one, with the same
 * inside, and the shapes of the plane can judge the images of boxes.
 */
#ifndef FRT_GNOMONIC_H
#define FRT_GNOMONIC_H

#include "lens/lens.h"
#include "shape/shape.h"

typedef struct FrtGnomonic
{
	/* Unit vectors: the plane's two axes, and the point where it touches. */
	double basis[3][3];
} FrtGnomonic;

/*
 * Choose the plane for a geography, given its box and its WKB in this machine's byte
 * order, and return its shape there.  The WKB is overwritten.  NULL if the geography
 * does not lie well within a hemisphere, or frt_shape_from_wkb() declines it.
 */
extern FrtShape *frt_gnomonic_shape(FrtGnomonic *plane, const FrtShapeHost *host,
									const FrtCuboid *box, uint8 *wkb, Size length);

/* Covers the image of the box, with a margin for PostGIS's rounding on the globe. */
extern FrtRect frt_gnomonic_image(const FrtGnomonic *plane, const FrtCuboid *box);

#endif
