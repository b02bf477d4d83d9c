/*
 * versions.h
 *	  Shared counters that tell whether a node may have changed.
 *
 * A writer advances a node's counter before it changes the page, under the
 * page's exclusive lock.  That is all that writers know of the cache, so no
 * error, abort or setting of theirs can leave it stale.  Nodes share counters
 * by hash, which costs at most a needless reload.
 */
#ifndef FRT_VERSIONS_H
#define FRT_VERSIONS_H

#include "lib/dshash.h"
#include "storage/index.h"

#define FRT_VERSION_SLOTS 2048

typedef struct FrtShared
{
	LWLock lock; /* for creating the cache */
	int tranche;
	dsa_handle area;
	dshash_table_handle table;
	pg_atomic_uint64 bytes;
	pg_atomic_uint64 versions[FRT_VERSION_SLOTS];
} FrtShared;

/* NULL, for every backend until a restart, if the server has no room for it. */
extern FrtShared *frt_shared(void);

extern pg_atomic_uint64 *frt_version_slot(const FrtIndex *index, BlockNumber block);
extern void frt_version_advance(const FrtIndex *index, BlockNumber block);

#endif
