/*
 * versions.c
 *	  Finding and advancing a node's counter.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "shared.h"
#include "pages/versions.h"
#include "miscadmin.h"

/* The tablespace is left out, as a database can move away and back. */
pg_atomic_uint64 *
frt_version_slot(const FrtIndex *index, BlockNumber block)
{
	uint32 hash = murmurhash32(murmurhash32(frt_storage_number(index->rel)) + block);

	return &frt_shared()->versions[(hash + MyDatabaseId) % FRT_VERSION_SLOTS];
}

void
frt_version_advance(const FrtIndex *index, BlockNumber block)
{
	if (!RelationUsesLocalBuffers(index->rel) && frt_shared() != NULL)
		pg_atomic_fetch_add_u64(frt_version_slot(index, block), 1);
}
