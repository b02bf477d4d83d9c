/*
 * chain_template.h
 *	  How a box, or a batch of them, lies to one chain.  Part of judge_template.h.
 *
 * A ring's winding number about a box that it does not touch is counted along a
 * ray that goes east from the box's lower left corner.  An edge east of the box
 * adds above(to) - above(from), where above(v) is 1 if v is higher than the
 * ray.  Over consecutive edges those terms cancel but for the first and the
 * last, so a whole subtree east of the box costs only its two joints, and the
 * walk descends only into boxes that meet the one judged.
 *
 * A batch takes one walk, for the box around it.  That collects the few edges
 * near it, and the joints that are level with it, and each box of the batch is
 * then tested against those alone.
 */
#include "shape/edges_template.h"

/* A batch that needs more edges than this, in all, is judged a box at a time. */
#define MAX_BATCH_EDGES 128

typedef struct Batch
{
	BoxLanes boxes[FRT_GROUP_SIZE / LANES];
	int allowance; /* edges and joints that may still be collected; < 0: gave up */

	/* Collected from the current chain */
	int nedges;
	int njoints;
	uint32 edges[MAX_BATCH_EDGES]; /* by their first vertices */
	float joints[MAX_BATCH_EDGES];
	int32 weights[MAX_BATCH_EDGES];
} Batch;

/* In this and other masks, a single box is bit 0. */
typedef struct Probe
{
	BoxLanes box; /* in every lane: the box, or the one around the batch */
	const FrtOutline *outline;
	Batch *batch;
	uint64 candidates;
	uint64 near; /* those that may be within the distance of a chain */
} Probe;

/* Constants, for which the compiler makes a version of the walk each. */
typedef struct Mode
{
	bool batch;
	bool distance;
} Mode;

typedef struct Lie
{
	uint64 unclear; /* touched, or wound an even number of times but not zero */
	uint64 inside;	/* wound an odd number of times; void if unclear */
	uint64 held;	/* wholly within the distance of one edge */
} Lie;

typedef struct Walk
{
	int winding; /* for a batch, the part that all of its boxes share */
	bool touched;
	bool held;
} Walk;

/* A subtree that waits to be visited. */
typedef struct Branch
{
	uint32 fork;
	uint32 first; /* item */
	int height;
} Branch;

#define MAX_BRANCHES (FRT_MAX_HEIGHT * FRT_FAN)

static LANES_INLINE Branch
child_branch(Branch parent, int child)
{
	int height = parent.height - 1;

	return (Branch){parent.fork + 1 + child * frt_full_tree_forks(height),
					parent.first + ((uint32) child << (height * FRT_FAN_BITS)), height};
}

/* Which children of a fork lie how to the probe's box. */
typedef struct Children
{
	uint32 meet;
	uint32 east;
	uint32 near;	 /* within the distance */
	uint32 may_hold; /* all of the box is within the distance of the child's box */
} Children;

static LANES_INLINE Children
test_children(const Probe *probe, const FrtFork *fork, Mode mode)
{
	const FrtOutline *outline = probe->outline;
	Children children = {0};

	for (int i = 0; i < FRT_FAN; i += LANES)
	{
		BoxLanes child = {
			{load_floats(fork->low[0] + i), load_floats(fork->low[1] + i)},
			{load_floats(fork->high[0] + i), load_floats(fork->high[1] + i)}};

		children.meet |= bits_of(boxes_meet(&probe->box, &child)) << i;
		children.east |= bits_of(child.low[0] > probe->box.high[0]) << i;
		if (mode.distance)
		{
			Floats nearest = nearest_squared(&probe->box, &child);
			Floats farthest = farthest_squared(&probe->box, &child);

			children.near |= bits_of(nearest <= outline->near_squared) << i;
			children.may_hold |= bits_of(farthest <= outline->near_squared) << i;
		}
	}
	if (!mode.distance)
		children.near = children.meet;
	return children;
}

/* Which of FRT_FAN + 1 joints are higher than "level"? */
static LANES_INLINE uint32
joints_above(const float *joints, Floats level)
{
	uint32 above = (uint32) (joints[FRT_FAN] > level[0]) << FRT_FAN;

	for (int i = 0; i < FRT_FAN; i += LANES)
		above |= bits_of(load_floats(joints + i) > level) << i;
	return above;
}

/* Count the pieces of a ring that are east of the box; piece i begins at joint i. */
static LANES_INLINE void
pass_east(const Probe *probe, Walk *walk, const float *joints, uint32 east, Mode mode)
{
	uint32 ends = (east << 1) & ~east;
	uint32 starts = east & ~(east << 1);
	uint32 above = joints_above(joints, probe->box.low[1]);

	if (mode.batch)
	{
		Batch *batch = probe->batch;
		uint32 above_all = joints_above(joints, probe->box.high[1]);
		uint32 level = (starts | ends) & above & ~above_all;

		for (; level != 0 && --batch->allowance >= 0; level &= level - 1)
		{
			int i = pg_rightmost_one_pos32(level);

			batch->joints[batch->njoints] = joints[i];
			batch->weights[batch->njoints++] = (ends >> i) & 1 ? 1 : -1;
		}
		above = above_all;
	}
	walk->winding +=
		__builtin_popcount(ends & above) - __builtin_popcount(starts & above);
}

static LANES_INLINE void
visit_run(Probe *probe, Walk *walk, const FrtChain *chain, uint32 run, Mode mode)
{
	const FrtOutline *outline = probe->outline;
	uint32 first = chain->first + run * FRT_FAN;
	uint32 present = (1U << Min(chain->nedges - run * FRT_FAN, FRT_FAN)) - 1;
	const float *x = outline->vertices[0] + first;
	const float *y = outline->vertices[1] + first;
	uint32 touches = 0;
	uint32 east = 0;
	uint32 near = 0;
	uint32 held = 0;

	for (int i = 0; i < FRT_FAN; i += LANES)
	{
		EdgeLanes edge = {{load_floats(x + i), load_floats(y + i)},
						  {load_floats(x + i + 1), load_floats(y + i + 1)}};

		if (!mode.distance || chain->is_ring)
		{
			Sides sides = find_sides(&probe->box, &edge);

			touches |= bits_of(sides.touches) << i;
			east |= bits_of(sides.east) << i;
		}
		if (mode.distance)
		{
			AxisLanes axis = axis_of_edges(&edge);
			Reach reach = find_reach(outline, &probe->box, &edge, &axis);

			near |= bits_of(reach.near) << i;
			held |= bits_of(reach.held) << i;
		}
	}
	near = (near | touches) & present;

	if (mode.batch)
	{
		Batch *batch = probe->batch;

		east &= ~near;
		for (; near != 0 && --batch->allowance >= 0; near &= near - 1)
			batch->edges[batch->nedges++] = first + pg_rightmost_one_pos32(near);
	}
	else
	{
		probe->near |= near != 0;
		walk->touched |= (touches & present) != 0;
		walk->held |= (held & present) != 0;
	}
	if (chain->is_ring)
		pass_east(probe, walk, y, east & present, mode);
}

/* Can the rest of the chain change nothing? */
static LANES_INLINE bool
walk_is_over(const Probe *probe, const Walk *walk, Mode mode)
{
	if (mode.batch)
		return probe->batch->allowance < 0;
	return mode.distance ? walk->held : walk->touched;
}

/*
 * The children that can tell something new.  A large box, or a large distance,
 * has many edges near it, but one is enough to show that it is not out.
 */
static LANES_INLINE uint32
children_to_visit(const Probe *probe, const Walk *walk, const FrtChain *chain,
				  Children children, Mode mode)
{
	if (mode.batch || !mode.distance || !probe->near)
		return children.near;
	return children.may_hold | (chain->is_ring && !walk->touched ? children.meet : 0);
}

static LANES_INLINE Walk
walk_chain(Probe *probe, const FrtChain *chain, Mode mode)
{
	Branch stack[MAX_BRANCHES];
	Branch branch = {chain->tree, 0, frt_tree_height(frt_runs(chain->nedges))};
	int depth = 0;
	Walk walk = {0};

	for (;;)
	{
		if (branch.height == 0)
		{
			visit_run(probe, &walk, chain, branch.first, mode);
			if (walk_is_over(probe, &walk, mode))
				return walk;
		}
		else
		{
			const FrtFork *fork = &probe->outline->forks[branch.fork];
			Children children = test_children(probe, fork, mode);
			uint32 visit = children_to_visit(probe, &walk, chain, children, mode);

			if (chain->is_ring)
				pass_east(probe, &walk, fork->joints, children.east & ~visit, mode);
			for (; visit != 0; visit &= visit - 1)
				stack[depth++] = child_branch(branch, pg_rightmost_one_pos32(visit));
		}
		if (depth == 0)
			return walk;
		branch = stack[--depth];
	}
}

static LANES_INLINE EdgeLanes
spread_edge(const FrtOutline *outline, uint32 first)
{
	const float *x = outline->vertices[0] + first;
	const float *y = outline->vertices[1] + first;

	return (EdgeLanes){{spread(x[0]), spread(y[0])}, {spread(x[1]), spread(y[1])}};
}

#define for_each_vector(v, mask)                                                       \
	for (int v = 0; v < FRT_GROUP_SIZE / LANES; v++)                                   \
		if (((mask) >> (v * LANES)) & ((1 << LANES) - 1))

/* Find which boxes of the batch the collected edges touch, or wind about. */
static LANES_INLINE void
batch_sides(const Probe *probe, bool is_ring, int shared_winding, Lie *lie)
{
	const Batch *batch = probe->batch;

	for_each_vector(v, probe->candidates)
	{
		const BoxLanes *box = &batch->boxes[v];
		Ints touches = {0};
		Ints winding = touches + shared_winding;

		for (int i = 0; i < batch->njoints; i++)
			winding += (batch->joints[i] > box->low[1]) & batch->weights[i];
		for (int i = 0; i < batch->nedges; i++)
		{
			EdgeLanes edge = spread_edge(probe->outline, batch->edges[i]);
			Sides sides = find_sides(box, &edge);

			touches |= sides.touches;
			if (is_ring)
				winding += sides.east &
						   ((edge.from[1] > box->low[1]) - (edge.to[1] > box->low[1]));
		}
		lie->inside |= (uint64) bits_of((winding & 1) != 0) << (v * LANES);
		lie->unclear |=
			(uint64) bits_of(touches | (((winding & 1) == 0) & (winding != 0)))
			<< (v * LANES);
	}
}

static LANES_INLINE void
batch_reach(Probe *probe, Lie *lie)
{
	const Batch *batch = probe->batch;

	for (int i = 0; i < batch->nedges; i++)
	{
		EdgeLanes edge = spread_edge(probe->outline, batch->edges[i]);
		AxisLanes axis = axis_of_edges(&edge);
		uint64 open = probe->candidates & ~lie->held;

		for_each_vector(v, open)
		{
			Reach reach = find_reach(probe->outline, &batch->boxes[v], &edge, &axis);

			probe->near |= (uint64) bits_of(reach.near) << (v * LANES);
			lie->held |= (uint64) bits_of(reach.held) << (v * LANES);
		}
	}
}

/*
 * A single box that is held is left unclear, as its walk ends there.  A ring that
 * winds twice has the box inside by the winding rule and outside by the even-odd
 * rule, and PostGIS uses both.
 */
static LANES_INLINE Lie
find_lie(Probe *probe, const FrtChain *chain, Mode mode)
{
	Lie lie = {0};
	Walk walk;

	if (mode.batch)
		probe->batch->nedges = probe->batch->njoints = 0;
	walk = walk_chain(probe, chain, mode);
	if (!mode.batch)
	{
		lie.inside = walk.winding & 1;
		lie.unclear = walk.touched | walk.held | (!lie.inside & (walk.winding != 0));
		lie.held = walk.held;
	}
	else if (--probe->batch->allowance >= 0)
	{
		if (chain->is_ring)
			batch_sides(probe, true, walk.winding, &lie);
		else if (!mode.distance)
			batch_sides(probe, false, 0, &lie);
		if (mode.distance)
			batch_reach(probe, &lie);
	}
	return lie;
}
