/*
 * batch_template.h
 *	  How a batch of boxes lies to one chain.  Part of judge_template.h.
 *
 * The batch takes one walk, for the box around it, and what that walk passes by
 * is settled for all of them.  Where it ends at a few edges, each is tested
 * against all of the boxes at once.  Where the edges are many, and so short
 * beside the batch, it stops at their subtrees.  Only the boxes that meet such
 * a subtree's box go on into it, each with a walk of its own.
 */
#include "shape/chain_template.h"

#define VECTORS (FRT_GROUP_SIZE / VECTOR_FLOATS)

/* Testing a batch against one edge costs as much as so many boxes against a run. */
#define WALKS_PER_EDGE 3

/* The shared walk forks into no more subtrees than this. */
#define FEW_BRANCHES 4

typedef struct Batch
{
	BoxVector boxes[VECTORS];
	uint64 candidates;
	int nchains; /* walked so far */

	/* For the current chain */
	Ints windings[VECTORS];
	int shared_winding; /* to be added to each */
	Lie lie;
} Batch;

/* Declares "v", and visits the vectors that have a box in "mask". */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define for_each_vector(v, mask)                                                       \
	for (int v = 0; (v) < VECTORS; (v)++)                                              \
		if (((mask) >> ((v) *VECTOR_FLOATS)) & ((1 << VECTOR_FLOATS) - 1))
/* NOLINTEND(bugprone-macro-parentheses) */

static VECTOR_INLINE uint64
bits_in_batch(Ints mask, int v)
{
	return (uint64) bits_of(mask) << (v * VECTOR_FLOATS);
}

/* What a piece of a ring adds to the windings of the boxes that it is east of. */
static VECTOR_INLINE Ints
crossings(const BoxVector *box, Ints east, Floats from, Floats to)
{
	/* A comparison that holds is -1. */
	return east & ((from > box->low[1]) - (to > box->low[1]));
}

/* Only a joint that is level with the batch can make its boxes differ. */
static VECTOR_INLINE void
share_east(const Probe *probe, const float *joints, uint32 east)
{
	Batch *batch = probe->batch;
	uint32 above_all = joints_above(joints, probe->box.high[1]);
	uint32 level = joints_above(joints, probe->box.low[1]) & ~above_all;
	int j;

	batch->shared_winding += winding_of(east, above_all);
	for_each_bit (j, level & (east ^ east << 1))
	{
		int32 weight = (east >> j) & 1 ? -1 : 1;

		for_each_vector (v, batch->candidates)
			batch->windings[v] += (joints[j] > batch->boxes[v].low[1]) & weight;
	}
}

static VECTOR_INLINE void
share_edge(Probe *probe, const FrtChain *chain, uint32 number, bool sides_matter,
		   bool distance)
{
	Batch *batch = probe->batch;
	const float *x = probe->outline->vertices[0] + chain->first + number;
	const float *y = probe->outline->vertices[1] + chain->first + number;
	EdgeVector edge = {{spread(x[0]), spread(y[0])}, {spread(x[1]), spread(y[1])}};
	AxisVector axis = axis_of_edges(&edge);
	uint64 open = batch->candidates & ~batch->lie.held;
	uint64 touched = 0;
	uint64 near = 0;
	uint64 held = 0;

	for_each_vector (v, open)
	{
		const BoxVector *box = &batch->boxes[v];

		if (!distance || sides_matter)
		{
			Sides sides = find_sides(box, &edge);

			touched |= bits_in_batch(sides.touches, v);
			batch->windings[v] += crossings(box, sides.east, edge.from[1], edge.to[1]);
		}
		if (distance)
		{
			Proximity proximity = find_proximity(probe->outline, box, &edge, &axis);

			near |= bits_in_batch(proximity.near, v);
			held |= bits_in_batch(proximity.held, v);
		}
	}
	probe->near |= near;
	batch->lie.unclear |= touched;
	batch->lie.held |= held;
}

/* Take one box of the batch into a subtree, and return the winding found there. */
static VECTOR_INLINE int
walk_alone(Probe *probe, const FrtChain *chain, FrtBranch branch, int i, bool distance)
{
	Batch *batch = probe->batch;
	const BoxVector *box = &batch->boxes[i / VECTOR_FLOATS];
	int element = i % VECTOR_FLOATS;
	Probe alone = {{{spread(box->low[0][element]), spread(box->low[1][element])},
					{spread(box->high[0][element]), spread(box->high[1][element])}},
				   probe->outline,
				   .near = (probe->near >> i) & 1};
	Walk walk = walk_branch(&alone, chain, branch, distance);

	probe->steps += alone.steps;
	probe->near |= alone.near << i;
	batch->lie.unclear |= (uint64) walk.touched << i;
	batch->lie.held |= (uint64) walk.held << i;
	return walk.winding;
}

static VECTOR_INLINE void
share_run(Probe *probe, const FrtChain *chain, FrtBranch run, Children edges,
		  bool distance)
{
	int e;

	if (chain->is_ring)
		share_east(probe, joints_of(probe->outline, chain, run),
				   edges.east & ~edges.meet);
	for_each_bit (e, edges.near)
		share_edge(probe, chain, run.first * FRT_FAN + e, (edges.meet >> e) & 1,
				   distance);
}

/* Settle a child of a fork, in whichever way takes fewer steps. */
static VECTOR_INLINE void
share_child(Probe *probe, const FrtChain *chain, FrtBranch parent, int c, bool distance)
{
	Batch *batch = probe->batch;
	const FrtFork *fork = &probe->outline->forks[parent.fork];
	FrtBranch branch = frt_child_branch(parent, c);
	BoxVector child = {{spread(fork->low[0][c]), spread(fork->low[1][c])},
					   {spread(fork->high[0][c]), spread(fork->high[1][c])}};
	uint64 open =
		batch->candidates & ~(distance ? batch->lie.held : batch->lie.unclear);
	float limit = probe->outline->near_squared;
	uint64 meet = 0;
	uint64 near = 0;
	int i;

	for_each_vector (v, open)
	{
		meet |= bits_in_batch(boxes_meet(&batch->boxes[v], &child), v);
		if (distance)
			near |=
				bits_in_batch(nearest_squared(&batch->boxes[v], &child) <= limit, v);
	}
	near = (near | meet) & open;

	if (branch.height == 0 && near != 0)
	{
		Children edges = test_run(probe, chain, branch.first, distance);

		if (__builtin_popcount(edges.near) * WALKS_PER_EDGE <=
			__builtin_popcountll(near))
		{
			share_run(probe, chain, branch, edges, distance);
			return;
		}
	}

	for_each_vector (v, open)
		batch->windings[v] +=
			crossings(&batch->boxes[v], child.low[0] > batch->boxes[v].high[0],
					  spread(fork->joints[c]), spread(fork->joints[c + 1]));
	for_each_bit (i, near)
	{
		int winding = walk_alone(probe, chain, branch, i, distance);

		batch->windings[i / VECTOR_FLOATS][i % VECTOR_FLOATS] +=
			(meet >> i) & 1 ? winding : 0;
	}
}

static VECTOR_INLINE void
share_tree(Probe *probe, const FrtChain *chain, bool distance)
{
	FrtBranch queue[FRT_MAX_HEIGHT * FEW_BRANCHES]; /* level by level */
	int count = 1;
	int width = 1; /* subtrees met and not yet entered */

	queue[0] = root_of_chain(chain);
	for (int next = 0; next < count; next++)
	{
		FrtBranch branch = queue[next];
		Children children = test_children(probe, branch.fork, distance);
		int c;

		if (chain->is_ring)
			share_east(probe, joints_of(probe->outline, chain, branch),
					   children.east & ~children.near);
		width += __builtin_popcount(children.near) - 1;
		for_each_bit (c, children.near)
		{
			FrtBranch child = frt_child_branch(branch, c);

			if (child.height > 0 && width <= FEW_BRANCHES)
				queue[count++] = child;
			else
				share_child(probe, chain, branch, c, distance);
		}
	}
}

static VECTOR_INLINE Lie
share_chain(Probe *probe, const FrtChain *chain, bool distance)
{
	Batch *batch = probe->batch;
	Lie *lie = &batch->lie;

	batch->nchains++;
	for (int v = 0; v < VECTORS; v++)
		batch->windings[v] = (Ints){0};
	batch->shared_winding = 0;
	*lie = (Lie){0};

	if (chain->nedges <= FRT_FAN)
		share_run(probe, chain, root_of_chain(chain),
				  test_run(probe, chain, 0, distance), distance);
	else
		share_tree(probe, chain, distance);

	lie->unclear |= lie->held;
	if (!chain->is_ring)
		return *lie;
	for_each_vector (v, batch->candidates)
	{
		Ints winding = batch->windings[v] + batch->shared_winding;
		Ints odd = (winding & 1) != 0;

		lie->inside |= bits_in_batch(odd, v);
		lie->unclear |= bits_in_batch(~odd & (winding != 0), v);
	}
	return *lie;
}

/* Out of line, so that shells and holes use the same two versions. */
static pg_noinline VECTOR_TARGET Lie
find_batch_lie(Probe *probe, const FrtChain *chain, bool distance)
{
	return distance ? share_chain(probe, chain, true)
					: share_chain(probe, chain, false);
}
