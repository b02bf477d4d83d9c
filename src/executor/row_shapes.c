/*
 * row_shapes.c
 *	  Keeping the prepared shapes of large rows.  See row_shapes.h.
 *
 * Preparing a row costs about as much as one of PostGIS's tests, so a cache that
 * evicted at each miss would be worse than none.  A row gets a private shape at its
 * second use if there is room.  If there is none, it must have been used several
 * times since the least recent shape was last used.
 *
 * A coarse shape still decides nearly every point, so many coarse shapes serve better
 * than a few exact ones.  Each new shape gets a small share of the room that is left.
 */
#include "postgres.h"

#include <math.h>

#include "access/detoast.h"
#include "access/htup_details.h"
#include "access/transam.h"
#include "common/hashfn.h"
#include "executor/row_shapes.h"
#include "lib/ilist.h"
#include "mapping/cache.h"
#include "mapping/kept_shapes.h"
#include "miscadmin.h"
#include "record/record.h"
#include "shape/image.h"
#include "utils/memutils.h"

#define USES_TO_ENTER 2
#define USES_TO_EVICT 8

/* Shares of work_mem: for any one shape, and for the table of rows. */
#define SHAPE_SHARE 4
#define TABLE_SHARE 8

/* A new shape's share of the room that is left, and the least that it gets. */
#define SHARE_OF_REST 32
#define MIN_SHAPE_BYTES 8192

typedef struct RowKey
{
	uint64 incarnation;
	int64 tid;
	int64 distance; /* its ordinal, or -1 for none */
	uint64 xmin;
} RowKey;

/* In a memory context of its own, with its shape. */
typedef struct Prepared
{
	dlist_node link;
	RowKey key;
	FrtShapeHost host;
	FrtShape *shape; /* NULL if it can judge nothing */
	int32 srid;
	Size bytes;
	uint64 last_used;
	bool is_busy; /* still set if an error struck while the shape was changing */
} Prepared;

typedef struct Row
{
	RowKey key;
	Prepared *prepared;
	uint64 counted_from; /* the time from which it has had "uses" without a shape */
	uint32 uses;
	char status;
} Row;

#define SH_PREFIX rows
#define SH_ELEMENT_TYPE Row
#define SH_KEY_TYPE RowKey
#define SH_KEY key
#define SH_HASH_KEY(table, k)                                                          \
	murmurhash32(                                                                      \
		(uint32) ((k).incarnation + (k).tid + ((k).distance >> 32) + (k).distance))
#define SH_EQUAL(table, a, b) (memcmp(&(a), &(b), sizeof(RowKey)) == 0)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

typedef struct Cache
{
	MemoryContext context;
	MemoryContextCallback callback;
	rows_hash *rows;
	dlist_head shapes; /* the most recently used first */
	Size bytes;		   /* of those */
	uint64 clock;	   /* counts uses */
} Cache;

static Cache *cache;

static void
forget_cache(void *unused)
{
	cache = NULL;
}

static void
create_cache(void)
{
	MemoryContext context = AllocSetContextCreate(
		TopTransactionContext, "frtree row shapes", ALLOCSET_DEFAULT_SIZES);
	Cache *created = MemoryContextAllocZero(context, sizeof(Cache));

	created->context = context;
	created->rows = rows_create(context, 0, NULL);
	dlist_init(&created->shapes);
	created->callback.func = forget_cache;
	MemoryContextRegisterResetCallback(context, &created->callback);
	cache = created;
}

static Size
share_of_memory(int parts)
{
	return (Size) work_mem * 1024 / parts;
}

static Size
room_for_shapes(void)
{
	return share_of_memory(1) - share_of_memory(TABLE_SHARE);
}

static Size
budget_for_next(void)
{
	return Max((room_for_shapes() - Min(cache->bytes, room_for_shapes())) /
				   SHARE_OF_REST,
			   MIN_SHAPE_BYTES);
}

static Prepared *
least_recent(void)
{
	return dlist_tail_element(Prepared, link, &cache->shapes);
}

/* This moves other rows within the table. */
static void
evict(Prepared *prepared)
{
	rows_delete(cache->rows, prepared->key);
	dlist_delete(&prepared->link);
	cache->bytes -= prepared->bytes;
	MemoryContextDelete(prepared->host.arg);
}

/* The table doubles as it fills, and holds both arrays while it does. */
static bool
table_is_full(void)
{
	return cache->rows->members * sizeof(Row) * 4 >= share_of_memory(TABLE_SHARE);
}

/*
 * Forget the rows that are only being counted, and shapes too if they fill the table.
 */
static void
thin_table(void)
{
	rows_iterator iterator;
	Row *row;
	uint32 half = cache->rows->members / 2;

	rows_start_iterate(cache->rows, &iterator);
	while ((row = rows_iterate(cache->rows, &iterator)) != NULL)
	{
		if (row->prepared == NULL)
			rows_delete_item(cache->rows, row);
	}
	while (cache->rows->members > half && !dlist_is_empty(&cache->shapes))
		evict(least_recent());
}

static bool
deserves_shape(Row *row, Datum geometry)
{
	if (row->uses++ == 0)
		row->counted_from = cache->clock;
	if (row->uses < USES_TO_ENTER)
		return false;
	if (dlist_is_empty(&cache->shapes) ||
		cache->bytes + Min(toast_raw_datum_size(geometry), budget_for_next()) <=
			room_for_shapes())
		return true;
	if (row->uses < USES_TO_EVICT)
		return false;
	row->uses = 0;
	return least_recent()->last_used < row->counted_from;
}

/* NULL for a loose row, for which PostGIS answers partly by its stored box. */
static FrtShape *
shape_within(FrtShapeHost *host, Size most, FrtReading *reading, Datum geometry)
{
	Datum plain = PointerGetDatum(PG_DETOAST_DATUM(geometry));
	FrtShape *shape;

	if (frt_check_box(plain, 2).is_loose)
		return NULL;
	shape = frt_shape_of_geometry(host, reading, plain);
	if (shape != NULL || host->budget >= most)
		return shape;

	/* A shape cannot do without any of its parts, and an archipelago has many. */
	host->budget = most;
	return frt_shape_of_geometry(host, reading, plain);
}

static void
prepare(Row *row, Datum geometry, FrtReading *reading)
{
	MemoryContext context =
		AllocSetContextCreate(cache->context, "frtree row shape", ALLOCSET_SMALL_SIZES);
	Prepared *prepared = MemoryContextAlloc(context, sizeof(Prepared));

	*prepared = (Prepared){.key = row->key,
						   .host = frt_shape_host(context, budget_for_next()),
						   .is_busy = true};
	row->prepared = prepared;
	dlist_push_head(&cache->shapes, &prepared->link);
	prepared->srid = frt_srid_of(geometry);
	prepared->shape =
		shape_within(&prepared->host, share_of_memory(SHAPE_SHARE), reading, geometry);
}

static FrtVerdict
use(Prepared *prepared, int32 srid, const FrtRect *box)
{
	FrtVerdict verdict = FRT_UNKNOWN;

	prepared->is_busy = true;
	if (prepared->shape != NULL && prepared->srid == srid)
		verdict = frt_shape_judge(prepared->shape, box);
	prepared->is_busy = false;
	prepared->last_used = cache->clock;
	dlist_move_head(&cache->shapes, &prepared->link);

	/* A shape grows as it is used. */
	cache->bytes -= prepared->bytes;
	prepared->bytes = ((MemoryContext) prepared->host.arg)->mem_allocated;
	cache->bytes += prepared->bytes;
	while (cache->bytes > room_for_shapes())
		evict(least_recent());
	return verdict;
}

static FrtVerdict
judge_privately(RowKey key, Datum geometry, int32 srid, FrtReading *reading,
				const FrtRect *box)
{
	bool found;
	Row *row;

	if (cache == NULL)
		create_cache();
	if (table_is_full())
		thin_table();
	cache->clock++;
	row = rows_insert(cache->rows, key, &found);
	if (!found)
	{
		row->prepared = NULL;
		row->uses = 0;
	}

	if (row->prepared != NULL && row->prepared->is_busy)
	{
		evict(row->prepared);
		return FRT_UNKNOWN;
	}
	if (row->prepared == NULL && deserves_shape(row, geometry))
		prepare(row, geometry, reading);
	return row->prepared != NULL ? use(row->prepared, srid, box) : FRT_UNKNOWN;
}

static bool
has_private_shape(RowKey key)
{
	const Row *row = cache != NULL ? rows_lookup(cache->rows, key) : NULL;

	return row != NULL && row->prepared != NULL;
}

/* False if the row's writer cannot be named for good.  See row_shapes.h. */
static bool
name_writer(HeapTupleHeader tuple, uint64 *writer)
{
	TransactionId xmin = HeapTupleHeaderGetRawXmin(tuple);
	uint64 latest = U64FromFullTransactionId(ReadNextFullTransactionId()) - 1;
	uint32 age = (uint32) latest - xmin;
	uint32 may_be_running = (uint32) latest + 1 - TransactionXmin;

	Assert(TransactionIdIsNormal(TransactionXmin));
	*writer = latest - age;
	return TransactionIdIsNormal(xmin) &&
		   !(HeapTupleHeaderXminFrozen(tuple) && age < may_be_running);
}

/* False if the row has no shared shape, and is not to get one now. */
static bool
judge_by_shared(const FrtKeptName *name, Datum geometry, int32 srid,
				FrtReading *reading, const FrtRect *box, FrtVerdict *verdict)
{
	FrtKeptOutcome outcome = frt_kept_judge(name, srid, box, verdict);
	FrtShapeBudget budget;
	FrtShapeHost host;
	FrtShape *shape;
	int32 own_srid;

	if (outcome != FRT_KEPT_MISSING ||
		!frt_kept_admits(name, toast_raw_datum_size(geometry), &budget))
		return outcome == FRT_KEPT_JUDGED;

	host = frt_shape_host(CurrentMemoryContext, budget.usual);
	shape = shape_within(&host, budget.most, reading, geometry);
	own_srid = frt_srid_of(geometry);
	frt_kept_put(name, own_srid, shape);
	*verdict =
		shape != NULL && own_srid == srid ? frt_shape_judge(shape, box) : FRT_UNKNOWN;
	return true;
}

static FrtVerdict
judge_by_either(const FrtIndex *index, HeapTuple tuple, Datum geometry, int32 srid,
				FrtReading *reading, const FrtRect *box)
{
	RowKey key = {index->incarnation,
				  (int64) ItemPointerGetBlockNumber(&tuple->t_self) << 16 |
					  ItemPointerGetOffsetNumber(&tuple->t_self),
				  reading->has_distance ? frt_ordinal(fabs(reading->distance)) : -1,
				  HeapTupleHeaderGetRawXmin(tuple->t_data)};
	FrtKeptName name = {{{MyDatabaseId, frt_storage_tablespace(index->rel),
						  frt_storage_number(index->rel)},
						 FRT_IMAGE_VERSION,
						 key.tid,
						 key.distance},
						key.incarnation};
	FrtVerdict verdict;

	/* Whatever else decides how a row is read would have to be part of the key. */
	Assert(!reading->refuses_z);
	if (frt_cache_enabled && !RelationUsesLocalBuffers(index->rel) &&
		!has_private_shape(key) && frt_kept_attach() &&
		name_writer(tuple->t_data, &name.writer) &&
		judge_by_shared(&name, geometry, srid, reading, box, &verdict))
		return verdict;
	return judge_privately(key, geometry, srid, reading, box);
}

FrtVerdict
frt_row_shape_judge(const FrtIndex *index, HeapTuple tuple, Datum geometry, int32 srid,
					FrtReading *reading, const FrtRect *box)
{
	return tuple == NULL ? FRT_UNKNOWN
						 : judge_by_either(index, tuple, geometry, srid, reading, box);
}
