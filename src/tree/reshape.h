/*
 * reshape.h
 *	  Keeping nodes tight: shrinking bounds, splitting and unlinking.
 */
#ifndef FRT_RESHAPE_H
#define FRT_RESHAPE_H

#include "pages/page.h"

/*
 * Fit a classification node's bounds to its contents, split it if it is overgrown
 * or unlink it if it is empty, and do the same for its ancestors.  The caller holds
 * no buffer lock.  Each step is one record, and none is needed for correctness.
 */
extern void frt_reshape(const FrtIndex *index, FrtPointer pointer);

/* The same, but split a classification node whatever its size. */
extern void frt_force_split(const FrtIndex *index, FrtPointer pointer);

/* For other changes of the tree's shape.  Lock before any page; reshape.c says why. */
extern void frt_lock_reshaping(const FrtIndex *index);
extern void frt_unlock_reshaping(const FrtIndex *index);

#endif
