/*
 * judge_template.h
 *	  Judges boxes against each form of shape.  Included once for each width of
 *	  vector, with JUDGE defined as the name of the FrtJudge to make.
 *
 * PostGIS has several rules for whether a point is in a polygon, which differ
 * if it is invalid.  Its own code asks for a part whose shell winds about the
 * point and none of whose holes does.  GEOS asks the same with the even-odd
 * rule, or, once it has prepared the polygon, counts the crossings of all rings
 * together.  A box that no edge touches is in or out only if all three agree.
 *
 * A distance is the least over the parts.  From a polygon it is measured to the
 * shell for a point outside that, and otherwise to the first hole that has the
 * point.  So an edge of the shell vouches only for a box that is clear of the
 * holes, and an edge of a hole only for one inside the shell and clear of the
 * other holes.  No such argument needs the polygon to be valid.
 */
#include "shape/chain_template.h"

/* Visits the chains under a tree that can matter to a probe. */
typedef struct ChainCursor
{
	const FrtChain *chains;
	int depth;
	Branch stack[MAX_BRANCHES];
} ChainCursor;

static LANES_INLINE void
open_chains(ChainCursor *cursor, const FrtChain *chains, uint32 count, uint32 root)
{
	cursor->chains = chains;
	cursor->depth = 1;
	cursor->stack[0] = (Branch){root, 0, frt_tree_height(count)};
}

/*
 * Once a single box is known to be near, what is left to find is a part that
 * holds it, and the holes that it meets.
 */
static LANES_INLINE const FrtChain *
next_chain(ChainCursor *cursor, const Probe *probe, bool holes, Mode mode)
{
	while (cursor->depth > 0)
	{
		Branch branch = cursor->stack[--cursor->depth];
		Children children;
		uint32 visit;

		if (branch.height == 0)
			return &cursor->chains[branch.first];
		children = test_children(probe, &probe->outline->forks[branch.fork], mode);
		visit = children.near;
		if (!mode.batch && mode.distance && probe->near)
			visit = holes ? children.meet : children.may_hold;
		for (; visit != 0; visit &= visit - 1)
			cursor->stack[cursor->depth++] =
				child_branch(branch, pg_rightmost_one_pos32(visit));
	}
	return NULL;
}

/* What the parts seen so far say of each box. */
typedef struct Tally
{
	uint64 unclear; /* to some ring or line */
	uint64 covered; /* inside a shell and none of its holes */
	uint64 odd;		/* inside an odd number of rings */
	uint64 within;	/* certainly within the distance */
} Tally;

static LANES_INLINE bool
tally_is_final(const Probe *probe, const Tally *tally, Mode mode)
{
	if (mode.batch)
		return probe->batch->allowance < 0;
	return mode.distance ? tally->within : tally->unclear;
}

static LANES_INLINE void
tally_part(Probe *probe, Tally *tally, const FrtChain *part, Mode mode)
{
	Lie shell = find_lie(probe, part, mode);
	uint64 in_hole = 0;
	uint64 at_one = 0; /* inside a hole, or unclear to it */
	uint64 at_two = 0;
	uint64 held_by_hole = 0;

	tally->unclear |= shell.unclear;
	tally->odd ^= shell.inside;
	if (part->nholes > 0)
	{
		ChainCursor cursor;
		const FrtChain *chain;

		open_chains(&cursor, probe->outline->chains + part->holes, part->nholes,
					part->holes_tree);
		while (!tally_is_final(probe, tally, mode) &&
			   (chain = next_chain(&cursor, probe, true, mode)) != NULL)
		{
			Lie hole = find_lie(probe, chain, mode);
			uint64 at_this = hole.inside | hole.unclear;

			tally->unclear |= hole.unclear;
			tally->odd ^= hole.inside;
			in_hole |= hole.inside;
			at_two |= at_one & at_this;
			at_one |= at_this;
			held_by_hole |= hole.held & at_this;
		}
	}
	tally->covered |= shell.inside & ~in_hole;
	tally->within |= (shell.held & ~at_one) | (shell.inside & ~shell.unclear &
											   (~at_one | (held_by_hole & ~at_two)));
}

static LANES_INLINE FrtVerdicts
judge_outline(Probe *probe, Mode mode)
{
	const FrtOutline *outline = probe->outline;
	Tally tally = {0};
	ChainCursor cursor;
	const FrtChain *part;

	open_chains(&cursor, outline->chains, outline->nparts, 0);
	while (!tally_is_final(probe, &tally, mode) &&
		   (part = next_chain(&cursor, probe, false, mode)) != NULL)
		tally_part(probe, &tally, part, mode);

	if (mode.distance)
		return (FrtVerdicts){tally.within,
							 (probe->near | tally.unclear | tally.covered) &
								 ~tally.within};
	return (FrtVerdicts){tally.covered & tally.odd & ~tally.unclear,
						 tally.unclear | (tally.covered ^ tally.odd)};
}

/*
 * Move the sides of boxes into the frame, outward by "pad".  Clipping brings no
 * point farther from the shape, and a clipped box reaches the frame's side, so
 * it is not in.
 */
static LANES_INLINE Floats
whole_in_frame(Floats values)
{
	values = least(greatest(values, spread(-FRT_FRAME)), spread(FRT_FRAME));
	return __builtin_convertvector(__builtin_convertvector(values, Ints), Floats);
}

static LANES_INLINE Floats
sides_in_frame(const FrtOutline *outline, const double *sides, int axis, double pad)
{
	double centre = outline->centre[axis];

	return whole_in_frame(to_floats(
		(load_doubles(sides) - centre) * outline->scale + pad,
		(load_doubles(sides + DOUBLE_LANES) - centre) * outline->scale + pad));
}

/* The same for one box, so that one that covers another still does. */
static LANES_INLINE BoxLanes
box_in_frame(const FrtOutline *outline, const FrtRect *box)
{
	Floats sides = {0};

	for (int a = 0; a < 2; a++)
	{
		sides[a] = (float) ((box->low[a] - outline->centre[a]) * outline->scale -
							outline->pad);
		sides[2 + a] = (float) ((box->high[a] - outline->centre[a]) * outline->scale +
								outline->pad);
	}
	sides = whole_in_frame(sides);
	return (BoxLanes){{spread(sides[0]), spread(sides[1])},
					  {spread(sides[2]), spread(sides[3])}};
}

static LANES_TARGET FrtVerdict
judge_outline_box(const FrtShape *shape, const FrtRect *box)
{
	Probe probe = {box_in_frame(&shape->outline, box), &shape->outline, NULL, 1, 0};
	FrtVerdicts verdicts = shape->has_distance
							   ? judge_outline(&probe, (Mode){false, true})
							   : judge_outline(&probe, (Mode){false, false});

	return verdicts.in * FRT_IN + verdicts.unknown * FRT_UNKNOWN;
}

/* False for NaN. */
static inline bool
is_proper(const FrtRect *box)
{
	return (box->low[0] <= box->high[0]) & (box->low[1] <= box->high[1]);
}

static LANES_TARGET FrtVerdict
judge_box(const FrtShape *shape, const FrtRect *box)
{
	const FrtRect *bounds = &shape->bounds;
	const FrtRect *core = &shape->core;
	double nearest = 0;
	double farthest = 0;

	if (unlikely(!is_proper(box)))
		return FRT_UNKNOWN;
	if ((box->low[0] > bounds->high[0]) | (box->high[0] < bounds->low[0]) |
		(box->low[1] > bounds->high[1]) | (box->high[1] < bounds->low[1]))
		return FRT_OUT;
	if (shape->form == FRT_FORM_OUTLINE)
		return judge_outline_box(shape, box);
	if (shape->form == FRT_FORM_RECTANGLE)
		return FRT_UNKNOWN +
			   ((box->low[0] > core->low[0]) & (box->high[0] < core->high[0]) &
				(box->low[1] > core->low[1]) & (box->high[1] < core->high[1]));

	for (int a = 0; a < 2; a++)
	{
		double gap = Max(core->low[a] - box->high[a], box->low[a] - core->high[a]);
		double reach = Max(core->low[a] - box->low[a], box->high[a] - core->high[a]);

		gap = Max(gap, 0);
		reach = Max(reach, 0);
		nearest += gap * gap;
		farthest += reach * reach;
	}
	return (nearest <= shape->near_squared) + (farthest < shape->held_squared);
}

/* As judge_box(), for the forms that are not outlines. */
static LANES_INLINE FrtVerdicts
judge_plain_boxes(const FrtShape *shape, const FrtBoxes *boxes, int count, bool rounded)
{
	const FrtRect *core = &shape->core;
	uint64 in = 0;
	uint64 out = 0;

	for (int i = 0; i < count; i += DOUBLE_LANES)
	{
		Longs proper = ~(Longs){0};
		Longs inside = proper;
		Longs outside = {0};
		Doubles zero = {0};
		Doubles nearest = {0};
		Doubles farthest = {0};

		for (int a = 0; a < 2; a++)
		{
			Doubles low = load_doubles(boxes->low[a] + i);
			Doubles high = load_doubles(boxes->high[a] + i);
			Doubles gap = greatest_doubles(core->low[a] - high, low - core->high[a]);
			Doubles reach = greatest_doubles(core->low[a] - low, high - core->high[a]);

			gap = greatest_doubles(gap, zero);
			reach = greatest_doubles(reach, zero);
			nearest += gap * gap;
			farthest += reach * reach;
			proper &= low <= high;
			inside &= (low > core->low[a]) & (high < core->high[a]);
			outside |= (low > shape->bounds.high[a]) | (high < shape->bounds.low[a]);
		}
		if (rounded)
		{
			inside = farthest < shape->held_squared;
			outside = nearest > shape->near_squared;
		}
		in |= (uint64) bits_of_longs(inside & proper) << i;
		out |= (uint64) bits_of_longs(outside & proper) << i;
	}
	return (FrtVerdicts){in, ~(in | out)};
}

static LANES_TARGET FrtVerdicts
judge_singly(const FrtShape *shape, const FrtBoxes *boxes, uint64 candidates)
{
	FrtVerdicts verdicts = {0};

	for (; candidates != 0; candidates &= candidates - 1)
	{
		int i = pg_rightmost_one_pos64(candidates);
		FrtRect box = {{boxes->low[0][i], boxes->low[1][i]},
					   {boxes->high[0][i], boxes->high[1][i]}};
		FrtVerdict verdict = judge_box(shape, &box);

		verdicts.in |= (uint64) (verdict == FRT_IN) << i;
		verdicts.unknown |= (uint64) (verdict == FRT_UNKNOWN) << i;
	}
	return verdicts;
}

static LANES_TARGET FrtVerdicts
judge_outline_boxes(const FrtShape *shape, const FrtRect *around, const FrtBoxes *boxes,
					uint64 candidates)
{
	const FrtOutline *outline = &shape->outline;
	Batch batch;
	Probe probe = {box_in_frame(outline, around), outline, &batch, candidates, 0};
	uint64 proper = 0;
	FrtVerdicts verdicts;

	for_each_vector(v, candidates)
	{
		int first = v * LANES;

		for (int a = 0; a < 2; a++)
		{
			batch.boxes[v].low[a] =
				sides_in_frame(outline, boxes->low[a] + first, a, -outline->pad);
			batch.boxes[v].high[a] =
				sides_in_frame(outline, boxes->high[a] + first, a, outline->pad);
		}
		for (int i = first; i < first + LANES; i += DOUBLE_LANES)
			proper |= (uint64) bits_of_longs((load_doubles(boxes->low[0] + i) <=
											  load_doubles(boxes->high[0] + i)) &
											 (load_doubles(boxes->low[1] + i) <=
											  load_doubles(boxes->high[1] + i)))
					  << i;
	}

	batch.allowance = MAX_BATCH_EDGES;
	verdicts = shape->has_distance ? judge_outline(&probe, (Mode){true, true})
								   : judge_outline(&probe, (Mode){true, false});
	if (batch.allowance < 0)
		return judge_singly(shape, boxes, candidates);
	return (FrtVerdicts){verdicts.in & proper, verdicts.unknown | ~proper};
}

static LANES_TARGET FrtVerdicts
judge_boxes(const FrtShape *shape, const FrtRect *around, const FrtBoxes *boxes,
			uint64 candidates)
{
	int count = pg_leftmost_one_pos64(candidates | 1) + 1;
	FrtVerdicts verdicts;

	if (shape->form == FRT_FORM_RECTANGLE)
		verdicts = judge_plain_boxes(shape, boxes, count, false);
	else if (shape->form == FRT_FORM_ROUNDED)
		verdicts = judge_plain_boxes(shape, boxes, count, true);
	else if (__builtin_popcountll(candidates) > 2 && is_proper(around))
		verdicts = judge_outline_boxes(shape, around, boxes, candidates);
	else
		verdicts = judge_singly(shape, boxes, candidates);
	return (FrtVerdicts){verdicts.in & candidates, verdicts.unknown & candidates};
}

const FrtJudge JUDGE = {judge_box, judge_boxes};
