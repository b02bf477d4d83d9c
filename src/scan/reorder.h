/*
 * reorder.h
 *	  Putting the rows of an index-only scan of a lossy class in their true order.
 *
 * A lossy key gives only a lower bound of a row's distance.  For an index scan the
 * executor then calls the operator on each row, and holds the row back until no later
 * bound can be less.  It refuses to for an index-only scan.  But an index that includes
 * its key's column has the value that the operator needs, so it does the same itself.
 *
 * Only rows that the snapshot sees are added.  So the operator meets no value that the
 * executor would not have shown it, and no row is removed while it waits.
 */
#ifndef FRT_REORDER_H
#define FRT_REORDER_H

#include "access/relscan.h"

typedef struct FrtReorder FrtReorder;

/* NULL unless this scan must be reordered, and can be. */
extern FrtReorder *frt_reorder_create(IndexScanDesc desc, MemoryContext context);
extern void frt_reorder_reset(FrtReorder *reorder);

/* Hold back the row, with its xs_hitup and its lower bound, that "desc" has. */
extern void frt_reorder_add(FrtReorder *reorder, IndexScanDesc desc);

/* No more rows will be added. */
extern void frt_reorder_finish(FrtReorder *reorder);
extern bool frt_reorder_is_finished(const FrtReorder *reorder);

/* Put the nearest row in "desc", if none that is yet to be added can be nearer. */
extern bool frt_reorder_take(FrtReorder *reorder, IndexScanDesc desc);

#endif
