/*
 * route.h
 *	  Choosing the classification node for a new entry.
 */
#ifndef FRT_ROUTE_H
#define FRT_ROUTE_H

#include "pages/node.h"

/* A guess from the mapping tree, to be confirmed under the node's lock. */
extern bool frt_look_up_node(const FrtIndex *index, const FrtBounds *bounds,
							 FrtPointer *pointer);

/* Widen a path to cover the bounds, and return its end exclusively locked. */
extern FrtNode *frt_descend_widening(const FrtIndex *index, const FrtBounds *bounds);

#endif
