/*
 * outline.c
 *	  Measures a shape's paths, and copies them into a frame under trees of boxes.
 *
 * A shape that exceeds its budget is thinned: a vertex is dropped if it lies
 * within some "spacing" of the last one kept.  The path can then be slid onto
 * the thinned one with no point moving farther than that, so a box that is
 * padded by the spacing gets no verdict that the whole path would deny it.
 */
#include "shape/outline.h"

#include <math.h>

#include "shape/order.h"

/* Rounding moves a vertex up to 0.5 units, and the side of a box up to 1.25. */
#define ROUNDING_PAD 2

/* Keeps the frame's sides out, so that a box can be clipped to them. */
#define FRAME_BORDER (4 * FRT_DISTANCE_SLACK)

/* A vertex, with its share of the forks above it. */
#define BYTES_PER_VERTEX                                                               \
	(2 * sizeof(float) + sizeof(FrtFork) / (FRT_FAN * (FRT_FAN - 1)) + 1)

typedef struct FloatBox
{
	float low[2];
	float high[2];
} FloatBox;

static const FloatBox no_box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

typedef struct Builder
{
	const FrtShapeHost *host;
	FrtOutline *outline;
	uint32 nvertices;
	uint32 nforks;
} Builder;

static uint64
tree_forks(uint64 nitems)
{
	uint64 nforks = 0;

	while (nitems > 1)
	{
		nitems = (nitems + FRT_FAN - 1) / FRT_FAN;
		nforks += nitems;
	}
	return nforks;
}

/*
 * Does the path need one more vertex, a copy of its first?  That closes a ring,
 * and makes a point an edge of no length.
 */
static bool
lacks_end(const FrtPath *path)
{
	FrtXY gap = frt_path_vertex(path, 0) - frt_path_vertex(path, path->nvertices - 1);

	return path->nvertices == 1 ||
		   (path->role != FRT_PATH_LINE && (gap[0] != 0 || gap[1] != 0));
}

/* Count the path just read, of which so many vertices are kept. */
static void
count_path(FrtCensus *census, const FrtPathReader *reader, uint32 kept)
{
	kept += lacks_end(&reader->path);
	census->vertices += kept;
	census->forks += tree_forks(frt_runs(kept - 1));
	if (reader->path.role == FRT_PATH_HOLE)
		census->holes++;
	else
	{
		census->parts++;
		census->forks += tree_forks(reader->holes);
	}
}

static uint64
census_bytes(const FrtCensus *census)
{
	return sizeof(FrtShape) + (census->parts + census->holes) * sizeof(FrtChain) +
		   (census->forks + tree_forks(census->parts)) * sizeof(FrtFork) +
		   (2 * census->vertices + FRT_FAN) * sizeof(float);
}

bool
frt_survey(FrtPathReader *reader, FrtSurvey *survey)
{
	FrtRect extent = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
	FrtXY sum = {0, 0}; /* keeps any NaN, which comparisons would lose */
	const FrtPath *path;

	survey->paths = *reader;
	survey->census = (FrtCensus){0};
	while ((path = frt_next_path(reader)) != NULL)
	{
		if (survey->census.parts == 0)
			survey->first_path = *path;
		for (uint32 i = 0; i < path->nvertices; i++)
		{
			FrtXY vertex = frt_path_vertex(path, i);

			if (unlikely(i % FRT_BREATH == FRT_BREATH - 1))
				reader->host->breathe();
			sum += vertex;
			for (int a = 0; a < 2; a++)
			{
				extent.low[a] = Min(extent.low[a], vertex[a]);
				extent.high[a] = Max(extent.high[a], vertex[a]);
			}
		}
		count_path(&survey->census, reader, path->nvertices);
	}
	survey->extent = extent;
	return !reader->failed && survey->census.parts > 0 &&
		   survey->census.vertices <= FRT_MAX_VERTICES && !isnan(sum[0] + sum[1]) &&
		   Min(extent.low[0], extent.low[1]) >= -FRT_MAX_MAGNITUDE &&
		   Max(extent.high[0], extent.high[1]) <= FRT_MAX_MAGNITUDE;
}

/* Never less than the true length. */
static inline double
stride_length(FrtXY from, FrtXY to)
{
	return fabs(to[0] - from[0]) + fabs(to[1] - from[1]);
}

/* The next vertex after "kept" that thinning keeps.  The last is always kept. */
static inline uint32
next_kept(const FrtShapeHost *host, const FrtPath *path, uint32 kept, double spacing)
{
	FrtXY from = frt_path_vertex(path, kept);
	uint32 i = kept;

	do
	{
		if (unlikely(++i % FRT_BREATH == 0))
			host->breathe();
	} while (spacing > 0 && i < path->nvertices - 1 &&
			 stride_length(from, frt_path_vertex(path, i)) <= spacing);
	return i;
}

/* Returns the length of the thinned paths. */
static double
count_thinned(const FrtSurvey *survey, double spacing, FrtCensus *census)
{
	FrtPathReader reader = survey->paths;
	const FrtPath *path;
	double length = 0;

	*census = (FrtCensus){0};
	while ((path = frt_next_path(&reader)) != NULL)
	{
		uint32 kept = 1;

		for (uint32 i = 0; i < path->nvertices - 1; kept++)
		{
			FrtXY from = frt_path_vertex(path, i);

			i = next_kept(reader.host, path, i, spacing);
			length += stride_length(from, frt_path_vertex(path, i));
		}
		count_path(census, &reader, kept);
	}
	return length;
}

/*
 * Find a spacing at which the shape fits, or return a negative number.
 *
 * Apart from their ends, paths keep at most length / spacing vertices, so the
 * first guess is too fine only by the forks that are not full.  Each try halves
 * that bound, and a few are enough for the worst case.
 */
static double
choose_spacing(const FrtSurvey *survey, FrtCensus *census)
{
	uint64 budget = survey->paths.host->budget;
	uint64 least;
	double spacing;

	*census = survey->census;
	if (census_bytes(census) <= budget)
		return 0;

	count_thinned(survey, INFINITY, census);
	least = census_bytes(census);
	if (least + BYTES_PER_VERTEX > budget)
		return -1;
	spacing = count_thinned(survey, 0, census) * BYTES_PER_VERTEX / (budget - least);
	spacing = Max(spacing, survey->tolerance);
	for (int tries = 0; tries < 4; tries++)
	{
		count_thinned(survey, spacing, census);
		if (census_bytes(census) <= budget)
			return spacing;
		spacing *= 2;
	}
	return -1;
}

static void
set_frame(FrtOutline *outline, const FrtSurvey *survey, double spacing)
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
	outline->pad = ROUNDING_PAD + (survey->tolerance + spacing) * outline->scale;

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

	outline->vertices[0][position] = (float) whole[0];
	outline->vertices[1][position] = (float) whole[1];
}

static FrtChain
copy_path(Builder *builder, const FrtPath *source, double spacing)
{
	/* Local copies, which the stores cannot be taken to change */
	const FrtOutline outline = *builder->outline;
	const FrtPath path = *source;
	uint32 first = builder->nvertices;
	uint32 end = first;

	for (uint32 i = 0; i < path.nvertices;
		 i = next_kept(builder->host, &path, i, spacing))
		put_vertex(&outline, end++, frt_path_vertex(&path, i));
	if (lacks_end(&path))
		put_vertex(&outline, end++, frt_path_vertex(&path, 0));
	builder->nvertices = end;
	return (FrtChain){.first = first,
					  .nedges = end - first - 1,
					  .is_ring = path.role != FRT_PATH_LINE};
}

static void
copy_paths(Builder *builder, const FrtSurvey *survey, double spacing)
{
	FrtPathReader reader = survey->paths;
	FrtChain *chains = builder->outline->chains;
	uint32 next_part = 0;
	uint32 next_hole = builder->outline->nparts;
	const FrtPath *path;

	while ((path = frt_next_path(&reader)) != NULL)
	{
		FrtChain chain = copy_path(builder, path, spacing);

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
extend_box(FloatBox *box, FloatBox other)
{
	for (int a = 0; a < 2; a++)
	{
		box->low[a] = Min(box->low[a], other.low[a]);
		box->high[a] = Max(box->high[a], other.high[a]);
	}
}

static inline void
set_child(FrtFork *fork, int child, FloatBox box, FloatBox *whole)
{
	for (int a = 0; a < 2; a++)
	{
		fork->low[a][child] = box.low[a];
		fork->high[a][child] = box.high[a];
	}
	extend_box(whole, box);
}

static FrtFork *
new_fork(Builder *builder)
{
	if (++builder->nforks % FRT_BREATH == 0)
		builder->host->breathe();
	return &builder->outline->forks[builder->nforks - 1];
}

static inline FloatBox
run_box(const FrtOutline *outline, uint32 first, uint32 last)
{
	FloatBox box = no_box;

	for (uint32 i = first; i <= last; i++)
	{
		float x = outline->vertices[0][i];
		float y = outline->vertices[1][i];

		extend_box(&box, (FloatBox){{x, y}, {x, y}});
	}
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

		fork->joints[child] = y[first];
		set_child(fork, child,
				  first < end ? build_edges(builder, first, end, height - 1) : no_box,
				  &whole);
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
		extend_box(&box, build_chains(builder, builder->outline->chains + chain->holes,
									  chain->nholes, &chain->holes_tree));
	return box;
}

/* The tree over chains goes in forks set aside for it, as theirs come between. */
static FloatBox
build_over_chains(Builder *builder, FrtFork *fork, FrtChain *chains, uint32 count,
				  int height)
{
	FloatBox whole = no_box;
	uint32 span;

	if (height == 0)
		return build_chain(builder, chains);
	if (height > 3)
		builder->host->breathe();

	span = 1U << ((height - 1) * FRT_FAN_BITS);
	for (uint32 child = 0; child < FRT_FAN; child++)
	{
		uint32 first = child * span;
		FloatBox box = no_box;

		if (first < count)
			box = build_over_chains(
				builder, fork + 1 + child * frt_full_tree_forks(height - 1),
				chains + first, Min(span, count - first), height - 1);
		set_child(fork, child, box, &whole);
	}
	return whole;
}

static FloatBox
build_chains(Builder *builder, FrtChain *chains, uint32 count, uint32 *root)
{
	*root = builder->nforks;
	builder->nforks += tree_forks(count);
	frt_order_chains(builder->host, builder->outline, chains, count);
	return build_over_chains(builder, builder->outline->forks + *root, chains, count,
							 frt_tree_height(count));
}

FrtShape *
frt_make_outline(const FrtSurvey *survey)
{
	Builder builder = {.host = survey->paths.host};
	FrtCensus census;
	double spacing = choose_spacing(survey, &census);
	FrtShape *shape;
	FrtOutline *outline;
	uint32 root;

	if (spacing < 0)
		return NULL;
	shape = builder.host->allocate(builder.host->arg, census_bytes(&census));
	shape->form = FRT_FORM_OUTLINE;
	shape->bytes = census_bytes(&census);

	builder.outline = outline = &shape->outline;
	outline->nparts = census.parts;
	outline->chains = (FrtChain *) (shape + 1);
	outline->forks = (FrtFork *) (outline->chains + census.parts + census.holes);
	outline->vertices[0] =
		(float *) (outline->forks + census.forks + tree_forks(census.parts));
	outline->vertices[1] = outline->vertices[0] + census.vertices;
	memset(outline->vertices[1] + census.vertices, 0, FRT_FAN * sizeof(float));

	set_frame(outline, survey, spacing);
	copy_paths(&builder, survey, spacing);
	build_chains(&builder, outline->chains, outline->nparts, &root);
	Assert(builder.nvertices == census.vertices);
	Assert(builder.nforks == census.forks + tree_forks(census.parts));
	return shape;
}
