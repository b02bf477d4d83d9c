/*
 * predicate.h
 *	  Predicate locks for SERIALIZABLE, on the ground that a search covers.
 *
 * Inserts go to a node's buffer, so the least page that a search could lock is a
 * node, with tens of thousands of entries.  But a predicate lock need not name a
 * real page.  The plane is ruled into fixed grids, each four times as coarse as
 * the last, and every cell has a number.  A search locks the cells of its window
 * in one grid, and an insert checks the cells of its key in all of them.  A key
 * that matches has a point in the window, and both name the cell of that point.
 *
 * The search locks before it reads, and the insert checks after it has written, so
 * either the insert finds the lock or the search finds the entry; the heap then
 * reports the conflict.  Cells have no tie to the tree, so splits copy nothing.
 *
 * A search that no small window bounds locks the nodes that it visits instead.
 * Inserts therefore check their node too (tree/insert.c).
 */
#ifndef FRT_PREDICATE_H
#define FRT_PREDICATE_H

#include "codec/query.h"
#include "pages/index.h"
#include "utils/snapshot.h"

/* A key whose width and height add up to more conflicts with any lock on cells. */
#define FRT_LARGEST_IN_CELLS 0x1p33

/*
 * Call this before reading anything for a finished query, with no lightweight lock
 * held.  If it returns false, the search must lock each node before it visits it.
 */
extern bool frt_predicate_lock(const FrtIndex *index, const FrtQuery *query,
							   Snapshot snapshot);

/* Call this once the entry is in the tree. */
extern void frt_predicate_check(const FrtIndex *index, const FrtEntry *entry);

#endif
