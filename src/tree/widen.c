/*
 * widen.c
 *	  Widening a path of the tree, with headroom.  See widen.h.
 */
#include "postgres.h"

#include <float.h>

#include "packing/cut.h"
#include "pages/reader.h"
#include "storage/predicate.h"
#include "tree/route.h"
#include "tree/widen.h"

/* A side moves at least this many times as far as the entry needs. */
#define STEPS_AHEAD 8

/*
 * Headroom is kept to a share of the node's extent, and an entry farther out than
 * that has made a leap.  In space, headroom draws entries that suit a neighbour
 * better, so the share is smaller there unless the node is the only one.
 */
#define MAX_HEADROOM (1.0 / 8)
#define MAX_CONTESTED_HEADROOM (1.0 / 40)

/* The root's level is not known before it is locked, but it never falls. */
#define ALL_LEVELS FRT_MAX_LEVEL

/* Locked nodes from the root to a classification node, by level. */
typedef struct Descent
{
	int root_level;
	FrtNode *nodes[FRT_MAX_LEVEL + 1];
	FrtChild *links[FRT_MAX_LEVEL + 1]; /* to each node but the root */
} Descent;

/* How far to go past an entry on an axis. */
typedef struct Headroom
{
	double below;
	double above;
} Headroom;

/*
 * Lock the best path, exclusively up to a level, and return the highest level that
 * must be written.  While a parent is locked in either mode its child can neither
 * split, shrink nor be unlinked, so there is nothing to check afterwards.
 */
static int
lock_path(const FrtIndex *index, const FrtBounds *bounds, int exclusive, Descent *path)
{
	FrtNode *node = frt_node_lock_root(
		index, exclusive == ALL_LEVELS ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE);
	FrtBounds whole = node->bounds;
	double units[FRT_MAX_AXES];
	int highest = 1;

	frt_bounds_merge(&index->layout, &whole, bounds);
	frt_units_of(&index->layout, &whole, index->priorities, units);
	path->root_level = node->head.level;
	path->nodes[path->root_level] = node;

	for (int level = path->root_level - 1; level >= 1; level--)
	{
		path->links[level] = frt_choose_child(index, node, bounds, units);
		node = path->nodes[level] = frt_node_lock_child(
			index, node, path->links[level],
			level <= exclusive ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE);
		if (!frt_bounds_cover(&index->layout, &node->bounds, bounds))
			highest = Max(highest, level + 1);
	}
	return highest;
}

/* 0 unless "to" lies above "from". */
static double
distance(const FrtAxis *axis, int64 from, int64 to)
{
	return frt_range_length(axis, (FrtRange){from, to});
}

/*
 * The headroom for a side that an entry lies "excess" beyond.  "drift" is how far
 * the entry before it lay beyond the node's leaves on that side.  Where entries
 * keep advancing, as they do in time, that is all the ground gained since the last
 * flush, so each widening doubles it up to the limit, and a flush's worth of entries
 * costs a few dozen widenings however small their steps.  Where a side is
 * overstepped by chance there is seldom any drift, and after a leap nothing is known
 * of what comes next.
 */
static double
side_headroom(double extent, double share, double excess, double drift)
{
	if (excess > MAX_HEADROOM * extent)
		return 0;
	return Min(Max(STEPS_AHEAD * excess, drift), share * extent);
}

/* Empty if the node has no entry in an open page. */
static void
bounds_of_newest(const FrtIndex *index, FrtNode *node, FrtBounds *bounds)
{
	const FrtChild *open = frt_node_open_page(node);
	FrtReader reader;

	frt_bounds_clear(bounds);
	if (open == NULL)
		return;
	frt_reader_lock(&reader, index, open);
	if (reader.nentries > 0)
	{
		frt_reader_seek(&reader, reader.ngroups - 1, NULL);
		frt_bounds_add(
			&index->layout, bounds,
			frt_reader_open_entry(&reader, (reader.nentries - 1) % FRT_GROUP_SIZE));
	}
	UnlockReleaseBuffer(reader.buffer);
}

static void
plan_headroom(const FrtIndex *index, const Descent *path, const FrtBounds *needed,
			  Headroom *headroom)
{
	FrtNode *node = path->nodes[1];
	bool alone = path->root_level == 2 && path->nodes[2]->head.nchildren == 1;
	FrtBounds flushed;
	FrtBounds newest;

	bounds_of_newest(index, node, &newest);
	frt_bounds_clear(&flushed);
	for (int i = 0; i < node->head.nchildren; i++)
	{
		if (node->children[i].head.role == FRT_LEAF)
			frt_bounds_merge(&index->layout, &flushed, &node->children[i].bounds);
	}

	for (int a = 0; a < index->layout.naxes; a++)
	{
		const FrtAxis *axis = &index->layout.axes[a];
		FrtRange old = node->bounds.axes[a];
		FrtRange leaves = flushed.axes[a];
		double extent = frt_range_length(axis, old);
		double share = alone || a >= index->layout.nspatial ? MAX_HEADROOM
															: MAX_CONTESTED_HEADROOM;
		bool all_new = leaves.min > leaves.max;

		headroom[a].below = side_headroom(
			extent, share, distance(axis, needed->axes[a].min, old.min),
			all_new ? extent : distance(axis, newest.axes[a].min, leaves.min));
		headroom[a].above = side_headroom(
			extent, share, distance(axis, old.max, needed->axes[a].max),
			all_new ? extent : distance(axis, leaves.max, newest.axes[a].max));
	}
}

/* Lengths are those of values: half of the ordinals of doubles lie within 2 of 0. */
static int64
moved(const FrtAxis *axis, int64 ordinal, double length)
{
	if (axis->is_float)
		return frt_ordinal(Max(-DBL_MAX, Min(frt_double(ordinal) + length, DBL_MAX)));
	return frt_subtract_saturating(ordinal, (int64) Max(-0x1p62, Min(-length, 0x1p62)));
}

/* Make a node cover "needed", with headroom that stays inside "limit". */
static void
widen(const FrtIndex *index, FrtNode *node, const FrtBounds *needed,
	  const Headroom *headroom, const FrtBounds *limit)
{
	FrtBounds padded = *needed;

	for (int a = 0; a < index->layout.naxes; a++)
	{
		const FrtAxis *axis = &index->layout.axes[a];
		FrtRange *range = &padded.axes[a];

		if (range->min < node->bounds.axes[a].min)
			range->min = moved(axis, range->min, -headroom[a].below);
		if (range->max > node->bounds.axes[a].max)
			range->max = moved(axis, range->max, headroom[a].above);
		if (limit != NULL)
			*range = frt_range_intersect(*range, limit->axes[a]);
	}
	frt_bounds_merge(&index->layout, &node->bounds, &padded);
	frt_bounds_merge(&index->layout, &node->bounds, needed);
}

/* Widen the nodes below a level; from there down all are locked exclusively. */
static void
widen_path(const FrtIndex *index, Descent *path, int highest, const FrtBounds *bounds)
{
	Headroom headroom[FRT_MAX_AXES];

	plan_headroom(index, path, bounds, headroom);
	for (int level = highest - 1; level >= 1; level--)
	{
		FrtNode *parent = path->nodes[level + 1];
		FrtNode *node = path->nodes[level];
		GenericXLogState *record = frt_record_start(index, "bounds");

		/* The root's own bounds are repeated nowhere, and so set no limit. */
		widen(index, node, bounds, headroom,
			  level + 1 == path->root_level ? NULL : &parent->bounds);
		frt_bounds_merge(&index->layout, &parent->bounds, &node->bounds);
		path->links[level]->bounds = node->bounds;
		frt_node_register(index, record, parent);
		frt_node_register(index, record, node);

		/* Scans that passed the node by may care about its new ground. */
		PredicateLockPageSplit(index->rel, parent->pointer.block, node->pointer.block);
		GenericXLogFinish(record);
	}
}

FrtNode *
frt_descend_widening(const FrtIndex *index, const FrtBounds *bounds)
{
	Descent path;
	int exclusive = 1;

	/* Each try locks more.  Only a change between two of them calls for a third. */
	for (;;)
	{
		int highest = lock_path(index, bounds, exclusive, &path);
		bool suffices = highest <= exclusive;

		if (suffices && highest > 1)
			widen_path(index, &path, highest, bounds);
		for (int level = path.root_level; level > 1; level--)
			frt_node_release(path.nodes[level]);
		if (suffices)
			return path.nodes[1];
		frt_node_release(path.nodes[1]);
		exclusive = highest == path.root_level ? ALL_LEVELS : highest;
	}
}
