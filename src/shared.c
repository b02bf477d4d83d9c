/*
 * shared.c
 *	  The fixed shared memory, which is taken from the server's slack.
 */
#include "postgres.h"

#include "shared.h"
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
