/*
 * shared.c
 *	  The fixed shared memory, which is taken from the server's slack.
 */
#include "postgres.h"

#include "compat.h"
#include "shared.h"
#include "miscadmin.h"
#include "storage/shmem.h"

/*
 * The server finds structures by name, but raises an error if it has no room for
 * one.  So a name holds only a few words, and even that may not fit: a lock table
 * that has overflowed keeps all the slack that it could get.
 *
 * The server has undone its work by the time of that error.  But raising it zeroes
 * the counts of held-off interrupts, and callers may hold buffer locks.
 */
static void *
find_anchor(const char *name, Size size, bool *found)
{
	MemoryContext context = CurrentMemoryContext;
	uint32 holdoff = InterruptHoldoffCount;
	uint32 cancel_holdoff = QueryCancelHoldoffCount;
	void *volatile anchor = NULL;

	PG_TRY();
	{
		anchor = ShmemInitStruct(name, size, found);
	}
	PG_CATCH();
	{
		if (geterrcode() != ERRCODE_OUT_OF_MEMORY)
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		FlushErrorState();
		frt_unlock_shmem_index(AddinShmemInitLock);
		InterruptHoldoffCount = holdoff;
		QueryCancelHoldoffCount = cancel_holdoff;
	}
	PG_END_TRY();
	return anchor;
}

/*
 * All backends must get the same answer, as a writer without the version counters
 * would leave the others' pieces stale.  They do: fixed shared memory is never
 * freed, so where a name and a pointer did not fit, FrtShared never will.
 */
FrtShared *
frt_shared(void)
{
	static FrtShared *shared;
	static bool attempted;
	FrtShared **anchor;
	bool found;

	if (likely(attempted))
		return shared;

	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	anchor = find_anchor("frtree", sizeof(FrtShared *), &found);
	if (anchor != NULL && !found &&
		(*anchor = ShmemAllocNoError(sizeof(FrtShared))) != NULL)
	{
		FrtShared *created = *anchor;

		created->tranche = LWLockNewTrancheId();
		LWLockInitialize(&created->lock, created->tranche);
		created->table = InvalidDsaPointer;
		pg_atomic_init_u64(&created->bytes, 0);
		for (int i = 0; i < FRT_VERSION_SLOTS; i++)
			pg_atomic_init_u64(&created->versions[i], 0);
	}
	shared = anchor != NULL ? *anchor : NULL;
	attempted = true;
	LWLockRelease(AddinShmemInitLock);

	if (shared != NULL)
		LWLockRegisterTranche(shared->tranche, "frtree");
	else
		ereport(
			LOG,
			errmsg("frtree cache is off until a restart for lack of shared memory"));
	return shared;
}

FrtSharedShapes *
frt_shared_shapes(void)
{
	static FrtSharedShapes *shapes;
	static bool attempted;
	bool found;

	if (likely(attempted))
		return shapes;

	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	shapes = find_anchor("frtree shapes", sizeof(FrtSharedShapes), &found);
	if (shapes != NULL && !found)
	{
		shapes->table = InvalidDsaPointer;
		shapes->misses = InvalidDsaPointer;
		pg_atomic_init_u64(&shapes->bytes, 0);
	}
	attempted = true;
	LWLockRelease(AddinShmemInitLock);
	return shapes;
}
