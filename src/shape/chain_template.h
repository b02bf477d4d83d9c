/*
 * chain_template.h
 *	  How one box lies to one chain.  Part of judge_template.h.
 *
 * A ring's winding number about a box that it does not touch is counted along a
 * ray that goes east from the box's lower left corner.  An edge east of the box
 * adds above(to) - above(from), where above(v) is 1 if v is higher than the
 * ray.  Over consecutive edges those terms cancel but for the first and the
 * last, so a whole subtree east of the box costs only its two joints, and the
 * walk descends only into boxes that meet the one judged.
 *
 * Each function's "distance" is a constant, for which the compiler makes a
 * version of it.
 */
#include "shape/edges_template.h"

/* In this and other masks, a single box is bit 0. */
typedef struct Probe
{
	BoxVector box; /* in every element: the box, or the one around the batch */
	const FrtOutline *outline;
	struct Batch *batch;
	uint64 near; /* those that may be within the distance of a chain */
	int64 steps; /* forks and runs tested */
} Probe;

/*
 * A box is unclear if the chain may touch it, or if it is held, since the walk
 * ends there.  So is one that a ring winds about twice: it is inside by the
 * winding rule and outside by the even-odd rule, and PostGIS uses both.
 */
typedef struct Lie
{
	uint64 unclear;
	uint64 inside; /* wound an odd number of times; void if unclear */
	uint64 held;   /* wholly within the distance of one edge */
} Lie;

#define MAX_BRANCHES (FRT_MAX_HEIGHT * FRT_FAN)

/* Which children of a fork, or which edges of a run, lie how to the probe's box. */
typedef struct Children
{
	uint32 meet;
	uint32 east; /* of those that do not */
	uint32 near; /* within the distance, or meeting it if there is none */
	uint32 hold; /* within the distance of all of it; of a fork, those that may be */
} Children;

static VECTOR_INLINE void
narrow_by_slabs(const Probe *probe, const FrtSlabs *slabs, int i, bool distance,
				Children *children)
{
	const BoxVector *box = &probe->box;
	Floats normal_x = load_floats(slabs->normal[0] + i);
	Floats normal_y = load_floats(slabs->normal[1] + i);
	Floats west = normal_x * box->low[0];
	Floats east = normal_x * box->high[0];
	Floats bottom = normal_y * box->low[1];
	Floats top = normal_y * box->high[1];
	Floats low = least(west, east) + least(bottom, top);
	Floats high = greatest(west, east) + greatest(bottom, top);
	Floats slab_low = load_floats(slabs->low + i);
	Floats slab_high = load_floats(slabs->high + i);
	Floats gap = greatest(slab_low - high, low - slab_high);

	children->meet &= ~(bits_of(gap > 0) << i);
	children->east |= bits_of((gap > 0) & ((slab_low > high) ^ (normal_x < 0))) << i;
	if (distance)
	{
		Floats farthest = greatest(slab_low - low, high - slab_high);
		float limit = probe->outline->near_squared;

		children->near &= ~(bits_of(squared_excess(gap, spread(0)) > limit) << i);
		children->hold &= ~(bits_of(squared_excess(farthest, spread(0)) > limit) << i);
	}
}

static VECTOR_INLINE Children
test_children(Probe *probe, uint32 fork_number, bool distance)
{
	const FrtOutline *outline = probe->outline;
	const FrtFork *fork = &outline->forks[fork_number];
	Children children = {0};

	probe->steps++;
	for (int i = 0; i < FRT_FAN; i += VECTOR_FLOATS)
	{
		BoxVector child = {
			{load_floats(fork->low[0] + i), load_floats(fork->low[1] + i)},
			{load_floats(fork->high[0] + i), load_floats(fork->high[1] + i)}};

		children.meet |= bits_of(boxes_meet(&probe->box, &child)) << i;
		children.east |= bits_of(child.low[0] > probe->box.high[0]) << i;
		if (distance)
		{
			Floats nearest = nearest_squared(&probe->box, &child);
			Floats farthest = farthest_squared(&probe->box, &child);

			children.near |= bits_of(nearest <= outline->near_squared) << i;
			children.hold |= bits_of(farthest <= outline->near_squared) << i;
		}
		if (unlikely(outline->slabs != NULL))
			narrow_by_slabs(probe, &outline->slabs[fork_number], i, distance,
							&children);
	}
	if (!distance)
		children.near = children.meet;
	return children;
}

static VECTOR_INLINE Children
test_run(Probe *probe, const FrtChain *chain, uint32 run, bool distance)
{
	const FrtOutline *outline = probe->outline;
	uint32 present = (1U << Min(chain->nedges - run * FRT_FAN, FRT_FAN)) - 1;
	const float *x = outline->vertices[0] + chain->first + run * FRT_FAN;
	const float *y = outline->vertices[1] + chain->first + run * FRT_FAN;
	Children edges = {0};

	probe->steps++;
	for (int i = 0; i < FRT_FAN; i += VECTOR_FLOATS)
	{
		EdgeVector edge = {{load_floats(x + i), load_floats(y + i)},
						   {load_floats(x + i + 1), load_floats(y + i + 1)}};

		if (!distance || chain->is_ring)
		{
			Sides sides = find_sides(&probe->box, &edge);

			edges.meet |= bits_of(sides.touches) << i;
			edges.east |= bits_of(sides.east) << i;
		}
		if (distance)
		{
			AxisVector axis = axis_of_edges(&edge);
			Proximity proximity = find_proximity(outline, &probe->box, &edge, &axis);

			edges.near |= bits_of(proximity.near) << i;
			edges.hold |= bits_of(proximity.held) << i;
		}
	}
	return (Children){edges.meet & present, edges.east & present,
					  (edges.near | edges.meet) & present, edges.hold & present};
}

/* The FRT_FAN + 1 values of y between which a branch's children or edges run. */
static VECTOR_INLINE const float *
joints_of(const FrtOutline *outline, const FrtChain *chain, FrtBranch branch)
{
	if (branch.height > 0)
		return outline->forks[branch.fork].joints;
	return outline->vertices[1] + chain->first + branch.first * FRT_FAN;
}

static VECTOR_INLINE uint32
joints_above(const float *joints, Floats level)
{
	uint32 above = (uint32) (joints[FRT_FAN] > level[0]) << FRT_FAN;

	for (int i = 0; i < FRT_FAN; i += VECTOR_FLOATS)
		above |= bits_of(load_floats(joints + i) > level) << i;
	return above;
}

/* What the children east of a ray add to its winding.  Child i begins at joint i. */
static VECTOR_INLINE int
winding_of(uint32 east, uint32 above)
{
	return __builtin_popcount(east & above >> 1) - __builtin_popcount(east & above);
}

typedef struct Walk
{
	int winding;
	bool touched;
	bool held;
} Walk;

/*
 * A large box, or a large distance, has many edges near it, but one is enough to
 * show that it is not out.  From then on the walk looks only for an edge that
 * holds the box, and for what decides the winding.
 */
static VECTOR_INLINE Walk
walk_branch(Probe *probe, const FrtChain *chain, FrtBranch branch, bool distance)
{
	FrtBranch stack[MAX_BRANCHES];
	int depth = 0;
	Walk walk = {0};

	for (;;)
	{
		const float *joints = joints_of(probe->outline, chain, branch);
		Children children;

		if (branch.height == 0)
		{
			children = test_run(probe, chain, branch.first, distance);
			probe->near |= children.near != 0;
			walk.touched |= children.meet != 0;
			walk.held = children.hold != 0;
			if (distance ? walk.held : walk.touched)
				return walk;
		}
		else
		{
			uint32 visit;
			int c;

			children = test_children(probe, branch.fork, distance);
			visit = children.near;
			if (distance && probe->near)
				visit = children.hold |
						(chain->is_ring && !walk.touched ? children.meet : 0);
			children.east &= ~visit;
			for_each_bit (c, visit)
				stack[depth++] = frt_child_branch(branch, c);
			Assert(depth <= MAX_BRANCHES);
		}
		if (chain->is_ring)
			walk.winding +=
				winding_of(children.east, joints_above(joints, probe->box.low[1]));
		if (depth == 0)
			return walk;
		branch = stack[--depth];
	}
}

static VECTOR_INLINE FrtBranch
root_of_chain(const FrtChain *chain)
{
	return frt_root_branch(chain->tree, frt_runs(chain->nedges));
}

static VECTOR_INLINE Lie
find_box_lie(Probe *probe, const FrtChain *chain, bool distance)
{
	Walk walk = walk_branch(probe, chain, root_of_chain(chain), distance);
	bool odd = walk.winding & 1;

	return (Lie){walk.touched | walk.held | (!odd & (walk.winding != 0)), odd,
				 walk.held};
}
