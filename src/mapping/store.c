/*
 * store.c
 *	  The shared table of pieces, and its eviction.
 */
#include "postgres.h"

#include <sys/stat.h>

#include "common/hashfn.h"
#include "shared.h"
#include "mapping/store.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

typedef struct CacheEntry
{
	FrtCacheKey key;
	dsa_pointer piece; /* invalid if there was no memory for it */
	uint32 size;
	bool used; /* since the last eviction; set under a shared lock */

	/* The root's entry has the totals of its index. */
	FrtCacheCounts counts;
} CacheEntry;

typedef struct Purge
{
	const FrtCacheKey *current; /* of an index that is known to exist, or NULL */
	List *existing;				/* keys of others whose files were found */
} Purge;

int frt_cache_size = FRT_DEFAULT_CACHE_SIZE;

static dsa_area *area;
static dshash_table *table;
static bool unavailable;

static dshash_hash
hash_key(const void *pointer, size_t size, void *arg)
{
	const FrtCacheKey *key = pointer;

	return murmurhash32((uint32) key->incarnation + key->block);
}

/* Run something that may find dynamic shared memory exhausted. */
static void
attempt(void (*action)(const FrtCacheKey *, const FrtPiece *), const FrtCacheKey *key,
		const FrtPiece *piece)
{
	MemoryContext context = MemoryContextSwitchTo(TopMemoryContext);
	ResourceOwner outer = CurrentResourceOwner;
	ResourceOwner owner = ResourceOwnerCreate(outer, "frtree cache");
	uint32 holdoff = InterruptHoldoffCount;

	/* With interrupts held, no cancel can be mistaken for such a failure. */
	CurrentResourceOwner = owner;
	PG_TRY();
	{
		HOLD_INTERRUPTS();
		action(key, piece);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		FlushErrorState();
		HOLD_INTERRUPTS();
		LWLockReleaseAll();
		unavailable = true;
	}
	PG_END_TRY();
	InterruptHoldoffCount = holdoff;
	ResourceOwnerRelease(owner, RESOURCE_RELEASE_BEFORE_LOCKS, false, false);
	ResourceOwnerRelease(owner, RESOURCE_RELEASE_LOCKS, false, false);
	ResourceOwnerRelease(owner, RESOURCE_RELEASE_AFTER_LOCKS, false, false);
	CurrentResourceOwner = outer;
	ResourceOwnerDelete(owner);
	MemoryContextSwitchTo(context);

	if (unavailable)
		ereport(
			LOG,
			errmsg(
				"frtree cache is off in this session for lack of dynamic shared memory"));
}

static void
attach(const FrtCacheKey *no_key, const FrtPiece *no_piece)
{
	FrtShared *shared = frt_shared();
	dshash_parameters parameters = {
		.key_size = sizeof(FrtCacheKey),
		.entry_size = sizeof(CacheEntry),
		.compare_function = dshash_memcmp,
		.hash_function = hash_key,
		.tranche_id = shared->tranche,
	};

	frt_dshash_copy_keys(parameters);
	LWLockAcquire(&shared->lock, LW_EXCLUSIVE);
	if (DsaPointerIsValid(shared->table))
	{
		area = dsa_attach(shared->area);
		table = dshash_attach(area, &parameters, shared->table, NULL);
	}
	else
	{
		area = dsa_create(shared->tranche);
		table = dshash_create(area, &parameters, NULL);
		dsa_pin(area);
		shared->area = dsa_get_handle(area);
		shared->table = dshash_get_hash_table_handle(table);
	}
	dsa_pin_mapping(area);
	LWLockRelease(&shared->lock);
}

bool
frt_store_attach(void)
{
	if (unlikely(table == NULL) && !unavailable && frt_shared() != NULL)
		attempt(attach, NULL, NULL);
	return table != NULL && !unavailable;
}

static void
drop_piece(CacheEntry *entry)
{
	if (!DsaPointerIsValid(entry->piece))
		return;
	dsa_free(area, entry->piece);
	entry->piece = InvalidDsaPointer;
	pg_atomic_fetch_sub_u64(&frt_shared()->bytes, entry->size + sizeof(CacheEntry));
}

static void
remove_entries(bool (*doomed)(CacheEntry *, void *), void *argument)
{
	dshash_seq_status status;
	CacheEntry *entry;

	dshash_seq_init(&status, table, true);
	while ((entry = dshash_seq_next(&status)) != NULL)
	{
		if (doomed(entry, argument))
		{
			drop_piece(entry);
			dshash_delete_current(&status);
		}
	}
	dshash_seq_term(&status);
}

/* The clock algorithm's second chance. */
static bool
is_evictable(CacheEntry *entry, void *goal)
{
	bool used = entry->used;

	entry->used = false;
	return !used && pg_atomic_read_u64(&frt_shared()->bytes) > *(const uint64 *) goal;
}

static bool
is_same_storage(const FrtCacheKey *a, const FrtCacheKey *b)
{
	return a->database == b->database && a->tablespace == b->tablespace &&
		   a->storage == b->storage;
}

/* Was the entry's index dropped, or built anew? */
static bool
is_obsolete(CacheEntry *entry, void *arg)
{
	Purge *purge = arg;
	const FrtCacheKey *key = &entry->key;
	struct stat status;
	ListCell *cell;
	char *path;
	bool gone;

	if (purge->current != NULL && is_same_storage(key, purge->current))
		return key->incarnation != purge->current->incarnation;
	foreach (cell, purge->existing)
	{
		if (is_same_storage(key, lfirst(cell)))
			return false;
	}
	path = frt_storage_path(key->tablespace, key->database, key->storage);
	gone = stat(path, &status) != 0 || status.st_size == 0;
	pfree(path);

	/* Keys in the table may move, so the list has copies. */
	if (!gone)
		purge->existing = lappend(purge->existing, memcpy(palloc(sizeof(FrtCacheKey)),
														  key, sizeof(FrtCacheKey)));
	return gone;
}

/* No hook sees every DROP, so this runs whenever another index is cached. */
static void
remove_obsolete(const FrtCacheKey *current)
{
	Purge purge = {current, NIL};

	remove_entries(is_obsolete, &purge);
	list_free_deep(purge.existing);
}

static uint64
cap_in_bytes(void)
{
	return (uint64) frt_cache_size * 1024;
}

/* Takes every lock of the table. */
static void
make_room(uint64 bytes)
{
	uint64 cap = cap_in_bytes();
	uint64 goal = Min(cap - cap / 8, cap - bytes);

	for (int pass = 0;
		 pass < 2 && pg_atomic_read_u64(&frt_shared()->bytes) + bytes > cap; pass++)
		remove_entries(is_evictable, &goal);
}

static void
put(const FrtCacheKey *key, const FrtPiece *piece)
{
	uint64 bytes = piece->size + sizeof(CacheEntry);
	CacheEntry *entry;
	bool found;

	if (bytes > cap_in_bytes())
		return;
	make_room(bytes);
	entry = dshash_find_or_insert(table, key, &found);
	if (found)
		drop_piece(entry);
	else
		*entry = (CacheEntry){.key = *key, .piece = InvalidDsaPointer};

	/* If this fails the entry stays empty, and nothing is lost. */
	entry->piece = dsa_allocate(area, piece->size);
	entry->size = piece->size;
	entry->used = true;
	memcpy(dsa_get_address(area, entry->piece), piece, piece->size);

	/* Another backend may have taken the room. */
	if (pg_atomic_add_fetch_u64(&frt_shared()->bytes, bytes) > cap_in_bytes())
		drop_piece(entry);
	dshash_release_lock(table, entry);

	if (!found && key->block == FRT_ROOT.block)
		remove_obsolete(key);
}

void
frt_store_put(const FrtCacheKey *key, const FrtPiece *piece)
{
	attempt(put, key, piece);
}

bool
frt_store_get(const FrtCacheKey *key, FrtPiece *piece)
{
	CacheEntry *entry = dshash_find(table, key, false);
	bool has_piece;

	if (entry == NULL)
		return false;
	has_piece = DsaPointerIsValid(entry->piece);
	if (has_piece)
		memcpy(piece, dsa_get_address(area, entry->piece), entry->size);
	if (!entry->used)
		entry->used = true;
	dshash_release_lock(table, entry);
	return has_piece;
}

void
frt_store_count(const FrtCacheKey *key, FrtCacheCounts counts)
{
	CacheEntry *entry = dshash_find(table, key, true);

	if (entry == NULL)
		return;
	entry->counts.hits += counts.hits;
	entry->counts.misses += counts.misses;
	entry->used = true;
	dshash_release_lock(table, entry);
}

static FrtCacheUsage *
usage_for(List **usages, const FrtCacheKey *key)
{
	FrtCacheUsage *usage;
	ListCell *cell;

	foreach (cell, *usages)
	{
		usage = lfirst(cell);
		if (usage->tablespace == key->tablespace && usage->storage == key->storage)
			return usage;
	}
	usage = palloc(sizeof(FrtCacheUsage));
	*usage = (FrtCacheUsage){.tablespace = key->tablespace, .storage = key->storage};
	*usages = lappend(*usages, usage);
	return usage;
}

List *
frt_store_usage(void)
{
	List *usages = NIL;
	dshash_seq_status status;
	CacheEntry *entry;

	if (!frt_store_attach())
		return NIL;
	remove_obsolete(NULL);
	make_room(0); /* applies a lowered cap */

	dshash_seq_init(&status, table, false);
	while ((entry = dshash_seq_next(&status)) != NULL)
	{
		FrtCacheUsage *usage;

		if (entry->key.database != MyDatabaseId || !DsaPointerIsValid(entry->piece))
			continue;
		usage = usage_for(&usages, &entry->key);
		usage->entries++;
		usage->bytes += (int64) (entry->size + sizeof(CacheEntry));
		usage->counts.hits += entry->counts.hits;
		usage->counts.misses += entry->counts.misses;
	}
	dshash_seq_term(&status);
	return usages;
}
