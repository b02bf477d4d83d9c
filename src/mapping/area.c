/*
 * area.c
 *	  What the two shared tables, of pieces and of kept shapes, have in common.
 */
#include "postgres.h"

#include <sys/stat.h>

#include "common/pg_prng.h"
#include "compat.h"
#include "mapping/area.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

int frt_cache_size = FRT_DEFAULT_CACHE_SIZE;

bool
frt_area_attempt(void (*action)(void *), void *argument)
{
	MemoryContext context = MemoryContextSwitchTo(TopMemoryContext);
	ResourceOwner outer = CurrentResourceOwner;
	ResourceOwner owner = ResourceOwnerCreate(outer, "frtree cache");
	uint32 holdoff = InterruptHoldoffCount;
	volatile bool succeeded = true;

	Assert(CritSectionCount == 0);

	/* With interrupts held, no cancel can be mistaken for such a failure. */
	CurrentResourceOwner = owner;
	PG_TRY();
	{
		HOLD_INTERRUPTS();
		action(argument);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		FlushErrorState();
		HOLD_INTERRUPTS();
		LWLockReleaseAll();
		succeeded = false;
	}
	PG_END_TRY();
	InterruptHoldoffCount = holdoff;
	ResourceOwnerRelease(owner, RESOURCE_RELEASE_BEFORE_LOCKS, false, false);
	ResourceOwnerRelease(owner, RESOURCE_RELEASE_LOCKS, false, false);
	ResourceOwnerRelease(owner, RESOURCE_RELEASE_AFTER_LOCKS, false, false);
	CurrentResourceOwner = outer;
	ResourceOwnerDelete(owner);
	MemoryContextSwitchTo(context);
	return succeeded;
}

HTAB *
frt_create_storage_table(Size entry_size)
{
	HASHCTL control = {.keysize = sizeof(FrtStorage),
					   .entrysize = entry_size,
					   .hcxt = CurrentMemoryContext};

	return hash_create("frtree storage", 64, &control,
					   HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
}

/* A dropped relation's file is left empty until the next checkpoint. */
bool
frt_storage_is_gone(const FrtStorage *storage)
{
	char *path =
		frt_storage_path(storage->tablespace, storage->database, storage->number);
	struct stat facts;
	bool is_gone;

	CHECK_FOR_INTERRUPTS();
	is_gone = stat(path, &facts) != 0 || facts.st_size == 0;
	pfree(path);
	return is_gone;
}

/*
 * A purge reads the whole table.  With these odds one comes about as often as the
 * table doubles, so it adds a constant to the cost of a new entry, and the obsolete
 * entries take about as much room as the others.
 */
bool
frt_purge_is_due(uint64 added, uint64 total)
{
	return pg_prng_uint64_range(&pg_global_prng_state, 1, total) <= added;
}
