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

/* The child that grows least, or an outsized one for what dwarfs that child. */
extern FrtChild *frt_choose_child(const FrtIndex *index, FrtNode *node,
								  const FrtBounds *bounds, const double *units);

#endif
