/*
 * fetch.c
 *	  Fetching rows in block order.  See fetch.h.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/xact.h"
#include "executor/fetch.h"
#include "miscadmin.h"
#include "pages/heap.h"
#include "pgstat.h"
#include "port/pg_bitutils.h"
#include "utils/memutils.h"

/*
 * A batch has one of three sizes of room.  Only what is touched costs anything, and
 * malloc() keeps a block of a size that recurs, where it would give the steps of a
 * doubling back to the kernel and fault them in again for each query.
 */
#define SMALL_ROOM 64
#define MEDIUM_ROOM 4096
#define MAX_ROOM (1024 * 1024)

/* A repeated search that has read so many pages starts to recall their buffers. */
#define PAGES_TO_RECALL 1024

/* ReadRecentBuffer() does not tell the clock sweep of a use, so some reads forgo it. */
#define RECALLS_IN_A_ROW 16

/* In a hurry, a batch is this many times as large as the last. */
#define GROWTH 4

/* Below this, insertion beats a radix sort, whose digits have at most so many bits. */
#define FEW_ITEMS 32
#define DIGIT_BITS 11

/* A page's rows are prefetched when it is this near, its line pointers long before. */
#define ROWS_AHEAD 4

/* A batch has this share of work_mem, and the backlog the rest. */
#define BATCH_SHARE 4

/* Workers claim so many blocks at a time. */
#define STRETCH_BLOCKS 8
#define NO_STRETCH PG_UINT32_MAX

void
frt_fetcher_init(FrtFetcher *fetcher, FrtScan *scan)
{
	Size memory = (Size) work_mem * 1024;

	/* An item, its copy in the sort, at worst a source of its own, and its buffer. */
	Size most = memory / BATCH_SHARE /
				(2 * sizeof(FrtFetch) + sizeof(FrtSlot) + sizeof(FrtWhereabouts));

	memset(fetcher, 0, offsetof(FrtFetcher, visible));
	fetcher->scan = scan;
	fetcher->context = CurrentMemoryContext;
	fetcher->most = (int) Max(SMALL_ROOM, Min(most, MAX_ROOM));
	fetcher->backlog_memory = memory - memory / BATCH_SHARE;
	fetcher->tuple.t_tableOid = RelationGetRelid(scan->desc->heapRelation);
}

void
frt_shared_table_init(FrtSharedTable *shared)
{
	pg_atomic_init_u32(&shared->next_stretch, 0);
}

bool
frt_fetcher_is_too_late(const FrtFetcher *fetcher)
{
	return fetcher->shared != NULL &&
		   pg_atomic_read_u32(&fetcher->shared->next_stretch) == NO_STRETCH;
}

static void
end_batch(FrtFetcher *fetcher)
{
	if (fetcher->backlog != NULL)
		frt_backlog_free(fetcher->backlog);
	fetcher->backlog = NULL;
	if (BufferIsValid(fetcher->buffer))
		ReleaseBuffer(fetcher->buffer);
	fetcher->buffer = InvalidBuffer;
	fetcher->count = fetcher->nsources = fetcher->seen = 0;
	fetcher->nvisible = fetcher->next_visible = 0;
	fetcher->first_ahead = fetcher->end_ahead = 0;
}

void
frt_fetcher_reset(FrtFetcher *fetcher, bool hurry)
{
	end_batch(fetcher);
	fetcher->own_stretch = NO_STRETCH;

	/* Stretches are claimed in one pass over the table. */
	fetcher->limit = hurry && fetcher->shared == NULL ? 1 : fetcher->most;
}

void
frt_fetcher_shrink(FrtFetcher *fetcher)
{
	if (fetcher->room <= SMALL_ROOM)
		return;
	pfree(fetcher->space);
	fetcher->space = fetcher->items = NULL;
	fetcher->room = 0;
}

static pg_noinline void
enlarge(FrtFetcher *fetcher)
{
	int room = fetcher->room < SMALL_ROOM	 ? SMALL_ROOM
			   : fetcher->room < MEDIUM_ROOM ? Min(MEDIUM_ROOM, fetcher->most)
											 : fetcher->most;
	FrtFetch *space = MemoryContextAlloc(fetcher->context, 2 * room * sizeof(FrtFetch));

	if (fetcher->space != NULL)
	{
		memcpy(space, fetcher->items, fetcher->count * sizeof(FrtFetch));
		pfree(fetcher->space);
	}
	fetcher->space = fetcher->items = space;
	fetcher->room = room;
}

static pg_noinline void
add_source(FrtFetcher *fetcher, FrtSlot source)
{
	if (fetcher->nsources == fetcher->source_room)
	{
		Size size;

		fetcher->source_room = Min(Max(16, 2 * fetcher->source_room), fetcher->most);
		size = fetcher->source_room * sizeof(FrtSlot);
		fetcher->sources = fetcher->sources
							   ? repalloc(fetcher->sources, size)
							   : MemoryContextAlloc(fetcher->context, size);
	}
	fetcher->sources[fetcher->nsources++] = source;
}

static pg_noinline void
move_to_backlog(FrtFetcher *fetcher)
{
	if (fetcher->backlog == NULL)
	{
		MemoryContext outer = MemoryContextSwitchTo(fetcher->context);

		fetcher->backlog =
			frt_backlog_create(fetcher->items, fetcher->count,
							   fetcher->scan->heap_blocks, fetcher->backlog_memory);
		MemoryContextSwitchTo(outer);
	}
	frt_backlog_add(fetcher->backlog, fetcher->items, fetcher->count);
	fetcher->count = fetcher->nsources = 0;
}

bool
frt_fetcher_add(FrtFetcher *fetcher, int doubts)
{
	const FrtHit *hit = &fetcher->scan->hit;

	/* No batch is being read, and the doubts fit their bits. */
	Assert(fetcher->seen == 0 && doubts < 1 << FRT_DOUBT_BITS);
	if (unlikely(fetcher->nsources == 0 ||
				 !frt_pointer_equal(fetcher->sources[fetcher->nsources - 1].page,
									hit->slot.page)))
		add_source(fetcher, hit->slot);
	if (unlikely(fetcher->count == fetcher->room))
		enlarge(fetcher);
	fetcher->items[fetcher->count++] =
		(FrtFetch){hit->entry->block, hit->entry->offset, hit->slot.slot,
				   fetcher->nsources - 1, doubts};
	if (unlikely(fetcher->count == fetcher->most))
		move_to_backlog(fetcher);
	return fetcher->count < fetcher->limit;
}

static void
sort_few(FrtFetch *items, int count)
{
	for (int i = 1; i < count; i++)
	{
		FrtFetch item = items[i];
		int j = i;

		for (; j > 0 && items[j - 1].block > item.block; j--)
			items[j] = items[j - 1];
		items[j] = item;
	}
}

/* One stable pass of a radix sort. */
static void
sort_by_digit(const FrtFetch *items, int count, BlockNumber base, int shift, int bits,
			  FrtFetch *out)
{
	int starts[(1 << DIGIT_BITS) + 1];
	uint32 mask = (1U << bits) - 1;

	memset(starts, 0, (mask + 2) * sizeof(int));
	for (int i = 0; i < count; i++)
		starts[((items[i].block - base) >> shift & mask) + 1]++;
	for (uint32 digit = 1; digit <= mask; digit++)
		starts[digit] += starts[digit - 1];
	for (int i = 0; i < count; i++)
		out[starts[(items[i].block - base) >> shift & mask]++] = items[i];
}

/* A comparison sort of a large batch would cost as much as fetching it. */
static void
sort_many(FrtFetcher *fetcher)
{
	FrtRange blocks = FRT_EMPTY_RANGE;
	int most_bits = Min(DIGIT_BITS, pg_ceil_log2_32(fetcher->count));
	int width;
	int passes;

	for (int i = 0; i < fetcher->count; i++)
		frt_range_add(&blocks, fetcher->items[i].block);
	width = (int) pg_ceil_log2_64(blocks.max - blocks.min + 1);
	passes = (width + most_bits - 1) / most_bits;
	for (int pass = 0; pass < passes; pass++)
	{
		int bits = (width + passes - 1) / passes;
		FrtFetch *sorted =
			fetcher->space + (fetcher->items == fetcher->space ? fetcher->room : 0);

		CHECK_FOR_INTERRUPTS();
		sort_by_digit(fetcher->items, fetcher->count, blocks.min, pass * bits, bits,
					  sorted);
		fetcher->items = sorted;
	}
}

void
frt_fetcher_start(FrtFetcher *fetcher)
{
	if (fetcher->backlog != NULL)
		move_to_backlog(fetcher);
	else if (fetcher->count < FEW_ITEMS)
		sort_few(fetcher->items, fetcher->count);
	else
		sort_many(fetcher);
	fetcher->limit = (int) Min((int64) fetcher->limit * GROWTH, fetcher->most);
}

/*
 * A join comes back to the same pages again and again, and finding each in the table of
 * shared buffers would be half of its work.  A recalled buffer is only a hint: its tag
 * is checked as it is pinned.
 */
static void
start_recalling(FrtFetcher *fetcher)
{
	uint32 count =
		pg_prevpower2_32(Min(2 * (uint64) fetcher->scan->heap_blocks, fetcher->most));

	fetcher->whereabouts =
		MemoryContextAllocZero(fetcher->context, count * sizeof(FrtWhereabouts));
	fetcher->whereabouts_mask = count - 1;
}

static Buffer
recall(const FrtFetcher *fetcher, BlockNumber block)
{
	const FrtWhereabouts *known;

	if (fetcher->whereabouts == NULL)
		return InvalidBuffer;
	known = &fetcher->whereabouts[block & fetcher->whereabouts_mask];
	return known->block == block ? known->buffer : InvalidBuffer;
}

static void
pin_page(FrtFetcher *fetcher, BlockNumber block, const FrtPageAhead *page)
{
	Relation heap = fetcher->scan->desc->heapRelation;

	if (BufferIsValid(fetcher->buffer))
		ReleaseBuffer(fetcher->buffer);
	fetcher->buffer = InvalidBuffer;
	if (++fetcher->pages_read % RECALLS_IN_A_ROW != 0 && page->is_recalled &&
		ReadRecentBuffer(frt_storage(heap), MAIN_FORKNUM, block, page->hint))
	{
		pgstat_count_buffer_read(heap);
		pgstat_count_buffer_hit(heap);
		fetcher->buffer = page->hint;
		return;
	}

	fetcher->buffer = ReadBuffer(heap, block);
	if (fetcher->whereabouts == NULL && fetcher->pages_read >= PAGES_TO_RECALL &&
		fetcher->scan->keeps_pins && !RelationUsesLocalBuffers(heap))
		start_recalling(fetcher);
	if (fetcher->whereabouts != NULL)
		fetcher->whereabouts[block & fetcher->whereabouts_mask] =
			(FrtWhereabouts){block, fetcher->buffer};
}

/* Find the next page's items, and start to bring it from memory or from the device. */
static FrtPageAhead
look_ahead(FrtFetcher *fetcher)
{
	Relation heap = fetcher->scan->desc->heapRelation;
	const FrtFetch *item = &fetcher->items[fetcher->seen];
	FrtPageAhead page = {fetcher->seen, fetcher->seen + 1,
						 recall(fetcher, item->block)};
	const FrtEntry entry = {item->block, item->offset};

	/* Only a damaged index has more entries for one page than a page has rows. */
	while (page.end < fetcher->count && fetcher->items[page.end].block == item->block &&
		   page.end - page.first < MaxHeapTuplesPerPage)
		page.end++;
	fetcher->seen = page.end;
	page.is_recalled = BufferIsValid(page.hint);
	if (page.is_recalled)
		frt_prefetch_in_buffer(page.hint, &entry);
	if (page.is_recalled || fetcher->count == 1 ||
		fetcher->scan->heap_blocks < FRT_MIN_BLOCKS_TO_PREFETCH)
		return page;

	/* The kernel reads a run of blocks ahead by itself, in larger requests. */
	page.hint = frt_prefetch_line_pointer(heap, &entry);
	if (!BufferIsValid(page.hint) && effective_io_concurrency > 0 &&
		(page.first == 0 || item[-1].block + 1 != item->block))
		PrefetchBuffer(heap, MAIN_FORKNUM, item->block);
	return page;
}

/* Is the block this participant's to read?  Ask in ascending order. */
static bool
claim(FrtFetcher *fetcher, BlockNumber block)
{
	uint32 stretch = block / STRETCH_BLOCKS;
	uint32 next;

	if (fetcher->shared == NULL || stretch == fetcher->own_stretch)
		return true;
	Assert(fetcher->own_stretch == NO_STRETCH || fetcher->own_stretch < stretch);
	next = pg_atomic_read_u32(&fetcher->shared->next_stretch);
	while (next <= stretch)
	{
		if (pg_atomic_compare_exchange_u32(&fetcher->shared->next_stretch, &next,
										   stretch + 1))
		{
			fetcher->own_stretch = stretch;
			return true;
		}
	}
	return false;
}

/* Replace a batch that has been read by the backlog's next rows, if there are any. */
static bool
refill(FrtFetcher *fetcher)
{
	if (fetcher->backlog == NULL)
		return false;
	fetcher->count = frt_backlog_take(fetcher->backlog, fetcher->items,
									  Min(fetcher->room, MEDIUM_ROOM));
	fetcher->seen = fetcher->first_ahead = fetcher->end_ahead = 0;
	return fetcher->count > 0;
}

/* False at the end of the batch. */
static bool
next_page(FrtFetcher *fetcher, FrtPageAhead *next)
{
	while (fetcher->seen < fetcher->count &&
		   fetcher->end_ahead - fetcher->first_ahead < FRT_FETCH_AHEAD)
	{
		if (claim(fetcher, fetcher->items[fetcher->seen].block))
			fetcher->ahead[fetcher->end_ahead++ % FRT_FETCH_AHEAD] =
				look_ahead(fetcher);
		else
			fetcher->seen++;
	}
	if (fetcher->first_ahead == fetcher->end_ahead)
		return false;

	/*
	 * Each call prefetches the rows of the page that lies ROWS_AHEAD further on.  No
	 * call has done so for a batch's first pages, so its first call does them all.
	 */
	for (uint32 near = fetcher->first_ahead == 0 ? 0
												 : fetcher->first_ahead + ROWS_AHEAD;
		 near <= fetcher->first_ahead + ROWS_AHEAD && near < fetcher->end_ahead; near++)
	{
		const FrtPageAhead *page = &fetcher->ahead[near % FRT_FETCH_AHEAD];

		for (int i = page->first; i < page->end && BufferIsValid(page->hint); i++)
			frt_prefetch_row(page->hint,
							 &(FrtEntry){.offset = fetcher->items[i].offset});
	}
	*next = fetcher->ahead[fetcher->first_ahead++ % FRT_FETCH_AHEAD];
	return true;
}

/*
 * Find which of the items' rows the snapshot sees.  The pin then keeps them in place.
 * On an all-visible page that is each of them; but a standby's snapshot may be older
 * than the flag, and SERIALIZABLE has to lock each row.
 */
static void
read_page(FrtFetcher *fetcher, const FrtFetch *items, int count)
{
	FrtScan *scan = fetcher->scan;
	Relation heap = scan->desc->heapRelation;
	Snapshot snapshot = scan->desc->xs_snapshot;
	const FrtFetch *dead[MaxHeapTuplesPerPage];
	int ndead = 0;
	bool is_all_visible;
	Page page;

	heap_page_prune_opt(heap, fetcher->buffer);
	LockBuffer(fetcher->buffer, BUFFER_LOCK_SHARE);
	page = BufferGetPage(fetcher->buffer);
	is_all_visible = PageIsAllVisible(page) && !snapshot->takenDuringRecovery &&
					 !IsolationIsSerializable();

	fetcher->looked_up += count;
	fetcher->nvisible = fetcher->next_visible = 0;
	for (const FrtFetch *item = items; item < items + count; item++)
	{
		ItemPointerData tid;
		bool all_dead = false;

		ItemPointerSet(&tid, item->block, item->offset);
		if ((is_all_visible && item->offset <= PageGetMaxOffsetNumber(page) &&
			 ItemIdIsNormal(PageGetItemId(page, item->offset))) ||
			heap_hot_search_buffer(&tid, heap, fetcher->buffer, snapshot,
								   &fetcher->tuple, &all_dead, true))
		{
			fetcher->visible[fetcher->nvisible] = *item;
			fetcher->visible[fetcher->nvisible++].offset =
				ItemPointerGetOffsetNumber(&tid);
		}
		else if (all_dead && item->source != FRT_NO_SOURCE)
			dead[ndead++] = item;
	}
	LockBuffer(fetcher->buffer, BUFFER_LOCK_UNLOCK);

	/* This may lock an index page, which must not follow a heap page's lock. */
	for (int i = 0; i < ndead; i++)
	{
		FrtSlot slot = fetcher->sources[dead[i]->source];

		slot.slot = dead[i]->slot;
		frt_scan_note_dead(scan, slot);
	}
}

HeapTuple
frt_fetcher_next(FrtFetcher *fetcher, int *doubts)
{
	const FrtFetch *item;
	Page page;
	ItemId line;

	while (fetcher->next_visible == fetcher->nvisible)
	{
		FrtPageAhead next;

		CHECK_FOR_INTERRUPTS();
		while (!next_page(fetcher, &next))
		{
			if (refill(fetcher))
				continue;
			if (fetcher->shared != NULL)
				pg_atomic_write_u32(&fetcher->shared->next_stretch, NO_STRETCH);
			end_batch(fetcher);
			return NULL;
		}
		pin_page(fetcher, fetcher->items[next.first].block, &next);
		read_page(fetcher, fetcher->items + next.first, next.end - next.first);
	}

	item = &fetcher->visible[fetcher->next_visible++];
	page = BufferGetPage(fetcher->buffer);
	line = PageGetItemId(page, item->offset);
	fetcher->tuple.t_data = (HeapTupleHeader) PageGetItem(page, line);
	fetcher->tuple.t_len = ItemIdGetLength(line);
	ItemPointerSet(&fetcher->tuple.t_self, item->block, item->offset);
	pgstat_count_heap_fetch(fetcher->scan->index.rel);
	*doubts = item->doubts;
	return &fetcher->tuple;
}
