/*
 * refine.h
 *	  Prepares an outline further, once the work done shows that it pays.
 */
#ifndef FRT_REFINE_H
#define FRT_REFINE_H

#include "shape/forms.h"

/* Set "boxes_due" and "steps_due" of a new outline. */
extern void frt_plan_refinements(FrtOutline *outline, uint32 nvertices);

/* Call these when the counts run out.  They do nothing if the budget is spent. */
extern void frt_refine_grid(FrtShape *shape);
extern void frt_add_slabs(FrtShape *shape);

#endif
