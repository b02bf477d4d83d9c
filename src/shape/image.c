/*
 * image.c
 *	  A shape as bytes that mean the same at any address.  See image.h.
 *
 * A new shape is one allocation: the FrtShape, and then an outline's arrays.  Its
 * image is a copy of that, behind the offsets of the arrays.
 */
#include "shape/image.h"

#include "shape/forms.h"

struct FrtShapeImage
{
	Size chains; /* from the start of "shape" */
	Size forks;
	Size vertices[2];
	FrtShape shape; /* its pointers mean nothing */
};

Size
frt_image_bytes(const FrtShape *shape)
{
	return offsetof(FrtShapeImage, shape) + shape->bytes;
}

void
frt_image_write(const FrtShape *shape, FrtShapeImage *image)
{
	const FrtOutline *outline = &shape->outline;
	const char *start = (const char *) shape;

	memcpy((char *) image + offsetof(FrtShapeImage, shape), shape, shape->bytes);
	if (shape->form != FRT_FORM_OUTLINE)
		return;
	Assert(outline->grid == NULL && outline->slabs == NULL);
	image->chains = (const char *) outline->chains - start;
	image->forks = (const char *) outline->forks - start;
	for (int a = 0; a < 2; a++)
		image->vertices[a] = (const char *) outline->vertices[a] - start;
}

/* Judging changes the FrtShape's counts of work, so it gets a copy of that part. */
FrtVerdict
frt_image_judge(const FrtShapeImage *image, const FrtRect *box)
{
	FrtShape shape = image->shape;
	FrtOutline *outline = &shape.outline;
	char *start = (char *) image + offsetof(FrtShapeImage, shape);

	if (shape.form == FRT_FORM_OUTLINE)
	{
		outline->chains = (FrtChain *) (start + image->chains);
		outline->forks = (FrtFork *) (start + image->forks);
		for (int a = 0; a < 2; a++)
			outline->vertices[a] = (float *) (start + image->vertices[a]);

		/* No refinement falls due, so nothing needs the host. */
		outline->boxes_due = PG_UINT32_MAX;
		outline->steps_due = PG_INT64_MAX;
		outline->host = NULL;
	}
	return frt_shape_judge(&shape, box);
}
