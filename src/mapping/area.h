/*
 * area.h
 *	  What the two shared tables, of pieces and of kept shapes, have in common.
 */
#ifndef FRT_AREA_H
#define FRT_AREA_H

#include "utils/hsearch.h"

#define FRT_DEFAULT_CACHE_SIZE (64 * 1024)

extern int frt_cache_size; /* kB */

static inline uint64
frt_cache_cap(void)
{
	return (uint64) frt_cache_size * 1024;
}

/* The file of an index. */
typedef struct FrtStorage
{
	Oid database;
	Oid tablespace;
	Oid number;
} FrtStorage;

/*
 * Run something that may find dynamic shared memory exhausted; false if it did.  The
 * caller holds no lightweight lock.
 */
extern bool frt_area_attempt(void (*action)(void *), void *argument);

/* A table in the current memory context, whose entries begin with an FrtStorage. */
extern HTAB *frt_create_storage_table(Size entry_size);

/* No hook sees every DROP, so this looks for the file. */
extern bool frt_storage_is_gone(const FrtStorage *storage);

/*
 * Should a table that has just grown by "added" bytes, to "total", be purged of the
 * indexes that are gone?
 */
extern bool frt_purge_is_due(uint64 added, uint64 total);

#endif
