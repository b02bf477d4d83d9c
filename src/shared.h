/*
 * shared.h
 *	  The fixed shared memory, which is taken from the server's slack.
 */
#ifndef FRT_SHARED_H
#define FRT_SHARED_H

#include "lib/dshash.h"
#include "storage/lwlock.h"

#define FRT_VERSION_SLOTS 2048

/* Backends that loaded different releases of the library share this layout. */
typedef struct FrtShared
{
	LWLock lock; /* for creating the cache */
	int tranche;
	dsa_handle area;
	dshash_table_handle table;
	pg_atomic_uint64 bytes;
	pg_atomic_uint64 versions[FRT_VERSION_SLOTS];
} FrtShared;

/*
 * For the kept shapes.  It stands apart, as earlier releases made FrtShared without it.
 */
typedef struct FrtSharedShapes
{
	dshash_table_handle table; /* these two are set under FrtShared's lock */
	dsa_pointer misses;
	pg_atomic_uint64 bytes;
} FrtSharedShapes;

/* NULL, for every backend until a restart, if the server has no room for it. */
extern FrtShared *frt_shared(void);
extern FrtSharedShapes *frt_shared_shapes(void);

#endif
