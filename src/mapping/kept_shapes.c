/*
 * kept_shapes.c
 *	  The shared table of rows' shapes: admission, use and eviction.  See kept_shapes.h.
 *
 * A reader judges by a shape where it lies, under the shared lock of its partition of
 * the table.  So it copies nothing, and eviction, which needs that lock exclusively,
 * waits for it.  Judging one box is a short walk of the shape's tree.
 *
 * Preparing a shape costs about as much as one of PostGIS's tests, so admitting one at
 * each miss would be worse than keeping none.  Misses are counted in a small array,
 * where rows that share a slot displace each other's counts.  A row is admitted at its
 * second miss if there is room, and at its eighth if others must go for it.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "mapping/kept_shapes.h"
#include "mapping/store.h"
#include "miscadmin.h"
#include "shape/image.h"
#include "shared.h"

#define MISSES_TO_ENTER 2
#define MISSES_TO_EVICT 8

/* A slot has the low bits of a count, under the high bits of a name's hash. */
#define MISS_SLOTS 16384
#define MISS_COUNT_MASK 0xFF

/* Shares of the allowance: the most for one shape, and what an eviction frees. */
#define SHAPE_SHARE 4
#define EVICTION_SHARE 8

/*
 * A coarse shape still decides nearly every point, so many coarse shapes serve better
 * than a few exact ones.  A new shape gets a share of the room that is left, but no
 * less than a smaller share of the allowance, nor than a minimum.
 */
#define SHARE_OF_REST 32
#define LEAST_SHARE 512
#define MIN_SHAPE_BYTES 8192

/* Backends that loaded different releases of the library share this layout. */
typedef struct KeptEntry
{
	FrtKeptName name;  /* its place is the table's key */
	dsa_pointer image; /* invalid if the row has no shape */
	uint64 bytes;	   /* as counted in the total */
	int32 srid;
	bool used; /* since the last eviction; set under a shared lock */
	pg_atomic_uint64 hits;
} KeptEntry;

typedef struct CachedFile
{
	FrtStorage storage;
	bool is_gone;
} CachedFile;

static dshash_table *table;
static pg_atomic_uint32 *misses;
static bool is_out_of_memory; /* this session adds no more shapes */

static dshash_hash
hash_place(const void *pointer, size_t size, void *arg)
{
	const FrtKeptPlace *place = pointer;
	uint32 hash = murmurhash32(place->index.database) + place->index.number;

	hash = murmurhash32(hash) + (uint32) (place->distance >> 32 ^ place->distance);
	return murmurhash32(murmurhash32(hash) + (uint32) (place->tid >> 32 ^ place->tid));
}

static void
attach(void *unused)
{
	FrtShared *shared = frt_shared();
	FrtSharedShapes *shapes = frt_shared_shapes();
	dsa_area *area = frt_store_area();
	dshash_parameters parameters = {
		.key_size = sizeof(FrtKeptPlace),
		.entry_size = sizeof(KeptEntry),
		.compare_function = dshash_memcmp,
		.hash_function = hash_place,
		.tranche_id = shared->tranche,
	};

	StaticAssertStmt(sizeof(FrtKeptName) == 48, "names are compared as bytes");
	frt_dshash_copy_keys(parameters);
	LWLockAcquire(&shared->lock, LW_EXCLUSIVE);
	if (!DsaPointerIsValid(shapes->misses))
	{
		dsa_pointer slots = dsa_allocate(area, MISS_SLOTS * sizeof(pg_atomic_uint32));

		misses = dsa_get_address(area, slots);
		for (int i = 0; i < MISS_SLOTS; i++)
			pg_atomic_init_u32(&misses[i], 0);
		shapes->misses = slots;
	}
	misses = dsa_get_address(area, shapes->misses);
	table = DsaPointerIsValid(shapes->table)
				? dshash_attach(area, &parameters, shapes->table, NULL)
				: dshash_create(area, &parameters, NULL);
	shapes->table = dshash_get_hash_table_handle(table);
	LWLockRelease(&shared->lock);
}

static void
attempt(void (*action)(void *), void *argument)
{
	if (frt_area_attempt(action, argument))
		return;
	is_out_of_memory = true;
	ereport(
		LOG,
		errmsg(
			"frtree shares no more shapes from this session for lack of dynamic shared memory"));
}

bool
frt_kept_attach(void)
{
	if (!frt_store_attach())
		return false;
	if (unlikely(table == NULL) && !is_out_of_memory && frt_shared_shapes() != NULL)
		attempt(attach, NULL);
	return table != NULL;
}

static uint64
bytes_kept(void)
{
	return pg_atomic_read_u64(&frt_shared_shapes()->bytes);
}

/* The room that shapes may take between them. */
static uint64
allowance(void)
{
	uint64 cap = frt_cache_cap();
	uint64 pieces = pg_atomic_read_u64(&frt_shared()->bytes);

	return Min(cap / 2, cap - Min(pieces, cap));
}

/* The caller has the entry's lock exclusively, so nobody is judging by its image. */
static void
empty_entry(KeptEntry *entry)
{
	if (DsaPointerIsValid(entry->image))
		dsa_free(frt_store_area(), entry->image);
	Assert(bytes_kept() >= entry->bytes);
	pg_atomic_fetch_sub_u64(&frt_shared_shapes()->bytes, (int64) entry->bytes);
	entry->image = InvalidDsaPointer;
	entry->bytes = 0;
}

static void
remove_shapes(bool (*doomed)(KeptEntry *, void *), void *argument)
{
	dshash_seq_status status;

	dshash_seq_init(&status, table, true);
	for (KeptEntry *entry; (entry = dshash_seq_next(&status)) != NULL;)
	{
		if (!doomed(entry, argument))
			continue;
		empty_entry(entry);
		dshash_delete_current(&status);
	}
	dshash_seq_term(&status);
}

/* The clock algorithm's second chance. */
static bool
is_evictable(KeptEntry *entry, void *goal)
{
	bool used = entry->used;

	entry->used = false;
	return !used && bytes_kept() > *(const uint64 *) goal;
}

/* This reads the whole table, so it frees more than is asked for. */
static void
make_room(uint64 bytes)
{
	uint64 room = allowance();
	uint64 goal = room - Min(Max(room / EVICTION_SHARE, bytes), room);

	for (int pass = 0; pass < 2 && bytes_kept() + bytes > room; pass++)
		remove_shapes(is_evictable, &goal);
}

static bool
is_of_gone_file(KeptEntry *entry, void *files)
{
	const CachedFile *file =
		hash_search(files, &entry->name.place.index, HASH_FIND, NULL);

	return file != NULL && file->is_gone;
}

/* Remove the shapes of dropped indexes.  No lock is held while files are sought. */
static void
purge(void)
{
	HTAB *files = frt_create_storage_table(sizeof(CachedFile));
	dshash_seq_status entries;
	HASH_SEQ_STATUS status;

	dshash_seq_init(&entries, table, false);
	for (KeptEntry *entry; (entry = dshash_seq_next(&entries)) != NULL;)
		hash_search(files, &entry->name.place.index, HASH_ENTER, NULL);
	dshash_seq_term(&entries);

	hash_seq_init(&status, files);
	for (CachedFile *file; (file = hash_seq_search(&status)) != NULL;)
		file->is_gone = frt_storage_is_gone(&file->storage);
	remove_shapes(is_of_gone_file, files);
	hash_destroy(files);
}

FrtKeptOutcome
frt_kept_judge(const FrtKeptName *name, int32 srid, const FrtRect *box,
			   FrtVerdict *verdict)
{
	KeptEntry *entry = dshash_find(table, &name->place, false);
	FrtKeptOutcome outcome = FRT_KEPT_MISSING;

	if (entry == NULL)
		return outcome;
	if (entry->bytes > 0 && memcmp(&entry->name, name, sizeof(FrtKeptName)) == 0)
	{
		outcome =
			DsaPointerIsValid(entry->image) ? FRT_KEPT_JUDGED : FRT_KEPT_SHAPELESS;
		if (!entry->used)
			entry->used = true;
	}
	if (outcome == FRT_KEPT_JUDGED)
	{
		*verdict =
			entry->srid == srid
				? frt_image_judge(dsa_get_address(frt_store_area(), entry->image), box)
				: FRT_UNKNOWN;
		pg_atomic_fetch_add_u64(&entry->hits, 1);
	}
	dshash_release_lock(table, entry);
	return outcome;
}

/* True at a name's "due"th miss.  A race loses a count, which is harmless. */
static bool
count_miss(const FrtKeptName *name, uint32 due)
{
	uint64 hash = hash_bytes_extended((const uint8 *) name, sizeof(FrtKeptName), 0);
	pg_atomic_uint32 *slot = &misses[hash % MISS_SLOTS];
	uint32 tag = (uint32) (hash >> 32) & ~MISS_COUNT_MASK;
	uint32 seen = pg_atomic_read_u32(slot);
	uint32 count = (seen & ~MISS_COUNT_MASK) == tag ? (seen & MISS_COUNT_MASK) + 1 : 1;

	pg_atomic_write_u32(slot, count < due ? tag | count : 0);
	return count >= due;
}

static Size
usual_budget(uint64 room)
{
	uint64 rest = room - Min(bytes_kept(), room);

	return Max(Max(rest / SHARE_OF_REST, room / LEAST_SHARE), MIN_SHAPE_BYTES);
}

bool
frt_kept_admits(const FrtKeptName *name, Size size, FrtShapeBudget *budget)
{
	uint64 room = allowance();
	uint64 needed = Min(size, usual_budget(room)) + sizeof(KeptEntry);

	if (is_out_of_memory || needed > room / SHAPE_SHARE ||
		!count_miss(name,
					bytes_kept() + needed <= room ? MISSES_TO_ENTER : MISSES_TO_EVICT))
		return false;
	make_room(needed);
	*budget = (FrtShapeBudget){usual_budget(room), room / SHAPE_SHARE};
	return true;
}

typedef struct Newcomer
{
	const FrtKeptName *name;
	int32 srid;
	const FrtShape *shape;
	uint64 bytes;
	bool is_purge_due;
} Newcomer;

static void
put(void *argument)
{
	Newcomer *newcomer = argument;
	dsa_area *area = frt_store_area();
	bool found;
	KeptEntry *entry = dshash_find_or_insert(table, &newcomer->name->place, &found);
	uint64 total;

	if (found)
		empty_entry(entry);
	*entry = (KeptEntry){.name = *newcomer->name,
						 .image = InvalidDsaPointer,
						 .srid = newcomer->srid,
						 .used = true};
	pg_atomic_init_u64(&entry->hits, 0);

	/* If this fails the entry stays without bytes, and counts as missing. */
	if (newcomer->shape != NULL)
	{
		entry->image = dsa_allocate(area, frt_image_bytes(newcomer->shape));
		frt_image_write(newcomer->shape, dsa_get_address(area, entry->image));
	}
	entry->bytes = newcomer->bytes;
	total = pg_atomic_add_fetch_u64(&frt_shared_shapes()->bytes, (int64) entry->bytes);

	/* Another backend may have taken the room. */
	if (total > allowance())
	{
		empty_entry(entry);
		dshash_delete_entry(table, entry);
		return;
	}
	dshash_release_lock(table, entry);
	newcomer->is_purge_due = !found && frt_purge_is_due(newcomer->bytes, total);
}

void
frt_kept_put(const FrtKeptName *name, int32 srid, const FrtShape *shape)
{
	Newcomer newcomer = {name, srid, shape,
						 sizeof(KeptEntry) + (shape ? frt_image_bytes(shape) : 0)};

	make_room(newcomer.bytes);
	attempt(put, &newcomer);
	if (newcomer.is_purge_due)
		purge();
}

void
frt_kept_yield(void)
{
	if (frt_shared() != NULL && frt_shared_shapes() != NULL &&
		bytes_kept() > allowance() && frt_kept_attach())
		make_room(0);
}

List *
frt_kept_usage(void)
{
	List *usages = NIL;
	HTAB *totals;
	dshash_seq_status status;

	if (!frt_kept_attach())
		return NIL;
	purge();
	frt_kept_yield();

	totals = frt_create_storage_table(sizeof(FrtKeptUsage));
	dshash_seq_init(&status, table, false);
	for (KeptEntry *entry; (entry = dshash_seq_next(&status)) != NULL;)
	{
		const FrtStorage *index = &entry->name.place.index;
		FrtKeptUsage *usage;
		bool found;

		if (index->database != MyDatabaseId)
			continue;
		usage = hash_search(totals, index, HASH_ENTER, &found);
		if (!found)
		{
			*usage = (FrtKeptUsage){*index};
			usages = lappend(usages, usage);
		}
		usage->shapes += DsaPointerIsValid(entry->image);
		usage->bytes += (int64) entry->bytes;
		usage->hits += (int64) pg_atomic_read_u64(&entry->hits);
	}
	dshash_seq_term(&status);
	return usages;
}
