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
 * other holes.  PostGIS 3.7 also has GEOS prepare the polygon, and then a box is
 * within the distance if it is near any edge or inside an odd number of rings.
 * The two must agree.  No such argument needs the polygon to be valid.
 */
#include "shape/batch_template.h"
#include "shape/refine.h"

/* A batch that is near more chains than this is judged a box at a time. */
#define MAX_BATCH_CHAINS 48

/* A box that takes more steps than this has met boxes that overlap. */
#define SHORT_WALK 24

/* Constants, for which the compiler makes a version of the code each. */
typedef struct Mode
{
	bool batch;
	bool distance;
} Mode;

/* Visits the chains under a tree that can matter to a probe. */
typedef struct ChainCursor
{
	const FrtChain *chains;
	int depth;
	FrtBranch stack[MAX_BRANCHES];
} ChainCursor;

static VECTOR_INLINE void
open_chains(ChainCursor *cursor, const FrtChain *chains, uint32 count, uint32 root)
{
	cursor->chains = chains;
	cursor->depth = 1;
	cursor->stack[0] = frt_root_branch(root, count);
}

/*
 * Once a single box is known to be near, what is left to find is a part that
 * holds it, and the rings that it meets.
 */
static VECTOR_INLINE const FrtChain *
next_chain(ChainCursor *cursor, Probe *probe, bool holes, Mode mode)
{
	while (cursor->depth > 0)
	{
		FrtBranch branch = cursor->stack[--cursor->depth];
		Children children;
		uint32 visit;

		if (branch.height == 0)
			return &cursor->chains[branch.first];
		children = test_children(probe, branch.fork, mode.distance);
		visit = children.near;
		if (!mode.batch && mode.distance && probe->near)
			visit = children.meet | (holes ? 0 : children.hold);
		for (; visit != 0; visit &= visit - 1)
			cursor->stack[cursor->depth++] =
				frt_child_branch(branch, pg_rightmost_one_pos32(visit));
	}
	return NULL;
}

/* What the parts seen so far say of each box. */
typedef struct Tally
{
	uint64 unclear; /* to some ring or line */
	uint64 covered; /* inside a shell and none of its holes */
	uint64 odd;		/* inside an odd number of rings */
	uint64 within;	/* certainly within the distance of a part */
	uint64 held;	/* certainly within the distance of an edge */
} Tally;

static VECTOR_INLINE bool
tally_is_final(const Probe *probe, const Tally *tally, Mode mode)
{
	if (mode.batch)
		return probe->batch->nchains > MAX_BATCH_CHAINS;
	return mode.distance ? tally->within & tally->held : tally->unclear;
}

static VECTOR_INLINE Lie
find_lie(Probe *probe, const FrtChain *chain, Mode mode)
{
	return mode.batch ? find_batch_lie(probe, chain, mode.distance)
					  : find_box_lie(probe, chain, mode.distance);
}

/*
 * A walk that finds a box held leaves it unclear.  Where there are holes it still
 * matters which rings the box is inside, and a second walk finds that.
 */
static VECTOR_INLINE Lie
find_lie_in_part(Probe *probe, const FrtChain *part, const FrtChain *chain, Mode mode)
{
	Lie lie = find_lie(probe, chain, mode);
	uint64 held = lie.held;

	if (mode.distance && held != 0 && part->nholes > 0)
	{
		lie = find_lie(probe, chain, (Mode){mode.batch, false});
		lie.held = held;
	}
	return lie;
}

static VECTOR_INLINE void
tally_part(Probe *probe, Tally *tally, const FrtChain *part, Mode mode)
{
	Lie shell = find_lie_in_part(probe, part, part, mode);
	uint64 in_hole = 0;
	uint64 at_one = 0; /* inside a hole, or unclear to it */
	uint64 at_two = 0;
	uint64 held_by_hole = 0;

	tally->unclear |= shell.unclear;
	tally->odd ^= shell.inside;
	tally->held |= shell.held;
	if (part->nholes > 0)
	{
		ChainCursor cursor;
		const FrtChain *chain;

		open_chains(&cursor, probe->outline->chains + part->holes, part->nholes,
					part->holes_tree);
		while (!tally_is_final(probe, tally, mode) &&
			   (chain = next_chain(&cursor, probe, true, mode)) != NULL)
		{
			Lie hole = find_lie_in_part(probe, part, chain, mode);
			uint64 at_this = hole.inside | hole.unclear;

			tally->unclear |= hole.unclear;
			tally->odd ^= hole.inside;
			tally->held |= hole.held;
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

static VECTOR_INLINE FrtVerdicts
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
	{
		uint64 in = tally.within & (tally.held | (tally.odd & ~tally.unclear));
		uint64 not_out = probe->near | tally.unclear | tally.covered | tally.odd;

		return (FrtVerdicts){in, not_out & ~in};
	}
	return (FrtVerdicts){tally.covered & tally.odd & ~tally.unclear,
						 tally.unclear | (tally.covered ^ tally.odd)};
}

/*
 * Move the sides of boxes into the frame, outward by "pad".  Clipping brings no
 * point farther from the shape, and a clipped box reaches the frame's side, so
 * it is not in.
 */
static VECTOR_INLINE Floats
whole_in_frame(Floats values)
{
	values = least(greatest(values, spread(-FRT_FRAME)), spread(FRT_FRAME - 1));
	return __builtin_convertvector(__builtin_convertvector(values, Ints), Floats);
}

static VECTOR_INLINE Floats
sides_in_frame(const FrtOutline *outline, const double *sides, int axis, double pad)
{
	double centre = outline->centre[axis];

	return whole_in_frame(to_floats(
		(load_doubles(sides) - centre) * outline->scale + pad,
		(load_doubles(sides + VECTOR_DOUBLES) - centre) * outline->scale + pad));
}

/*
 * The same for one box, so that one that covers another still does.  The result
 * begins with the low sides and then has the high ones.
 */
static VECTOR_INLINE Floats
box_in_frame(const FrtOutline *outline, const FrtRect *box)
{
	FrtXY centre = {outline->centre[0], outline->centre[1]};
	FrtXY low =
		((FrtXY){box->low[0], box->low[1]} - centre) * outline->scale - outline->pad;
	FrtXY high =
		((FrtXY){box->high[0], box->high[1]} - centre) * outline->scale + outline->pad;

	return whole_in_frame(pairs_to_floats(low, high));
}

static VECTOR_INLINE Probe
make_probe(const FrtOutline *outline, Floats sides, Batch *batch)
{
	return (Probe){
		{{spread(sides[0]), spread(sides[1])}, {spread(sides[2]), spread(sides[3])}},
		outline,
		batch};
}

static VECTOR_INLINE void
charge_steps(FrtShape *shape, const Probe *probe, int nboxes)
{
	if (unlikely(probe->steps > SHORT_WALK * nboxes) &&
		(shape->outline.steps_due -= probe->steps) < 0)
		frt_add_slabs(shape);
}

static VECTOR_TARGET FrtVerdict
judge_in_frame(FrtShape *shape, Floats sides)
{
	Probe probe = make_probe(&shape->outline, sides, NULL);
	FrtVerdicts verdicts = shape->has_distance
							   ? judge_outline(&probe, (Mode){false, true})
							   : judge_outline(&probe, (Mode){false, false});

	charge_steps(shape, &probe, 1);
	Assert(verdicts.in + verdicts.unknown <= 1);
	return verdicts.in * FRT_IN + verdicts.unknown * FRT_UNKNOWN;
}

/* The verdict of the grid's cell that holds the box; unknown if no one cell does. */
static VECTOR_INLINE FrtVerdict
consult_grid(FrtShape *shape, Floats sides)
{
	const FrtOutline *outline = &shape->outline;
	int shift = FRT_FRAME_BITS - outline->grid_bits;
	Ints places = __builtin_convertvector(sides + FRT_FRAME, Ints) >> shift;
	uint8 *cell = &outline->grid[(places[1] << outline->grid_bits) + places[0]];

	if (((places[0] ^ places[2]) | (places[1] ^ places[3])) != 0)
		return FRT_UNKNOWN;
	Assert(*cell <= FRT_UNJUDGED);
	if (unlikely(*cell == FRT_UNJUDGED))
	{
		Ints cell_sides = (places + (Ints){0, 0, 1, 1}) << shift;

		*cell = judge_in_frame(shape,
							   __builtin_convertvector(cell_sides, Floats) - FRT_FRAME);
	}
	return *cell;
}

static VECTOR_INLINE FrtVerdict
judge_outline_box(FrtShape *shape, const FrtRect *box)
{
	FrtOutline *outline = &shape->outline;
	Floats sides = box_in_frame(outline, box);
	FrtVerdict verdict =
		outline->grid != NULL ? consult_grid(shape, sides) : FRT_UNKNOWN;

	if (verdict != FRT_UNKNOWN)
		return verdict;
	if (unlikely(--outline->boxes_due == 0))
		frt_refine_grid(shape);
	return judge_in_frame(shape, sides);
}

/* False for NaN. */
static inline bool
is_proper(const FrtRect *box)
{
	return (box->low[0] <= box->high[0]) & (box->low[1] <= box->high[1]);
}

static VECTOR_TARGET FrtVerdict
judge_box(FrtShape *shape, const FrtRect *box)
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
		double span = Max(core->low[a] - box->low[a], box->high[a] - core->high[a]);

		gap = Max(gap, 0);
		span = Max(span, 0);
		nearest += gap * gap;
		farthest += span * span;
	}
	return (nearest <= shape->near_squared) + (farthest < shape->held_squared);
}

/* As judge_box(), for the forms that are not outlines. */
static VECTOR_INLINE FrtVerdicts
judge_plain_boxes(const FrtShape *shape, const FrtBoxes *boxes, int count, bool rounded)
{
	const FrtRect *core = &shape->core;
	uint64 in = 0;
	uint64 out = 0;

	for (int i = 0; i < count; i += VECTOR_DOUBLES)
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
			Doubles span = greatest_doubles(core->low[a] - low, high - core->high[a]);

			gap = greatest_doubles(gap, zero);
			span = greatest_doubles(span, zero);
			nearest += gap * gap;
			farthest += span * span;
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

static VECTOR_TARGET FrtVerdicts
judge_singly(FrtShape *shape, const FrtBoxes *boxes, uint64 candidates)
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

static VECTOR_TARGET FrtVerdicts
judge_outline_boxes(FrtShape *shape, const FrtRect *around, const FrtBoxes *boxes,
					uint64 candidates)
{
	const FrtOutline *outline = &shape->outline;
	Batch batch;
	Probe probe = make_probe(outline, box_in_frame(outline, around), &batch);
	uint64 proper = 0;
	FrtVerdicts verdicts;

	for_each_vector (v, candidates)
	{
		int first = v * VECTOR_FLOATS;

		for (int a = 0; a < 2; a++)
		{
			batch.boxes[v].low[a] =
				sides_in_frame(outline, boxes->low[a] + first, a, -outline->pad);
			batch.boxes[v].high[a] =
				sides_in_frame(outline, boxes->high[a] + first, a, outline->pad);
		}
		for (int i = first; i < first + VECTOR_FLOATS; i += VECTOR_DOUBLES)
			proper |= (uint64) bits_of_longs((load_doubles(boxes->low[0] + i) <=
											  load_doubles(boxes->high[0] + i)) &
											 (load_doubles(boxes->low[1] + i) <=
											  load_doubles(boxes->high[1] + i)))
					  << i;
	}

	batch.candidates = candidates;
	batch.nchains = 0;
	verdicts = shape->has_distance ? judge_outline(&probe, (Mode){true, true})
								   : judge_outline(&probe, (Mode){true, false});
	charge_steps(shape, &probe, __builtin_popcountll(candidates));
	if (batch.nchains > MAX_BATCH_CHAINS)
		return judge_singly(shape, boxes, candidates);
	return (FrtVerdicts){verdicts.in & proper, verdicts.unknown | ~proper};
}

static VECTOR_TARGET FrtVerdicts
judge_boxes(FrtShape *shape, const FrtRect *around, const FrtBoxes *boxes,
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
	Assert((verdicts.in & verdicts.unknown & candidates) == 0);
	return (FrtVerdicts){verdicts.in & candidates, verdicts.unknown & candidates};
}

const FrtJudge JUDGE = {judge_box, judge_boxes};
