/*
 * repeats.c
 *	  Returning no row twice when a search must visit a node again.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "scan/repeats.h"
#include "utils/memutils.h"

typedef struct Number
{
	uint64 value;
	char status;
} Number;

#define SH_PREFIX numbers
#define SH_ELEMENT_TYPE Number
#define SH_KEY_TYPE uint64
#define SH_KEY value
#define SH_HASH_KEY(table, key) murmurhash32(murmurhash32((key) >> 32) + (key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

void
frt_repeats_init(FrtRepeats *repeats)
{
	*repeats = (FrtRepeats){.listed = palloc(FRT_GROUP_SIZE * sizeof(int64)),
							.room = FRT_GROUP_SIZE};
}

void
frt_repeats_forget(FrtRepeats *repeats)
{
	repeats->count = 0;
	if (unlikely(frt_repeats_are_expected(repeats)))
	{
		numbers_destroy(repeats->returned);
		numbers_destroy(repeats->stale);
		repeats->returned = repeats->stale = NULL;
	}
}

void
frt_repeats_remember(FrtRepeats *repeats, const FrtLayout *layout,
					 const FrtEntry *entries, int count)
{
	const FrtLayout own_layout = *layout; /* which no store below can change */
	int64 *tids;

	if (unlikely(repeats->count + count > repeats->room))
	{
		repeats->room = 2 * (repeats->count + count);
		repeats->listed = repalloc_huge(repeats->listed, repeats->room * sizeof(int64));
	}
	tids = repeats->listed + repeats->count;
	repeats->count += count;
	for (int i = 0; i < count; i++)
		tids[i] = frt_entry_tid(frt_entry_at(&own_layout, entries, i));
}

bool
frt_repeats_expect(FrtRepeats *repeats, FrtPointer stale)
{
	bool found;

	if (!frt_repeats_are_expected(repeats))
	{
		MemoryContext context = GetMemoryChunkContext(repeats->listed);

		repeats->stale = numbers_create(context, 0, NULL);
		repeats->returned = numbers_create(context, FRT_LEAF_ENTRIES, NULL);
	}
	for (; repeats->count > 0; repeats->count--)
	{
		CHECK_FOR_INTERRUPTS();
		numbers_insert(repeats->returned, repeats->listed[repeats->count - 1], &found);
	}
	numbers_insert(repeats->stale, (uint64) stale.stamp << 32 | stale.block, &found);
	return !found;
}

bool
frt_is_repeat(const FrtRepeats *repeats, const FrtEntry *entry)
{
	Assert(frt_repeats_are_expected(repeats));
	return numbers_lookup(repeats->returned, frt_entry_tid(entry)) != NULL;
}
