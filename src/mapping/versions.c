/*
 * versions.c
 *	  The one fixed piece of shared memory, taken from the server's slack.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "mapping/versions.h"
#include "miscadmin.h"
#include "storage/shmem.h"

FrtShared *
frt_shared(void)
{
	static FrtShared *shared;
	static bool attempted;
	FrtShared **anchor;
	bool found;

	if (likely(attempted))
		return shared;

	/* Asking for only a pointer by name lets the real allocation fail softly. */
	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	anchor = ShmemInitStruct("frtree", sizeof(FrtShared *), &found);
	if (!found && (*anchor = ShmemAllocNoError(sizeof(FrtShared))) != NULL)
	{
		FrtShared *created = *anchor;

		created->tranche = LWLockNewTrancheId();
		LWLockInitialize(&created->lock, created->tranche);
		created->table = InvalidDsaPointer;
		pg_atomic_init_u64(&created->bytes, 0);
		for (int i = 0; i < FRT_VERSION_SLOTS; i++)
			pg_atomic_init_u64(&created->versions[i], 0);
	}
	shared = *anchor;
	attempted = true;
	LWLockRelease(AddinShmemInitLock);

	if (shared != NULL)
		LWLockRegisterTranche(shared->tranche, "frtree");
	return shared;
}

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
