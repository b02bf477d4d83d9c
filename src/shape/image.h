/*
 * image.h
 *	  A shape as bytes that mean the same at any address, and that judging only reads.
 */
#ifndef FRT_IMAGE_H
#define FRT_IMAGE_H

#include "shape/shape.h"

/*
 * Backends that loaded different releases of the library share memory.  Raise this
 * in a release that changes forms.h, or what a shape may decide.
 */
#define FRT_IMAGE_VERSION 1

typedef struct FrtShapeImage FrtShapeImage;

/* The shape must not have judged anything yet, as that may add to it. */
extern Size frt_image_bytes(const FrtShape *shape);
extern void frt_image_write(const FrtShape *shape, FrtShapeImage *image);

/* As frt_shape_judge().  It neither allocates nor checks for interrupts. */
extern FrtVerdict frt_image_judge(const FrtShapeImage *image, const FrtRect *box);

#endif
