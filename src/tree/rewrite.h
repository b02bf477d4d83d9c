/*
 * rewrite.h
 *	  Replacing pages of a classification node: sealing, flushing and compacting.
 *
 * The caller holds the node's exclusive lock, and keeps it.  New pages are
 * written first, one record switches the node over, and the old pages are
 * freed last.  A failure in between only leaks pages, which VACUUM finds.
 */
#ifndef FRT_REWRITE_H
#define FRT_REWRITE_H

#include "pages/node.h"

/*
 * Each returns false, and changes nothing, if the result would not fit the
 * node's page; the node must be split first.  "heap" may be NULL.  A seal needs an
 * open page.
 */
extern bool frt_seal(const FrtIndex *index, Relation heap, FrtNode *node);
extern bool frt_flush(const FrtIndex *index, Relation heap, FrtNode *node);

/* Store the node's marks, and rewrite what is largely deleted unless a flush is due. */
extern bool frt_compact(const FrtIndex *index, FrtNode *node);

/*
 * Replace the children of a private node by new leaves with their entries.  The old
 * pages stay as they are, and the caller has locked the nodes that own them.
 */
extern bool frt_copy_pages(const FrtIndex *index, FrtNode *node);

#endif
