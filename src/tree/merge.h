/*
 * merge.h
 *	  Merging sparse nodes, under the searches that are running.
 *
 * A search works from an old copy of a parent, and comes to its children at any later
 * time and in any order.  Entries that moved from one child to another would be
 * missed, or met twice.  So none moves.  Two siblings are copied into a new node, and
 * one record puts that in their place and marks both as removed.  A removed node is
 * frozen: it keeps its children, their pages and its right link, until sweep.c finds
 * that no snapshot is old enough to lead to it.
 *
 * 1. A search reads a parent once, before that record or after it.  So it learns of
 *	  the two old nodes or of the new one, and never of both.  A right link leads only
 *	  to nodes that splits have made since the parent was read, so never to the new
 *	  node.  Cached pieces are spoilt by the record as by any other.
 *
 * 2. The old nodes have every entry that was there when such a search began.  Later
 *	  ones belong to rows that its snapshot does not see.  An exclusion check sees such
 *	  rows, but their writers make the same check later, and find its own.
 *
 * 3. No entry is added to a removed node.  An insert tests the mark under the node's
 *	  lock, and the merge holds that lock from its copying until its record.
 *
 * 4. Later VACUUMs do not delete from a removed node, so it may name rows that are
 *	  gone.  That is as if the search had copied those TIDs early: a new owner of one is
 *	  too young for the snapshot.  But the visibility map must not vouch for them.  A
 *	  parallel worker can be handed such a node after the VACUUM has come and gone, and
 *	  so a visit to a removed node revokes the search's guard (scan/guard.h).
 *
 * 5. A merged inner node shares its children with the two old ones.  It counts their
 *	  splits on from the higher of the two counters, so a search that comes through
 *	  either old node still notices each later split.
 *
 * 6. Inserts check the new node for predicate locks, and a search may lock an old one
 *	  only after the merge.  But it had locked their parent by then, so the parent's
 *	  locks go to the new node too.
 *
 * 7. The new leaves are written first, and until the record nothing points to them.
 *	  A removed node is freed before its pages are.  So a failure between any two
 *	  records leaves a valid tree, and pages that the next VACUUM frees.
 *
 * 8. A standby's searches are covered if it sends feedback.  Otherwise one may find a
 *	  page reused.  By that order it then finds the node reused as well, and is
 *	  cancelled as for a conflict with recovery.
 *
 * The libraries that know only format 1 would free a removed node's pages at once, and
 * their check would pass over its entries.  So nodes of that format are never merged.
 */
#ifndef FRT_MERGE_H
#define FRT_MERGE_H

#include "pages/index.h"

/*
 * Only for VACUUM, after its deletions: a bulk deletion must not run beside a merge,
 * which would copy entries out of its way.  The caller holds no buffer lock.
 */
extern void frt_merge_sparse_nodes(const FrtIndex *index);

#endif
