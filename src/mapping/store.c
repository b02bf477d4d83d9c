/*
 * store.c
 *	  The shared table of pieces, and its eviction.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "shared.h"
#include "mapping/store.h"
#include "miscadmin.h"

/* Backends that loaded different releases of the library share this layout. */
typedef struct CacheEntry
{
	FrtCacheKey key;
	dsa_pointer piece; /* invalid if there was no memory for it */
	uint32 size;
	bool used; /* since the last eviction; set under a shared lock */

	/* The root's entry has the totals of its index. */
	pg_atomic_uint64 hits;
	pg_atomic_uint64 misses;
} CacheEntry;

typedef struct CachedFile
{
	FrtStorage storage;
	bool is_gone;
	bool has_root;
	uint64 incarnation; /* of the root, which is the latest to have been read */
} CachedFile;

typedef struct Totals
{
	FrtStorage storage;
	FrtCacheUsage usage;
} Totals;

static dsa_area *area;
static dshash_table *table;
static bool unavailable;

/* The table ignores incarnations, so that a new build's pieces replace the old. */
static dshash_hash
hash_key(const void *pointer, size_t size, void *arg)
{
	const FrtCacheKey *key = pointer;

	return murmurhash32(murmurhash32(murmurhash32(key->database) + key->storage) +
						key->block);
}

static int
compare_keys(const void *left, const void *right, size_t size, void *arg)
{
	const FrtCacheKey *a = left;
	const FrtCacheKey *b = right;

	return a->block != b->block || a->storage != b->storage ||
		   a->database != b->database || a->tablespace != b->tablespace;
}

static void
attempt(void (*action)(void *), void *argument)
{
	if (frt_area_attempt(action, argument))
		return;
	unavailable = true;
	ereport(
		LOG,
		errmsg(
			"frtree cache is off in this session for lack of dynamic shared memory"));
}

static void
attach(void *unused)
{
	FrtShared *shared = frt_shared();
	dshash_parameters parameters = {
		.key_size = sizeof(FrtCacheKey),
		.entry_size = sizeof(CacheEntry),
		.compare_function = compare_keys,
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
		attempt(attach, NULL);
	return table != NULL && !unavailable;
}

dsa_area *
frt_store_area(void)
{
	Assert(table != NULL);
	return area;
}

static void
drop_piece(CacheEntry *entry)
{
	if (!DsaPointerIsValid(entry->piece))
		return;
	dsa_free(area, entry->piece);
	entry->piece = InvalidDsaPointer;
	Assert(pg_atomic_read_u64(&frt_shared()->bytes) >=
		   entry->size + sizeof(CacheEntry));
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

static void *
find_storage(HTAB *storages, const FrtCacheKey *key, HASHACTION action, bool *found)
{
	return hash_search(storages,
					   &(FrtStorage){key->database, key->tablespace, key->storage},
					   action, found);
}

/* Was the entry's index dropped, or built anew in the same file? */
static bool
is_obsolete(CacheEntry *entry, void *files)
{
	const CachedFile *file = find_storage(files, &entry->key, HASH_FIND, NULL);

	return file != NULL &&
		   (file->is_gone ||
			(file->has_root && file->incarnation != entry->key.incarnation));
}

/* No lock is held while files are sought; at worst a good piece is read again. */
static void
remove_obsolete(void)
{
	HTAB *files = frt_create_storage_table(sizeof(CachedFile));
	dshash_seq_status entries;
	HASH_SEQ_STATUS status;
	CacheEntry *entry;
	CachedFile *file;

	dshash_seq_init(&entries, table, false);
	while ((entry = dshash_seq_next(&entries)) != NULL)
	{
		bool found;

		file = find_storage(files, &entry->key, HASH_ENTER, &found);
		if (!found)
			file->has_root = false;
		if (entry->key.block == FRT_ROOT.block)
		{
			file->has_root = true;
			file->incarnation = entry->key.incarnation;
		}
	}
	dshash_seq_term(&entries);

	hash_seq_init(&status, files);
	while ((file = hash_seq_search(&status)) != NULL)
		file->is_gone = frt_storage_is_gone(&file->storage);
	remove_entries(is_obsolete, files);
	hash_destroy(files);
}

/* Takes every lock of the table. */
static void
make_room(uint64 bytes)
{
	uint64 cap = frt_cache_cap();
	uint64 goal = Min(cap - cap / 8, cap - bytes);

	for (int pass = 0;
		 pass < 2 && pg_atomic_read_u64(&frt_shared()->bytes) + bytes > cap; pass++)
		remove_entries(is_evictable, &goal);
}

typedef struct Newcomer
{
	const FrtCacheKey *key;
	const FrtPiece *piece;
	bool is_purge_due;
} Newcomer;

static void
put(void *argument)
{
	Newcomer *newcomer = argument;
	const FrtCacheKey *key = newcomer->key;
	const FrtPiece *piece = newcomer->piece;
	uint64 bytes = piece->size + sizeof(CacheEntry);
	CacheEntry *entry;
	uint64 total;
	bool found;

	if (bytes > frt_cache_cap())
		return;
	make_room(bytes);
	entry = dshash_find_or_insert(table, key, &found);
	if (found)
		drop_piece(entry);
	if (!found || entry->key.incarnation != key->incarnation)
	{
		*entry = (CacheEntry){.key = *key, .piece = InvalidDsaPointer};
		pg_atomic_init_u64(&entry->hits, 0);
		pg_atomic_init_u64(&entry->misses, 0);
	}

	/* If this fails the entry stays empty, and nothing is lost. */
	entry->piece = dsa_allocate(area, piece->size);
	entry->size = piece->size;
	entry->used = true;
	memcpy(dsa_get_address(area, entry->piece), piece, piece->size);

	/* Another backend may have taken the room. */
	total = pg_atomic_add_fetch_u64(&frt_shared()->bytes, bytes);
	if (total > frt_cache_cap())
		drop_piece(entry);
	dshash_release_lock(table, entry);
	newcomer->is_purge_due = !found && frt_purge_is_due(bytes, total);
}

void
frt_store_put(const FrtCacheKey *key, const FrtPiece *piece)
{
	Newcomer newcomer = {key, piece};

	attempt(put, &newcomer);
	if (newcomer.is_purge_due)
		remove_obsolete();
}

bool
frt_store_get(const FrtCacheKey *key, FrtPiece *piece)
{
	CacheEntry *entry = dshash_find(table, key, false);
	bool has_piece;

	if (entry == NULL)
		return false;
	has_piece =
		DsaPointerIsValid(entry->piece) && entry->key.incarnation == key->incarnation;
	Assert(!has_piece || entry->size <= sizeof(FrtPieceBuffer));
	if (has_piece)
		memcpy(piece, dsa_get_address(area, entry->piece), entry->size);
	if (!entry->used)
		entry->used = true;
	dshash_release_lock(table, entry);
	return has_piece;
}

/* Every scan ends here, so the lock is shared. */
void
frt_store_count(const FrtCacheKey *key, FrtCacheCounts counts)
{
	CacheEntry *entry = dshash_find(table, key, false);

	if (entry == NULL)
		return;
	if (counts.hits > 0)
		pg_atomic_fetch_add_u64(&entry->hits, (int64) counts.hits);
	if (counts.misses > 0)
		pg_atomic_fetch_add_u64(&entry->misses, (int64) counts.misses);
	if (!entry->used)
		entry->used = true;
	dshash_release_lock(table, entry);
}

List *
frt_store_usage(void)
{
	List *usages = NIL;
	HTAB *totals;
	dshash_seq_status status;
	CacheEntry *entry;

	if (!frt_store_attach())
		return NIL;
	remove_obsolete();
	make_room(0); /* applies a lowered cap */

	totals = frt_create_storage_table(sizeof(Totals));
	dshash_seq_init(&status, table, false);
	while ((entry = dshash_seq_next(&status)) != NULL)
	{
		FrtCacheUsage *usage;
		bool found;

		if (entry->key.database != MyDatabaseId || !DsaPointerIsValid(entry->piece))
			continue;
		usage =
			&((Totals *) find_storage(totals, &entry->key, HASH_ENTER, &found))->usage;
		if (!found)
		{
			*usage = (FrtCacheUsage){entry->key.tablespace, entry->key.storage};
			usages = lappend(usages, usage);
		}
		usage->entries++;
		usage->bytes += (int64) (entry->size + sizeof(CacheEntry));
		usage->counts.hits += pg_atomic_read_u64(&entry->hits);
		usage->counts.misses += pg_atomic_read_u64(&entry->misses);
	}
	dshash_seq_term(&status);
	return usages;
}
