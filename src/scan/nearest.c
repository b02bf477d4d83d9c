/*
 * nearest.c
 *	  The ordered search: best first, decoding no group before its turn.
 *
 * The queue holds batches: the children of a node, the groups of a page or the
 * entries of a group, each with a lower bound of its distance.  The operator is
 * called only for an entry whose place those bounds leave in doubt.
 *
 * Entries of equal rank leave the queue in the order of their TIDs, as a sort of the
 * table would leave them.  No page is read just for that, so at a distance of zero,
 * where thousands may tie, the order holds only among the groups decoded so far.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "layout/rows.h"
#include "record/record.h"
#include "scan/alternatives.h"
#include "scan/near_part.h"
#include "scan/scan.h"
#include "utils/float.h"

/* A rank is a distance's ordinal.  Infinity is followed by NaN, then NULL. */
#define RANK_TAKEN PG_INT64_MAX
#define RANK_NULL (RANK_TAKEN - 1)
#define RANK_NAN (RANK_TAKEN - 2)

/* Up to this size, rounding along a box's edge is within the class's tolerance. */
#define MAX_ORDINARY_SIZE 1e8

/* The low bits of a rank that a lossy class drops, of the 52 of a double's fraction. */
#define DROPPED_RANK_BITS 24

/* Exact classes have two axes.  Without the rest, most batches fit a pooled chunk. */
#define PLANE_BOXES_SIZE offsetof(FrtBoxes, high[2])

typedef enum ItemKind
{
	ITEM_NODE,
	ITEM_CHILDREN,
	ITEM_GROUPS,
	ITEM_ENTRIES,
	ITEM_MEASURED
} ItemKind;

typedef struct Visit
{
	FrtVisit visit;
	bool abandoned; /* it is being repeated, so its items no longer count */
} Visit;

typedef struct Queued
{
	pairingheap_node link;
	ItemKind kind;
	int64 rank;
	int64 tid; /* of the entry that has this rank; 0 for a node, page or group */
	Visit *visit;
} Queued;

typedef struct Batch
{
	Queued item;
	int count;
	int best;
	int64 ranks[FRT_GROUP_SIZE];
	const FrtPiece *piece;
	const FrtPieceChild *child; /* the first child, or the page */
} Batch;

typedef struct EntryBatch
{
	Batch batch;
	int g;
	uint64 slots;	 /* those in "entries" */
	FrtBoxes *boxes; /* after the entries; only an exact class keeps them */
	int64 entries[FLEXIBLE_ARRAY_MEMBER];
} EntryBatch;

/* What is left of an open page; see near_part.h.  Its kind is ITEM_GROUPS. */
typedef struct RestBatch
{
	Batch batch;
	uint64 queued[FRT_LEAF_GROUPS]; /* the slots that are not left */
} RestBatch;

typedef struct Measured
{
	Queued item;
	FrtHit hit;
	int64 ranks[FLEXIBLE_ARRAY_MEMBER]; /* for each ordering operator; then the entry */
} Measured;

/*
 * The heap puts the greatest first.  Among equal ranks, what is nearest to being
 * returned goes first.  But further ordering operators can only be compared once every
 * entry of the rank has been measured, so with those it goes last.
 */
static int
compare_items(const pairingheap_node *left, const pairingheap_node *right, void *arg)
{
	const Queued *a = (const Queued *) left;
	const Queued *b = (const Queued *) right;
	int count = ((FrtScan *) arg)->desc->numberOfOrderBys;

	if (a->rank != b->rank)
		return a->rank < b->rank ? 1 : -1;
	if (a->kind != b->kind)
		return (a->kind > b->kind) == (count == 1) ? 1 : -1;
	for (int i = 1; i < count && a->kind == ITEM_MEASURED; i++)
	{
		int64 first = ((const Measured *) a)->ranks[i];
		int64 second = ((const Measured *) b)->ranks[i];

		if (first != second)
			return first < second ? 1 : -1;
	}
	return (a->tid < b->tid) - (a->tid > b->tid);
}

static const FrtClass *
ordering_class(const FrtScan *scan)
{
	return scan->index.attributes[scan->desc->orderByData[0].sk_attno - 1].class;
}

static inline bool
is_lossy(const FrtScan *scan)
{
	return ordering_class(scan)->make_value == NULL;
}

static void *
new_item(FrtScan *scan, Size size, ItemKind kind, Visit *visit)
{
	Queued *item = MemoryContextAlloc(scan->context, size);

	*item = (Queued){.kind = kind, .visit = visit};
	return item;
}

static void
push_node(FrtScan *scan, FrtVisit node)
{
	Visit *visit = MemoryContextAlloc(scan->context, sizeof(Visit));

	*visit = (Visit){node, false};
	pairingheap_add(&scan->nearest.queue,
					new_item(scan, sizeof(Queued), ITEM_NODE, visit));
}

static inline const FrtEntry *
entry_in_slot(const FrtScan *scan, const EntryBatch *batch, int slot)
{
	Assert(batch->slots >> slot & 1);
	return frt_entry_at(&scan->index.layout, batch->entries,
						__builtin_popcountll(batch->slots & frt_low_bits(slot)));
}

/* "best" is the first slot of the least rank; move it to the one with the least TID. */
static void
break_tie(const FrtScan *scan, EntryBatch *entries)
{
	Batch *batch = &entries->batch;

	batch->item.tid = frt_entry_tid(entry_in_slot(scan, entries, batch->best));
	for (int slot = batch->best + 1; slot < batch->count; slot++)
	{
		int64 tid;

		if (likely(batch->ranks[slot] != batch->item.rank))
			continue;
		tid = frt_entry_tid(entry_in_slot(scan, entries, slot));
		if (tid < batch->item.tid)
		{
			batch->item.tid = tid;
			batch->best = slot;
		}
	}
}

/* False if nothing is left in it. */
static bool
push_batch(FrtScan *scan, Batch *batch)
{
	batch->best = frt_kernels->smallest(batch->ranks, batch->count);
	batch->item.rank = batch->ranks[batch->best];
	if (batch->item.rank == RANK_TAKEN)
		return false;
	if (batch->item.kind == ITEM_ENTRIES)
		break_tie(scan, (EntryBatch *) batch);
	pairingheap_add(&scan->nearest.queue, &batch->item.link);
	return true;
}

/* The least rank for anything of these kinds, given that for normal keys. */
static inline int64
rank_of_kinds(const FrtNearestSearch *search, uint16 kinds, double gap)
{
	int64 rank = kinds & FRT_NORMAL(0) ? frt_ordinal(gap) : RANK_NULL;

	if (unlikely(kinds & FRT_LOOSE) && (kinds & FRT_NORMAL(0)))
		rank = frt_ordinal(Max(gap - search->distance.overhang, 0.0));
	if (unlikely(kinds & FRT_ODD))
		rank = Min(rank, frt_ordinal(search->distance.odd));
	if (unlikely(kinds & FRT_EMPTY(0)))
		rank = Min(rank, frt_ordinal(search->distance.empty));
	return search->is_null ? RANK_NULL : rank;
}

/* An optional axis adds nothing to the gap of a box in which some key lacks it. */
static void
close_absent_gaps(const FrtScan *scan, FrtBoxes *boxes, uint64 chosen,
				  const uint16 *kinds, int stride)
{
	const FrtOrigin *origin = &scan->nearest.distance.origin;
	int i;

	for (int a = 2; a < origin->naxes; a++)
	{
		int column = scan->index.layout.axes[a].column;
		double inside = Max(origin->low[a], Min(0, origin->high[a]));

		for_each_bit (i, column == 0 ? 0 : chosen)
		{
			if (kinds[(Size) i * stride] & FRT_EMPTY(column))
				boxes->low[a][i] = boxes->high[a][i] = inside;
		}
	}
}

/*
 * The allowance for rounding grows with a box's size, so the rows of a lossy class
 * that tie would have gaps that differ in their last bits.  Drop those bits, which
 * keeps the gaps lower bounds.  Nodes, pages and groups go one step lower, to be opened
 * before the entries with which they tie.  That reads nothing more: the executor holds
 * a row back until it is given a bound beyond the row's true distance.
 */
static void
coarsen_gaps(double *gaps, int count, ItemKind kind)
{
	for (int i = 0; i < count; i++)
	{
		int64 rank = frt_ordinal(gaps[i]) & ~(int64) frt_low_bits(DROPPED_RANK_BITS);

		gaps[i] = frt_double(rank - (rank > 0 && kind != ITEM_ENTRIES));
	}
}

/* Rank the chosen boxes, whose kinds lie "stride" apart, and queue the batch. */
static void
rank_and_push(FrtScan *scan, Batch *batch, FrtBoxes *boxes, int count, uint64 chosen,
			  const uint16 *kinds, int stride)
{
	double gaps[FRT_GROUP_SIZE];

	if (scan->ranking != NULL)
		frt_lens_map_boxes(&scan->ranking->lens, boxes, scan->index.layout.nspatial,
						   chosen, boxes);
	else
		close_absent_gaps(scan, boxes, chosen, kinds, stride);
	frt_kernels->gaps(boxes, count, &scan->nearest.distance.origin, gaps);
	if (is_lossy(scan))
		coarsen_gaps(gaps, count, batch->item.kind);
	batch->count = count;
	for (int i = 0; i < count; i++)
		batch->ranks[i] =
			chosen >> i & 1
				? rank_of_kinds(&scan->nearest, kinds[(Size) i * stride], gaps[i])
				: RANK_TAKEN;
	for (int i = count; i % 4 != 0; i++)
		batch->ranks[i] = RANK_TAKEN;
	if (!push_batch(scan, batch))
		pfree(batch);
}

/* A slow sieve must not be asked while a page is locked. */
static inline bool
may_sift(const FrtScan *scan, ItemKind kind)
{
	return scan->sieve != NULL && (kind == ITEM_CHILDREN || !scan->sieve->is_slow);
}

static inline uint64
not_out(FrtVerdicts verdicts)
{
	return verdicts.in | verdicts.unknown;
}

static void
push_directory(FrtScan *scan, Batch *batch, const FrtDirectory *directory)
{
	uint32 chosen = frt_query_directory(&scan->query, directory);
	FrtBoxes boxes;

	if (chosen != 0 && may_sift(scan, batch->item.kind))
		chosen = not_out(
			frt_sift_directory(scan->sieve, &scan->index.layout, directory, chosen));

	for (int a = 0; a < scan->index.layout.nspatial; a++)
	{
		/* Private copies let the compiler hoist the frame's arithmetic. */
		const FrtRange frame = directory->frame[a];
		const FrtDirectory axis = {&frame,
								   directory->cells + (Size) 2 * a * directory->stride,
								   NULL, directory->stride, directory->count};

		for (int i = 0; i < axis.count; i++)
		{
			FrtRange range = frt_directory_range(&axis, 0, i);

			boxes.low[a][i] = frt_double(range.min);
			boxes.high[a][i] = frt_double(range.max);
		}
	}
	rank_and_push(scan, batch, &boxes, directory->count, chosen, directory->kinds, 1);
}

static void
expand_node(FrtScan *scan, Visit *visit)
{
	const FrtPiece *shared = frt_scan_visit(scan, &visit->visit, NULL);
	FrtPiece *piece =
		memcpy(MemoryContextAlloc(scan->context, shared->size), shared, shared->size);
	FrtVisit sibling;

	if (frt_visit_sibling(&visit->visit, piece->right, piece->last_split, &sibling))
		push_node(scan, sibling);
	for (int block = 0; block < frt_piece_blocks(piece); block++)
	{
		Batch *batch = new_item(scan, sizeof(Batch), ITEM_CHILDREN, visit);
		FrtDirectory directory = frt_piece_directory(&scan->index, piece, block);

		batch->piece = piece;
		batch->child =
			frt_piece_children(&scan->index, piece) + (Size) block * FRT_BLOCK_CELLS;
		push_directory(scan, batch, &directory);
	}
}

/* Enlarge an item to end in the strings of its entries, which start at an offset. */
static void *
with_tails(const FrtScan *scan, void *item, Size size, Size offset, int count)
{
	const FrtLayout *layout = &scan->index.layout;
	Size total = size;

	for (int i = 0; i < count; i++)
		total += frt_tail_size(layout, frt_entry_at(layout, (char *) item + offset, i));
	item = repalloc(item, total);
	for (int i = 0; i < count; i++)
		size += frt_tail_move(layout, frt_entry_at(layout, (char *) item + offset, i),
							  (uint8 *) item + size);
	return item;
}

/* Queue matches of the reader's current group. */
static void
expand_group(FrtScan *scan, const Batch *parent, const FrtPieceChild *page,
			 FrtReader *reader, uint64 slots)
{
	const FrtLayout *layout = &scan->index.layout;
	int g = reader->g;
	uint16 kinds[FRT_GROUP_SIZE];
	FrtBoxes passing;
	FrtBoxes *boxes = &passing;
	Size boxes_size = is_lossy(scan) ? 0 : PLANE_BOXES_SIZE;
	EntryBatch *batch;
	Size size;
	int next = 0;
	int slot;

	if (page->head.marks)
		slots &= ~frt_piece_hidden(parent->piece, page)[g];
	if (slots != 0 && may_sift(scan, ITEM_ENTRIES))
		slots = not_out(frt_sift_group(scan->sieve, reader, slots));
	if (slots == 0)
		return;
	size = offsetof(EntryBatch, entries) +
		   __builtin_popcountll(slots) * frt_entry_size(layout);
	batch = new_item(scan, size + boxes_size, ITEM_ENTRIES, parent->item.visit);
	frt_scan_decode(scan, reader, slots, batch->entries);
	if (scan->page_strings != NULL)
		batch = with_tails(scan, batch, size + boxes_size,
						   offsetof(EntryBatch, entries), __builtin_popcountll(slots));
	if (!is_lossy(scan))
		boxes = batch->boxes = (FrtBoxes *) ((char *) batch + size);
	batch->batch.child = page;
	batch->g = g;
	batch->slots = slots;

	if (reader->entries == NULL)
	{
		frt_group_boxes(layout, &reader->group, boxes);
		rank_and_push(scan, &batch->batch, boxes, reader->group.count, slots,
					  &reader->group.kinds, 0);
		return;
	}
	memset(boxes->low, 0, layout->nspatial * sizeof(boxes->low[0]));
	memset(boxes->high, 0, layout->nspatial * sizeof(boxes->high[0]));
	for_each_bit (slot, slots)
	{
		const FrtEntry *entry = frt_entry_at(layout, batch->entries, next++);

		kinds[slot] = entry->kinds;
		for (int a = 0; a < layout->nspatial; a++)
		{
			boxes->low[a][slot] = frt_double(entry->lanes[layout->axes[a].low]);
			boxes->high[a][slot] = frt_double(entry->lanes[layout->axes[a].high]);
		}
	}
	rank_and_push(scan, &batch->batch, boxes, FRT_GROUP_SIZE, slots, kinds, 1);
}

/* Queue the entries of an open page that are near the origin, and the rest as one. */
static void
expand_near_part(FrtScan *scan, const Batch *parent, const FrtPieceChild *page,
				 FrtReader *reader)
{
	RestBatch *rest =
		new_item(scan, sizeof(RestBatch), ITEM_GROUPS, parent->item.visit);
	FrtNearPart part;

	frt_near_part(&scan->query, &scan->nearest.distance.origin, parent->piece->frame,
				  page->head.kinds, &part);
	memset(rest->queued, 0, sizeof(rest->queued));
	for (int g = 0; g < reader->ngroups; g++)
	{
		rest->queued[g] = frt_reader_seek(reader, g, &part.query);
		expand_group(scan, parent, page, reader, rest->queued[g]);
	}
	rest->batch.piece = parent->piece;
	rest->batch.child = page;
	if (part.rest.count > 0)
		push_directory(scan, &rest->batch, &part.rest);
	else
		pfree(rest);
}

/* The first of its boxes to have a turn queues all that is left. */
static void
expand_rest(FrtScan *scan, RestBatch *rest, FrtReader *reader)
{
	for (int g = 0; g < reader->ngroups; g++)
	{
		if (rest->queued[g] != PG_UINT64_MAX)
			expand_group(scan, &rest->batch, rest->batch.child, reader,
						 frt_reader_seek(reader, g, &scan->query) & ~rest->queued[g]);
	}
	memset(rest->queued, 0xFF, sizeof(rest->queued));
}

/* Expand group g of a page, or the page itself if g is negative. */
static void
expand_page(FrtScan *scan, Batch *parent, const FrtPieceChild *page, int g)
{
	Visit *visit = parent->item.visit;
	FrtReader reader;

	if (!frt_scan_read(scan, &page->head, &reader))
	{
		visit->abandoned = true;
		push_node(scan, visit->visit);
		return;
	}

	/* The executor would meet a damaged lossy key with an error that names nothing. */
	if (g < 0 && is_lossy(scan) && scan->page_strings == NULL)
		frt_page_verify(&scan->index, scan->buffer);
	if (reader.entries != NULL && g >= 0)
		expand_rest(scan, (RestBatch *) parent, &reader);
	else if (reader.entries != NULL)
		expand_near_part(scan, parent, page, &reader);
	else if (g >= 0)
		expand_group(scan, parent, page, &reader,
					 frt_reader_seek(&reader, g, &scan->query));
	else
	{
		Batch *batch = new_item(scan, sizeof(Batch), ITEM_GROUPS, visit);

		batch->piece = parent->piece;
		batch->child = page;
		push_directory(scan, batch, &reader.leaf.directory);
	}
	LockBuffer(scan->buffer, BUFFER_LOCK_UNLOCK);
}

static void
expand_child(FrtScan *scan, Batch *batch, int i)
{
	const FrtPiece *piece = batch->piece;

	if (piece->level == 1)
		expand_page(scan, batch, &batch->child[i], -1);
	else
		push_node(scan, (FrtVisit){batch->child[i].head.pointer, piece->child_splits,
								   piece->level - 1});
}

/*
 * The operators raise an error on overflow.  The row may be dead or fail a
 * recheck, so that is left to the executor.  They hold no resources to release.
 */
static int64
rank_by_operator(ScanKey key, Datum value)
{
	MemoryContext context = CurrentMemoryContext;
	volatile double distance = INFINITY;

	PG_TRY();
	{
		distance = DatumGetFloat8(FunctionCall2Coll(&key->sk_func, key->sk_collation,
													value, key->sk_argument));
	}
	PG_CATCH();
	{
		if (geterrcode() != ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE)
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		FlushErrorState();
	}
	PG_END_TRY();
	return isnan(distance) ? RANK_NAN : frt_ordinal(distance + 0.0);
}

/* Queue the entry again, under the results of the operators themselves. */
static void
measure(FrtScan *scan, const EntryBatch *batch, int slot)
{
	IndexScanDesc desc = scan->desc;
	const FrtLayout *layout = &scan->index.layout;
	Size offset = offsetof(Measured, ranks) + desc->numberOfOrderBys * sizeof(int64);
	Size size = offset + frt_entry_size(layout);
	Measured *measured = new_item(scan, size, ITEM_MEASURED, batch->batch.item.visit);
	FrtRowSpace space;
	int64 lanes[4];
	Datum value;

	Assert(!is_lossy(scan) && layout->nspatial == 2);
	for (int a = 0; a < 2; a++)
	{
		lanes[layout->axes[a].low] = frt_ordinal(batch->boxes->low[a][slot]);
		lanes[layout->axes[a].high] = frt_ordinal(batch->boxes->high[a][slot]);
	}
	value = ordering_class(scan)->make_value(InvalidOid, lanes, &space);

	for (int i = 0; i < desc->numberOfOrderBys; i++)
	{
		ScanKey key = &desc->orderByData[i];
		bool is_null =
			(key->sk_flags & SK_ISNULL) || (scan->hit.entry->kinds & FRT_NULL(0));

		measured->ranks[i] = is_null ? RANK_NULL : rank_by_operator(key, value);
	}
	memcpy((char *) measured + offset, scan->hit.entry, frt_entry_size(layout));
	if (scan->page_strings != NULL)
		measured = with_tails(scan, measured, size, offset, 1);
	measured->hit = (FrtHit){(FrtEntry *) ((char *) measured + offset), scan->hit.slot};
	measured->item.rank = measured->ranks[0];
	measured->item.tid = frt_entry_tid(scan->hit.entry);
	pairingheap_add(&scan->nearest.queue, &measured->item.link);
}

/* Is the entry sure to come before everything that is still queued? */
static bool
is_surely_next(FrtScan *scan, const EntryBatch *batch, int slot, int64 rank)
{
	pairingheap *queue = &scan->nearest.queue;
	const FrtBoxes *boxes = batch->boxes;
	double size = (boxes->high[0][slot] - boxes->low[0][slot]) +
				  (boxes->high[1][slot] - boxes->low[1][slot]);
	double most = frt_double(rank) * (1 + 0x1p-40) + scan->nearest.distance.tolerance;

	if (scan->desc->numberOfOrderBys > 1)
		return false;
	return rank == RANK_NULL || pairingheap_is_empty(queue) ||
		   (size < MAX_ORDINARY_SIZE && most < FRT_MAX_GAP &&
			frt_ordinal(most) <= ((Queued *) pairingheap_first(queue))->rank);
}

/* The executor reorders the rows of a lossy class, given these lower bounds. */
static void
report_bounds(FrtScan *scan, int64 rank)
{
	IndexScanDesc desc = scan->desc;
	const FrtDistance *distance = &scan->nearest.distance;
	double least = frt_double(rank);

	/* An arc grows with its chord, so the queue can keep to the cheaper of the two. */
	if (distance->is_chord)
		least = 2 * asin(Min(least / 2, 1));
	least *= distance->scale;

	desc->xs_recheckorderby = is_lossy(scan);
	for (int i = 0; i < desc->numberOfOrderBys; i++)
	{
		desc->xs_orderbynulls[i] = i == 0 && rank == RANK_NULL;
		desc->xs_orderbyvals[i] = Float8GetDatum(i == 0 ? least : -INFINITY);
	}
}

static bool
offer_entry(FrtScan *scan, const EntryBatch *batch, int slot, int64 rank)
{
	scan->hit =
		(FrtHit){entry_in_slot(scan, batch, slot),
				 {batch->batch.item.visit->visit.pointer,
				  batch->batch.child->head.pointer, batch->g * FRT_GROUP_SIZE + slot}};
	if (frt_repeats_are_expected(&scan->repeats) &&
		frt_is_repeat(&scan->repeats, scan->hit.entry))
		return false;
	if (is_lossy(scan) || is_surely_next(scan, batch, slot, rank))
		return true;
	measure(scan, batch, slot);
	return false;
}

void
frt_nearest_start(FrtScan *scan)
{
	FrtNearestSearch *search = &scan->nearest;
	ScanKey key = &scan->desc->orderByData[0];
	FrtCondition condition = frt_scan_condition(scan, key, NULL);
	bool is_mine = true;

	search->queue = (pairingheap){compare_items, scan, NULL};
	search->spent = NULL;
	search->is_null =
		scan->ranking ? scan->ranking->is_null : key->sk_flags & SK_ISNULL;
	if (scan->ranking != NULL)
		search->distance = scan->ranking->distance;
	else if (search->is_null)
		memset(&search->distance, 0, sizeof(FrtDistance));
	else
		frt_measure(&condition, &search->distance);

	/* An ordered search does not divide; the first participant does it all. */
	if (scan->desc->parallel_scan != NULL)
	{
		FrtParallelScan *shared = (FrtParallelScan *) frt_parallel_area(scan->desc);

		LWLockAcquire(&shared->lock, LW_EXCLUSIVE);
		is_mine = !shared->started;
		shared->started = true;
		LWLockRelease(&shared->lock);
	}
	if (is_mine)
		push_node(scan, FRT_ROOT_VISIT);
}

bool
frt_nearest_next(FrtScan *scan)
{
	FrtNearestSearch *search = &scan->nearest;
	pairingheap *queue = &search->queue;

	while (!pairingheap_is_empty(queue))
	{
		Queued *item = (Queued *) pairingheap_remove_first(queue);
		Batch *batch = (Batch *) item;
		int64 rank = item->rank;
		int best;

		CHECK_FOR_INTERRUPTS();
		if (search->spent != NULL)
			pfree(search->spent);
		search->spent = item;
		if (item->visit->abandoned)
			continue;
		if (item->kind == ITEM_NODE)
		{
			expand_node(scan, item->visit);
			continue;
		}
		if (item->kind == ITEM_MEASURED)
			scan->hit = ((Measured *) item)->hit;
		else
		{
			best = batch->best;
			batch->ranks[best] = RANK_TAKEN;
			if (push_batch(scan, batch))
				search->spent = NULL;
			if (item->kind == ITEM_CHILDREN)
				expand_child(scan, batch, best);
			else if (item->kind == ITEM_GROUPS)
				expand_page(scan, batch, batch->child, best);
			if (item->kind != ITEM_ENTRIES ||
				!offer_entry(scan, (EntryBatch *) item, best, rank))
				continue;
		}
		frt_repeats_remember(&scan->repeats, &scan->index.layout, scan->hit.entry, 1);
		report_bounds(scan, rank);
		return true;
	}
	return false;
}

const FrtEntry *
frt_nearest_peek(FrtScan *scan)
{
	pairingheap *queue = &scan->nearest.queue;
	const EntryBatch *first =
		pairingheap_is_empty(queue) ? NULL : (EntryBatch *) pairingheap_first(queue);

	return first != NULL && first->batch.item.kind == ITEM_ENTRIES
			   ? entry_in_slot(scan, first, first->batch.best)
			   : NULL;
}
