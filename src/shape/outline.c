/*
 * outline.c
 *	  Copies a shape's paths into a frame, and builds the trees of boxes over them.
 */
#include "shape/outline.h"

#include <math.h>

#include "shape/order.h"
#include "shape/refine.h"
#include "shape/thinning.h"

/* Rounding moves a vertex up to 0.5 units, and the side of a box up to 1.25. */
#define ROUNDING_PAD 2

/* Keeps the frame's sides out, so that a box can be clipped to them. */
#define FRAME_BORDER (4 * FRT_DISTANCE_SLACK)

/* The low sides, and then the high ones negated, so that least() joins two boxes. */
typedef Floats FloatBox;

static const FloatBox no_box = {INFINITY, INFINITY, INFINITY, INFINITY};

typedef struct Builder
{
	const FrtShapeHost *host;
	FrtOutline *outline;
	uint32 nvertices;
	uint32 nforks;
} Builder;

static void
set_frame(FrtOutline *outline, const FrtSurvey *survey, double leeway)
{
	const FrtRect *extent = &survey->extent;
	double half = 0;
	double near;
	double held;

	for (int a = 0; a < 2; a++)
	{
		outline->centre[a] = (extent->low[a] + extent->high[a]) / 2;
		half = Max(half, (extent->high[a] - extent->low[a]) / 2);
	}
	/* The tolerance is also far more than the rounding of the centre. */
	outline->scale =
		(FRT_FRAME - FRAME_BORDER) / (half + survey->distance + survey->tolerance);
	outline->pad = ROUNDING_PAD + (survey->tolerance + leeway) * outline->scale;

	near = survey->distance * outline->scale + FRT_DISTANCE_SLACK;
	held = Max(near - 2 * FRT_DISTANCE_SLACK, 0);
	outline->near_squared = survey->has_distance ? (float) (near * near) : 0;
	outline->held_squared = (float) (held * held);
}

static inline void
put_vertex(const FrtOutline *outline, uint32 position, FrtXY vertex)
{
	FrtXY centre = {outline->centre[0], outline->centre[1]};
	FrtXY whole = ((vertex - centre) * outline->scale + FRT_ROUNDER) - FRT_ROUNDER;

	/* Whole numbers in the frame are exact as floats, and so are their differences. */
	Assert(fabs(whole[0]) < FRT_FRAME && fabs(whole[1]) < FRT_FRAME);
	outline->vertices[0][position] = (float) whole[0];
	outline->vertices[1][position] = (float) whole[1];
}

static FrtChain
copy_path(Builder *builder, const FrtPath *source, double leeway)
{
	/* Local copies, which the stores cannot be taken to change */
	const FrtOutline outline = *builder->outline;
	const FrtPath path = *source;
	uint32 first = builder->nvertices;
	uint32 end = first;

	for (uint32 i = 0; i < path.nvertices;)
	{
		put_vertex(&outline, end++, frt_path_vertex(&path, i));
		i = unlikely(leeway > 0) ? frt_next_kept(builder->host, source, i, leeway)
								 : i + 1;
		if (unlikely(end % FRT_BREATH == 0))
			builder->host->breathe();
	}
	if (frt_lacks_end(source))
		put_vertex(&outline, end++, frt_path_vertex(&path, 0));
	Assert(end - first >= 2);
	builder->nvertices = end;
	return (FrtChain){.first = first,
					  .nedges = end - first - 1,
					  .is_ring = path.role != FRT_PATH_LINE};
}

static void
copy_paths(Builder *builder, const FrtSurvey *survey, double leeway)
{
	FrtPathReader reader = survey->paths;
	FrtChain *chains = builder->outline->chains;
	uint32 next_part = 0;
	uint32 next_hole = builder->outline->nparts;
	const FrtPath *path;

	while ((path = frt_next_path(&reader)) != NULL)
	{
		FrtChain chain = copy_path(builder, path, leeway);

		if (path->role == FRT_PATH_HOLE)
			chains[next_hole++] = chain;
		else
		{
			chain.holes = next_hole;
			chain.nholes = reader.holes;
			chains[next_part++] = chain;
		}
	}
}

static inline void
set_child(FrtFork *fork, int child, FloatBox box, FloatBox *whole)
{
	for (int a = 0; a < 2; a++)
	{
		fork->low[a][child] = box[a];
		fork->high[a][child] = -box[2 + a];
	}
	*whole = least(*whole, box);
}

static FrtFork *
new_fork(Builder *builder)
{
	Assert(builder->nforks < builder->outline->nforks);
	if (++builder->nforks % FRT_BREATH == 0)
		builder->host->breathe();
	return &builder->outline->forks[builder->nforks - 1];
}

/* The least value in each of four vectors. */
static inline Floats
least_of_each(Floats a, Floats b, Floats c, Floats d)
{
	Floats ab =
		least((Floats){a[0], b[0], a[1], b[1]}, (Floats){a[2], b[2], a[3], b[3]});
	Floats cd =
		least((Floats){c[0], d[0], c[1], d[1]}, (Floats){c[2], d[2], c[3], d[3]});

	return least((Floats){ab[0], ab[1], cd[0], cd[1]},
				 (Floats){ab[2], ab[3], cd[2], cd[3]});
}

static inline FloatBox
run_box(const FrtOutline *outline, uint32 first, uint32 last)
{
	const float *x = outline->vertices[0];
	const float *y = outline->vertices[1];
	FloatBox box = no_box;
	uint32 i = first;

	StaticAssertStmt(FRT_FAN == 2 * VECTOR_FLOATS,
					 "a full run is two vectors and a vertex");
	if (last - first == FRT_FAN)
	{
		Floats xs[2] = {load_floats(x + first), load_floats(x + first + VECTOR_FLOATS)};
		Floats ys[2] = {load_floats(y + first), load_floats(y + first + VECTOR_FLOATS)};

		box = least_of_each(least(xs[0], xs[1]), least(ys[0], ys[1]),
							-greatest(xs[0], xs[1]), -greatest(ys[0], ys[1]));
		i = last;
	}
	for (; i <= last; i++)
		box = least(box, (FloatBox){x[i], y[i], -x[i], -y[i]});
	return box;
}

/* Build the tree over the edges from vertex "first" to "last", and return its box. */
static FloatBox
build_edges(Builder *builder, uint32 first, uint32 last, int height)
{
	const float *y = builder->outline->vertices[1];
	uint32 span = 1U << (height * FRT_FAN_BITS);
	FloatBox whole = no_box;
	FrtFork *fork;

	if (height == 0)
		return run_box(builder->outline, first, last);

	fork = new_fork(builder);
	for (int child = 0; child < FRT_FAN; child++)
	{
		uint32 end = Min(first + span, last);
		FloatBox box = no_box;

		if (first < end)
			box = height == 1 ? run_box(builder->outline, first, end)
							  : build_edges(builder, first, end, height - 1);
		fork->joints[child] = y[first];
		set_child(fork, child, box, &whole);
		first = end;
	}
	fork->joints[FRT_FAN] = y[last];
	return whole;
}

static FloatBox build_chains(Builder *builder, FrtChain *chains, uint32 count,
							 uint32 *root);

/* The box covers the holes too, which in an invalid polygon can stick out. */
static FloatBox
build_chain(Builder *builder, FrtChain *chain)
{
	FloatBox box;

	chain->tree = builder->nforks;
	box = build_edges(builder, chain->first, chain->first + chain->nedges,
					  frt_tree_height(frt_runs(chain->nedges)));
	if (chain->nholes > 0)
		box = least(box, build_chains(builder, builder->outline->chains + chain->holes,
									  chain->nholes, &chain->holes_tree));
	return box;
}

/* The tree over chains goes in forks set aside for it, as theirs come between. */
static FloatBox
build_over_chains(Builder *builder, FrtChain *chains, uint32 count, FrtBranch branch)
{
	FloatBox whole = no_box;

	if (branch.first >= count)
		return no_box;
	if (branch.height == 0)
		return build_chain(builder, &chains[branch.first]);
	if (branch.height > 3)
		builder->host->breathe();
	for (int child = 0; child < FRT_FAN; child++)
		set_child(
			&builder->outline->forks[branch.fork], child,
			build_over_chains(builder, chains, count, frt_child_branch(branch, child)),
			&whole);
	return whole;
}

static FloatBox
build_chains(Builder *builder, FrtChain *chains, uint32 count, uint32 *root)
{
	*root = builder->nforks;
	builder->nforks += frt_tree_forks(count);
	frt_order_chains(builder->host, builder->outline, chains, count);
	return build_over_chains(builder, chains, count, frt_root_branch(*root, count));
}

FrtShape *
frt_make_outline(const FrtSurvey *survey)
{
	Builder builder = {.host = survey->paths.host};
	FrtCensus census;
	double leeway = frt_choose_leeway(survey, &census);
	FrtShape *shape;
	FrtOutline *outline;
	uint32 root;

	if (leeway < 0)
		return NULL;
	shape = builder.host->allocate(builder.host->arg, frt_census_bytes(&census));
	shape->form = FRT_FORM_OUTLINE;
	shape->bytes = frt_census_bytes(&census);

	builder.outline = outline = &shape->outline;
	*outline = (FrtOutline){.nparts = census.parts,
							.nforks = census.forks + frt_tree_forks(census.parts),
							.host = builder.host};
	outline->chains = (FrtChain *) (shape + 1);
	outline->forks = (FrtFork *) (outline->chains + census.parts + census.holes);
	outline->vertices[0] = (float *) (outline->forks + outline->nforks);
	outline->vertices[1] = outline->vertices[0] + census.vertices;
	memset(outline->vertices[1] + census.vertices, 0, FRT_FAN * sizeof(float));

	Assert(shape->bytes <= builder.host->budget);
	set_frame(outline, survey, leeway);
	copy_paths(&builder, survey, leeway);
	build_chains(&builder, outline->chains, outline->nparts, &root);
	Assert(builder.nvertices == census.vertices && builder.nforks == outline->nforks);
	frt_plan_refinements(outline, builder.nvertices);
	return shape;
}
