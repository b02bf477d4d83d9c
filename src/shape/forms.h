/*
 * forms.h
 *	  The forms that a prepared shape takes in memory.
 *
 * A rectangle, and whatever lies within a distance of a rectangle or a point,
 * needs only a few doubles.  Any other shape is an outline.
 *
 * An outline lives in a frame: a square about the shape and its distance, whose
 * coordinates are whole numbers of at most FRT_FRAME in magnitude, held in
 * floats.  The difference of two of them is then exact, and a product of two
 * differences is rounded only once.  Rounding keeps order, so if one such
 * product compares greater than another it truly is, and "on which side of this
 * edge?" needs no margin of its own.  All of the margin is in "pad", by which a
 * box grows as it enters the frame.
 *
 * Each path is a chain of edges, under a tree of boxes.  The leaves are runs of
 * FRT_FAN consecutive edges, which lie near each other without any sorting.
 * The shape's parts have a tree of their own, and so have each polygon's holes.
 * Unlike a grid, these trees name every edge once, however long it is, so their
 * size is known beforehand and they are built in one pass.
 *
 * That is all that most outlines ever need.  Two more things are added to one
 * when the work done shows that they pay, and its budget allows (refine.c).
 */
#ifndef FRT_FORMS_H
#define FRT_FORMS_H

#include "shape/shape.h"

#include "port/pg_bitutils.h"

#define FRT_FRAME_BITS 24 /* of its width */
#define FRT_FRAME ((float) (1 << (FRT_FRAME_BITS - 1)))

/*
 * Distances in the frame are not exact.  They take fewer than 25 roundings, each
 * of at most one part in 2^24 of the frame's diagonal, which is under 1.5 units.
 */
#define FRT_DISTANCE_SLACK 64

#define FRT_FAN_BITS 3
#define FRT_FAN (1 << FRT_FAN_BITS)
#define FRT_MAX_HEIGHT 10 /* enough for FRT_MAX_VERTICES */
#define FRT_MAX_VERTICES (1 << 28)

/*
 * The boxes of a node's children; those it lacks are inverted, and meet nothing.
 * A tree is stored in preorder and only its last branch is short, so it needs no
 * links.  Its items are runs of edges, or chains.  A tree of one item has no node.
 */
typedef struct FrtFork
{
	float low[2][FRT_FAN];
	float high[2][FRT_FAN];
	float joints[FRT_FAN + 1]; /* over edges: y where each child begins or ends */
} FrtFork;

typedef struct FrtChain
{
	uint32 first; /* vertex; the last one of a ring repeats it */
	uint32 nedges : 31;
	uint32 is_ring : 1;
	uint32 tree;	   /* its root among the forks */
	uint32 holes;	   /* of a shell: the first among the chains, */
	uint32 nholes;	   /* how many, */
	uint32 holes_tree; /* and their root */
} FrtChain;

/* For each child of a fork, the range of normal[0] * x + normal[1] * y over it. */
typedef struct FrtSlabs
{
	float normal[2][FRT_FAN]; /* of length 1 or 0 */
	float low[FRT_FAN];
	float high[FRT_FAN];
} FrtSlabs;

/* A cell of the grid holds its FrtVerdict, or this until it is first needed. */
#define FRT_UNJUDGED (FRT_IN + 1)

typedef struct FrtOutline
{
	double centre[2];
	double scale; /* units of the frame in one of the shape's */
	double pad;	  /* in units of the frame, like all that follows */

	uint8 *grid; /* NULL, or 2^grid_bits rows of as many cells */
	int grid_bits;
	uint32 boxes_due; /* single boxes to be judged before a finer grid pays */

	float near_squared; /* what is farther than this is beyond the distance */
	float held_squared; /* what is nearer than this is within it */
	FrtChain *chains;
	FrtFork *forks;
	float *vertices[2]; /* readable for FRT_FAN floats past the last */
	uint32 nparts;		/* the first chains; the root of their tree is fork 0 */
	uint32 nforks;

	FrtSlabs *slabs; /* NULL, or one for each fork */
	int64 steps_due; /* of long walks, to be taken before slabs pay */
	const FrtShapeHost *host;
} FrtOutline;

typedef enum FrtForm
{
	FRT_FORM_RECTANGLE, /* "core" is in */
	FRT_FORM_ROUNDED,	/* what is within a distance of "core" is in */
	FRT_FORM_OUTLINE
} FrtForm;

struct FrtShape
{
	FrtRect bounds; /* what misses this is out */
	FrtForm form;
	bool has_distance;
	bool accepts; /* may a box be in? */
	bool is_one_path;
	bool is_one_line;  /* of some length */
	double ends[2][2]; /* the first path's first and last vertex */
	Size bytes;
	union
	{
		struct
		{
			FrtRect core;
			double near_squared;
			double held_squared;
		};
		FrtOutline outline;
	};
};

/* The levels of forks above so many items. */
static inline int
frt_tree_height(uint32 nitems)
{
	return nitems <= 1 ? 0 : pg_leftmost_one_pos32(nitems - 1) / FRT_FAN_BITS + 1;
}

/* The forks in a full tree of this height: 1 + 8 + 64 + ... */
static inline uint32
frt_full_tree_forks(int height)
{
	return 01111111111 & ((1U << (height * FRT_FAN_BITS)) - 1);
}

static inline uint32
frt_runs(uint32 nedges)
{
	return (nedges + FRT_FAN - 1) / FRT_FAN;
}

/* A subtree; one of no height is a single item. */
typedef struct FrtBranch
{
	uint32 fork;
	uint32 first; /* item */
	int height;
} FrtBranch;

static inline FrtBranch
frt_root_branch(uint32 fork, uint32 nitems)
{
	return (FrtBranch){fork, 0, frt_tree_height(nitems)};
}

static inline FrtBranch
frt_child_branch(FrtBranch parent, int child)
{
	int height = parent.height - 1;

	return (FrtBranch){parent.fork + 1 + child * frt_full_tree_forks(height),
					   parent.first + ((uint32) child << (height * FRT_FAN_BITS)),
					   height};
}

/* judge_template.h makes one of these for each width of vector. */
typedef struct FrtJudge
{
	FrtVerdict (*box)(FrtShape *shape, const FrtRect *box);
	FrtVerdicts (*boxes)(FrtShape *shape, const FrtRect *around, const FrtBoxes *boxes,
						 uint64 candidates);
} FrtJudge;

extern const FrtJudge frt_portable_judge;

#if defined(__x86_64__) && defined(__GNUC__)
#define FRT_HAS_AVX2_JUDGE
extern const FrtJudge frt_avx2_judge;
#endif

#endif
