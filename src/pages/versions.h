/*
 * versions.h
 *	  Shared counters that tell whether a node may have changed.
 *
 * A writer advances a node's counter before it changes the page, under the
 * page's exclusive lock.  Nothing else invalidates the cache, so no
 * error, abort or setting of a writer can leave it stale.  Nodes share
 * counters by hash, which costs at most a needless reload.
 */
#ifndef FRT_VERSIONS_H
#define FRT_VERSIONS_H

#include "pages/index.h"

extern pg_atomic_uint64 *frt_version_slot(const FrtIndex *index, BlockNumber block);
extern void frt_version_advance(const FrtIndex *index, BlockNumber block);

#endif
