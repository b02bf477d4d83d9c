/*
 * widen.h
 *	  Making a classification node cover a new entry.
 *
 * A node's bounds are repeated in its parent, so to widen it is to rewrite both.
 * That stops other writers at the parent, which is often the root, and spoils
 * every reader's piece of it.  So the path is first locked shared, which tells how
 * far up the change reaches, and then again, exclusively from there down.  And
 * bounds gain headroom, so that the entries that follow find a node ready.
 *
 * The records go from the top down, one for each parent and child.  After any of
 * them each node lies within its parent, so an error, a crash or a standby's
 * reader in between meets nothing worse than bounds that are wider than need be.
 */
#ifndef FRT_WIDEN_H
#define FRT_WIDEN_H

#include "pages/node.h"

/* Returns the node exclusively locked.  The caller holds no page's lock. */
extern FrtNode *frt_descend_widening(const FrtIndex *index, const FrtBounds *bounds);

#endif
