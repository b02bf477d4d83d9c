/*
 * insert.c
 *	  Filing an entry in the buffer of its classification node.
 *
 * Most inserts find a covering node in the mapping tree and append to its open
 * page under a shared lock on the node.  Otherwise the tree is first prepared:
 * bounds are widened from the top down, and the node's buffer is given room.
 */
#include "postgres.h"

#include <float.h>

#include "mapping/cache.h"
#include "miscadmin.h"
#include "storage/predicate.h"
#include "storage/reader.h"
#include "tree/insert.h"
#include "tree/reshape.h"
#include "tree/rewrite.h"
#include "tree/split.h"

/* Bounds a flush's work when entries are wide. */
#define MAX_INPUT_TREES 16

/* Bounds grow by this many times what is needed, so that they grow seldom. */
#define HEADROOM 32

/* An entry is outsized for a node if its margin is above this share of the node's. */
#define OUTSIZED_SHARE 0.25

typedef enum Outcome
{
	APPENDED,
	NEEDS_ROOM,
	NOT_COVERED
} Outcome;

/* The smallest child that seems to cover the entry; cells are approximate. */
static const FrtPieceChild *
covering_child(const FrtIndex *index, const FrtPiece *piece, const FrtBounds *bounds)
{
	const FrtPieceChild *best = NULL;

	for (int block = 0; block < frt_piece_blocks(piece); block++)
	{
		FrtDirectory directory = frt_piece_directory(index, piece, block);
		uint32 covering = (uint32) frt_low_bits(directory.count);
		int i;

		for (int a = 0; a < index->shape.naxes; a++)
		{
			if (frt_axis_is_normal(&index->shape.axes[a], bounds->kinds))
				covering &= frt_directory_match(&directory, a, bounds->axes[a].min,
												bounds->axes[a].max);
		}
		for_each_bit (i, covering)
		{
			const FrtPieceChild *child =
				&frt_piece_children(index, piece)[block * FRT_BLOCK_CELLS + i];

			if ((bounds->kinds & ~directory.kinds[i]) == 0 && !child->head.outsized &&
				(best == NULL || child->margin < best->margin))
				best = child;
		}
	}
	return best;
}

static bool
look_up_node(const FrtIndex *index, const FrtBounds *bounds, FrtPointer *pointer)
{
	FrtCacheCounts counts = {0};
	double margin = frt_plane_margin(&index->shape, bounds);
	int level = FRT_ANY_LEVEL;

	*pointer = FRT_ROOT;
	while (level != 1)
	{
		const FrtPiece *piece = frt_cache_piece(index, *pointer, level, &counts);
		const FrtPieceChild *child =
			piece ? covering_child(index, piece, bounds) : NULL;

		if (child == NULL || margin > OUTSIZED_SHARE * child->margin)
			return false;
		*pointer = child->head.pointer;
		level = piece->level - 1;
	}
	return true;
}

/* The caller has locked the node, which covers the entry. */
static bool
append(const FrtIndex *index, BlockNumber node, FrtPointer open_page, int sealed,
	   const FrtEntry *entry)
{
	Buffer buffer = frt_page_lock(index, open_page.block, BUFFER_LOCK_EXCLUSIVE);
	int count = frt_open_page_count(index, buffer);
	bool has_room = count < frt_open_page_capacity(index) &&
					sealed + count < index->options.buffer_limit;

	if (!frt_page_is(BufferGetPage(buffer), FRT_PAGE_OPEN, open_page))
		frt_corrupt(index, open_page.block, "The page is not its node's open page.");
	if (has_room)
		frt_record_append(index, buffer, entry);
	UnlockReleaseBuffer(buffer);

	/* A scan takes its lock before it reads, so one of the two sees the other. */
	if (has_room)
		CheckForSerializableConflictIn(index->rel, NULL, node);
	return has_room;
}

static Outcome
try_append(const FrtIndex *index, FrtPointer node, const FrtEntry *entry,
		   const FrtBounds *bounds)
{
	Buffer buffer = frt_page_lock(index, node.block, BUFFER_LOCK_SHARE);
	Outcome outcome = NOT_COVERED;
	FrtPointer open_page;
	int sealed;

	if (frt_node_peek(index, BufferGetPage(buffer), node, bounds, &open_page, &sealed))
		outcome = !BlockNumberIsValid(open_page.block) ||
						  !append(index, node.block, open_page, sealed, entry)
					  ? NEEDS_ROOM
					  : APPENDED;
	UnlockReleaseBuffer(buffer);
	return outcome;
}

/* The child that grows least, or an outsized one for what dwarfs that child. */
static FrtChild *
choose_child(const FrtIndex *index, FrtNode *node, const FrtBounds *bounds,
			 const double *units)
{
	const FrtShape *shape = &index->shape;
	FrtChild *best[2] = {NULL, NULL};
	double costs[2] = {0, 0};

	for (int i = 0; i < node->head.nchildren; i++)
	{
		FrtChild *child = &node->children[i];
		FrtBounds grown = child->bounds;
		double margin = frt_margin(shape, units, &grown);
		bool outsized = child->head.outsized;
		double cost;

		frt_bounds_merge(shape, &grown, bounds);
		cost = frt_margin(shape, units, &grown) - margin;

		/* The ground gained is about the growth times the child's size. */
		cost = cost * (margin + cost) + margin * margin / 1024;
		if (grown.kinds != child->bounds.kinds)
			cost += shape->naxes * shape->naxes;
		if (best[outsized] == NULL || cost < costs[outsized])
		{
			best[outsized] = child;
			costs[outsized] = cost;
		}
	}
	if (best[false] == NULL && best[true] == NULL)
		frt_corrupt(index, node->pointer.block, "An inner node has no children.");
	if (best[true] != NULL &&
		(best[false] == NULL ||
		 frt_margin(shape, units, bounds) >
			 OUTSIZED_SHARE * frt_margin(shape, units, &best[false]->bounds)))
		return best[true];
	return best[false];
}

/* How far to go past a value that lies "excess" outside a range. */
static int64
headroom(FrtRange range, int64 excess)
{
	int64 most = frt_subtract_saturating(range.max, range.min) / 8;

	return range.min > range.max || excess > most
			   ? 0
			   : Min(excess, most / HEADROOM) * HEADROOM;
}

/* Make "bounds" cover "needed", with headroom that stays inside "limit". */
static void
widen(const FrtIndex *index, FrtBounds *bounds, const FrtBounds *needed,
	  const FrtBounds *limit)
{
	FrtBounds padded = *needed;

	for (int a = 0; a < index->shape.naxes; a++)
	{
		FrtRange old = bounds->axes[a];
		FrtRange *range = &padded.axes[a];
		FrtRange finite = {frt_ordinal(-DBL_MAX), frt_ordinal(DBL_MAX)};

		if (range->min > range->max)
			continue;
		if (range->min < old.min)
			range->min = frt_subtract_saturating(
				range->min,
				headroom(old, frt_subtract_saturating(old.min, range->min)));
		if (range->max > old.max)
			range->max = frt_subtract_saturating(
				range->max,
				-headroom(old, frt_subtract_saturating(range->max, old.max)));
		if (index->shape.axes[a].is_float)
			*range = frt_range_intersect(*range, finite);
		if (limit != NULL)
			*range = frt_range_intersect(*range, limit->axes[a]);
	}
	frt_bounds_merge(&index->shape, bounds, &padded);
	frt_bounds_merge(&index->shape, bounds, needed);
}

/* Returns an exclusively locked classification node that covers the bounds. */
static FrtNode *
descend_widening(const FrtIndex *index, const FrtBounds *bounds)
{
	FrtNode *parent = frt_node_lock_root(index, BUFFER_LOCK_EXCLUSIVE);
	double units[FRT_MAX_AXES];

	if (!frt_bounds_cover(&index->shape, &parent->bounds, bounds))
	{
		widen(index, &parent->bounds, bounds, NULL);
		frt_node_write(index, parent, "bounds");
	}
	frt_units_of(index, &parent->bounds, units);

	while (parent->head.level > 1)
	{
		FrtChild *link = choose_child(index, parent, bounds, units);
		FrtNode *node = frt_node_lock_child(index, parent, link, BUFFER_LOCK_EXCLUSIVE);

		if (!frt_bounds_cover(&index->shape, &node->bounds, bounds))
		{
			GenericXLogState *record = frt_record_start(index, "bounds");

			widen(index, &node->bounds, bounds, &parent->bounds);
			link->bounds = node->bounds;
			frt_node_register(index, record, parent);
			frt_node_register(index, record, node);

			/* Scans that passed the node by may care about its new ground. */
			PredicateLockPageSplit(index->rel, parent->pointer.block,
								   node->pointer.block);
			GenericXLogFinish(record);
		}
		frt_node_release(parent);
		parent = node;
	}
	return parent;
}

static FrtPointer
add_open_page(const FrtIndex *index, FrtNode *node)
{
	FrtPointer pointer;
	Buffer buffer = frt_page_allocate(index, &pointer);
	GenericXLogState *record = frt_record_start(index, "open");

	frt_node_add(node, FRT_OPEN_PAGE, pointer, &node->bounds)->head.ngroups =
		(frt_open_page_capacity(index) + FRT_GROUP_SIZE - 1) / FRT_GROUP_SIZE;
	frt_node_register(index, record, node);
	frt_page_fill(frt_record_new_page(record, buffer), FRT_PAGE_OPEN, pointer.stamp,
				  NULL, 0);
	GenericXLogFinish(record);
	UnlockReleaseBuffer(buffer);
	return pointer;
}

/*
 * Append to an exclusively locked node that covers the entry, sealing its open
 * page if need be, and release it.  After a flush, which may split the node,
 * returns false: the entry must be filed anew.
 */
static bool
append_making_room(const FrtIndex *index, Relation heap, FrtNode *node,
				   const FrtEntry *entry)
{
	FrtPointer pointer = node->pointer;
	FrtChild *open = frt_node_open_page(node);
	int sealed = 0;
	bool appended = false;
	bool fits = true;

	for (int i = 0; i < node->head.nchildren; i++)
		sealed +=
			frt_child_is_buffer(&node->children[i]) ? node->children[i].head.count : 0;

	if (open != NULL && append(index, pointer.block, open->head.pointer, sealed, entry))
		appended = true;
	else if (open != NULL &&
			 (sealed + frt_open_page_capacity(index) >= index->options.buffer_limit ||
			  frt_node_count(node, FRT_INPUT_TREE) >= MAX_INPUT_TREES))
		fits = frt_flush(index, heap, node);
	else if (open == NULL || (fits = frt_seal(index, heap, node)))
		appended = append(index, pointer.block, add_open_page(index, node), 0, entry);

	if (!fits && node->head.nchildren < 2)
		elog(ERROR, "frtree cannot fit the leaves of one page in a node");
	frt_node_release(node);
	if (!fits)
		frt_force_split(index, pointer);
	else if (!appended)
		frt_reshape(index, pointer);
	return appended;
}

/* NULL unless the node is still there and covers the bounds. */
static FrtNode *
lock_if_covering(const FrtIndex *index, FrtPointer pointer, const FrtBounds *bounds)
{
	FrtNode *node = frt_node_lock(index, pointer, 1, BUFFER_LOCK_EXCLUSIVE);

	if (node == NULL || (node->head.removed_at == 0 &&
						 frt_bounds_cover(&index->shape, &node->bounds, bounds)))
		return node;
	frt_node_release(node);
	return NULL;
}

void
frt_insert(const FrtIndex *index, Relation heap, const FrtEntry *entry)
{
	FrtBounds bounds;

	frt_bounds_of_entry(&index->shape, &bounds, entry);
	for (;;)
	{
		Outcome outcome = NOT_COVERED;
		FrtNode *node = NULL;
		FrtPointer pointer;

		if (look_up_node(index, &bounds, &pointer))
			outcome = try_append(index, pointer, entry, &bounds);
		if (outcome == APPENDED)
			return;
		if (outcome == NEEDS_ROOM)
			node = lock_if_covering(index, pointer, &bounds);
		if (append_making_room(index, heap,
							   node ? node : descend_widening(index, &bounds), entry))
			return;
		CHECK_FOR_INTERRUPTS();
	}
}
