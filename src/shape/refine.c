/*
 * refine.c
 *	  The grid and the slabs of an outline.
 *
 * The grid remembers the verdicts of its cells, for a shape that is asked about
 * many small boxes.  A cell is judged when a box first falls in it, which costs
 * about as much as judging that box.  So a grid is made only after as many boxes
 * as it has cells have needed a walk, and at worst it doubles the work.
 *
 * Slabs are for long slanting edges side by side, whose boxes overlap so that a
 * walk cannot tell them apart.  A slab is the band that holds a fork's child,
 * parallel to the child's longest edge.
 */
#include "shape/refine.h"

#include <math.h>

#include "shape/paths.h"

#define FIRST_GRID_BITS 4
#define GRID_BITS_STEP 2
#define MAX_GRID_BITS 8

/* NULL if the shape would exceed its budget. */
static void *
allocate_more(FrtShape *shape, Size size)
{
	const FrtShapeHost *host = shape->outline.host;
	void *memory;

	if (shape->bytes + size > host->budget)
		return NULL;
	memory = host->allocate(host->arg, size);
	shape->bytes += size;
	return memory;
}

static uint32
grid_cells(int bits)
{
	return 1U << (2 * bits);
}

/*
 * A walk over a few runs is no slower than a look at a grid.  Slabs take about
 * as long for each vertex as a walk does for each step.
 */
void
frt_plan_refinements(FrtOutline *outline, uint32 nvertices)
{
	outline->boxes_due =
		nvertices > 2 * FRT_FAN ? grid_cells(FIRST_GRID_BITS) : PG_UINT32_MAX;
	outline->steps_due = nvertices;
}

void
frt_refine_grid(FrtShape *shape)
{
	FrtOutline *outline = &shape->outline;
	int bits =
		outline->grid == NULL ? FIRST_GRID_BITS : outline->grid_bits + GRID_BITS_STEP;
	uint8 *grid = bits <= MAX_GRID_BITS ? allocate_more(shape, grid_cells(bits)) : NULL;

	outline->boxes_due = PG_UINT32_MAX;
	if (grid == NULL)
		return;
	outline->grid = memset(grid, FRT_UNJUDGED, grid_cells(bits));
	outline->grid_bits = bits;
	outline->boxes_due = grid_cells(bits + GRID_BITS_STEP) / 4;
}

/* A slab takes two readings of its edges: for its direction, and for its range. */
typedef struct Slab
{
	bool has_direction;
	double longest; /* squared */
	float normal[2];
	float low;
	float high;
} Slab;

static void
read_edges(const FrtOutline *outline, uint32 first, uint32 last, Slab *slab)
{
	const float *x = outline->vertices[0];
	const float *y = outline->vertices[1];

	for (uint32 i = first; i <= last; i++)
	{
		if (unlikely(i % FRT_BREATH == FRT_BREATH - 1))
			outline->host->breathe();
		if (slab->has_direction)
		{
			float across = slab->normal[0] * x[i] + slab->normal[1] * y[i];

			slab->low = Min(slab->low, across - FRT_DISTANCE_SLACK);
			slab->high = Max(slab->high, across + FRT_DISTANCE_SLACK);
		}
		else if (i < last)
		{
			double dx = x[i + 1] - x[i];
			double dy = y[i + 1] - y[i];

			if (dx * dx + dy * dy > slab->longest)
			{
				slab->longest = dx * dx + dy * dy;
				slab->normal[0] = (float) (dy / sqrt(slab->longest));
				slab->normal[1] = (float) (-dx / sqrt(slab->longest));
			}
		}
	}
}

static void
read_chains(const FrtOutline *outline, const FrtChain *chains, uint32 count, Slab *slab)
{
	for (const FrtChain *chain = chains; chain < chains + count; chain++)
	{
		read_edges(outline, chain->first, chain->first + chain->nedges, slab);
		read_chains(outline, outline->chains + chain->holes, chain->nholes, slab);
	}
}

/* The items of a tree: chains, or the runs of one chain. */
typedef struct Items
{
	const FrtChain *chains;
	uint32 count;
	bool are_runs;
} Items;

static void
read_branch(const FrtOutline *outline, Items items, FrtBranch branch, Slab *slab)
{
	const FrtChain *chain = items.chains;
	uint32 end =
		Min(branch.first + (1U << (branch.height * FRT_FAN_BITS)), items.count);

	if (branch.first >= end)
		return;
	if (items.are_runs)
		read_edges(outline, chain->first + branch.first * FRT_FAN,
				   chain->first + Min(end * FRT_FAN, chain->nedges), slab);
	else
		read_chains(outline, items.chains + branch.first, end - branch.first, slab);
}

static void
build_slabs(const FrtOutline *outline, FrtSlabs *all, Items items, FrtBranch branch)
{
	if (branch.first >= items.count)
		return;
	if (branch.height == 0 && !items.are_runs)
	{
		const FrtChain *chain = &items.chains[branch.first];
		Items runs = {chain, frt_runs(chain->nedges), true};
		Items holes = {outline->chains + chain->holes, chain->nholes, false};

		build_slabs(outline, all, runs, frt_root_branch(chain->tree, runs.count));
		build_slabs(outline, all, holes,
					frt_root_branch(chain->holes_tree, holes.count));
	}
	for (int c = 0; c < FRT_FAN && branch.height > 0; c++)
	{
		FrtBranch child = frt_child_branch(branch, c);
		FrtSlabs *slabs = &all[branch.fork];
		Slab slab = {.low = INFINITY, .high = -INFINITY};

		read_branch(outline, items, child, &slab);
		slab.has_direction = true;
		read_branch(outline, items, child, &slab);
		slabs->normal[0][c] = slab.normal[0];
		slabs->normal[1][c] = slab.normal[1];
		slabs->low[c] = slab.low;
		slabs->high[c] = slab.high;
		build_slabs(outline, all, items, child);
	}
}

/* The slabs are attached last, so an interrupt leaves the shape as it was. */
void
frt_add_slabs(FrtShape *shape)
{
	FrtOutline *outline = &shape->outline;
	FrtSlabs *slabs;

	outline->steps_due = PG_INT64_MAX;
	slabs = allocate_more(shape, outline->nforks * sizeof(FrtSlabs));
	if (slabs != NULL)
		build_slabs(outline, slabs, (Items){outline->chains, outline->nparts, false},
					frt_root_branch(0, outline->nparts));
	outline->slabs = slabs;
}
