/*
 * edges_template.h
 *	  How boxes lie to edges, in an outline's frame.  Part of judge_template.h.
 *
 * Each test takes a box and an edge in every element, so it serves for one box
 * against a run of edges as well as for many boxes against one edge.
 */
#include "shape/forms.h"
#include "shape/vectors.h"

typedef struct BoxVector
{
	Floats low[2];
	Floats high[2];
} BoxVector;

typedef struct EdgeVector
{
	Floats from[2];
	Floats to[2];
} EdgeVector;

static VECTOR_INLINE BoxVector
box_of_edges(const EdgeVector *edge)
{
	return (BoxVector){
		{least(edge->from[0], edge->to[0]), least(edge->from[1], edge->to[1])},
		{greatest(edge->from[0], edge->to[0]), greatest(edge->from[1], edge->to[1])}};
}

static VECTOR_INLINE Ints
boxes_meet(const BoxVector *a, const BoxVector *b)
{
	return (a->low[0] <= b->high[0]) & (a->high[0] >= b->low[0]) &
		   (a->low[1] <= b->high[1]) & (a->high[1] >= b->low[1]);
}

/* The squared length of a vector, whose negative components count as zero. */
static VECTOR_INLINE Floats
squared_excess(Floats x, Floats y)
{
	x = greatest(x, spread(0));
	y = greatest(y, spread(0));
	return x * x + y * y;
}

/* The squared distance to "target" from the nearest point of "box". */
static VECTOR_INLINE Floats
nearest_squared(const BoxVector *box, const BoxVector *target)
{
	return squared_excess(
		greatest(target->low[0] - box->high[0], box->low[0] - target->high[0]),
		greatest(target->low[1] - box->high[1], box->low[1] - target->high[1]));
}

/* And from its farthest point. */
static VECTOR_INLINE Floats
farthest_squared(const BoxVector *box, const BoxVector *target)
{
	return squared_excess(
		greatest(target->low[0] - box->low[0], box->high[0] - target->high[0]),
		greatest(target->low[1] - box->low[1], box->high[1] - target->high[1]));
}

typedef struct Sides
{
	Ints touches; /* the edge may meet the box */
	Ints east;	  /* if not: where it is level with the box, it is east of it */
} Sides;

/*
 * A point is left of an edge if dx * (y - from.y) > dy * (x - from.x).  A box
 * that overlaps the edge's own box misses the edge only if all of its corners
 * are on one side.  forms.h says why these comparisons can be trusted.
 */
static VECTOR_INLINE Sides
find_sides(const BoxVector *box, const EdgeVector *edge)
{
	BoxVector span = box_of_edges(edge);
	Floats dx = edge->to[0] - edge->from[0];
	Floats dy = edge->to[1] - edge->from[1];
	Floats bottom = dx * (box->low[1] - edge->from[1]);
	Floats top = dx * (box->high[1] - edge->from[1]);
	Floats west = dy * (box->low[0] - edge->from[0]);
	Floats east = dy * (box->high[0] - edge->from[0]);
	Ints left = least(bottom, top) > greatest(west, east);
	Ints right = greatest(bottom, top) < least(west, east);

	return (Sides){boxes_meet(box, &span) & ~(left | right),
				   (span.low[0] > box->high[0]) |
					   ((span.high[0] >= box->low[0]) & (left ^ (dy < 0)))};
}

/* An edge by its middle, its direction as a unit vector, and half its length. */
typedef struct AxisVector
{
	Floats middle[2];
	Floats unit[2];
	Floats half;
} AxisVector;

/* Any edge but one of no length is at least 1 long.  That one points east. */
static VECTOR_INLINE AxisVector
axis_of_edges(const EdgeVector *edge)
{
	Floats dx = edge->to[0] - edge->from[0];
	Floats dy = edge->to[1] - edge->from[1];
	Floats length = square_roots(dx * dx + dy * dy);
	Floats divisor = greatest(length, spread(1));

	return (AxisVector){
		{(edge->from[0] + edge->to[0]) * 0.5f, (edge->from[1] + edge->to[1]) * 0.5f},
		{(dx + (divisor - length)) / divisor, dy / divisor},
		length * 0.5f};
}

typedef struct Proximity
{
	Ints near; /* some point of the box may be within the distance of the edge */
	Ints held; /* every point of it is */
} Proximity;

/*
 * The box is replaced by the one around it that is parallel to the edge.  That
 * loses nothing beside the edge; beyond its ends, the edge's own box helps.
 */
static VECTOR_INLINE Proximity
find_proximity(const FrtOutline *outline, const BoxVector *box, const EdgeVector *edge,
			   const AxisVector *axis)
{
	BoxVector span = box_of_edges(edge);
	Floats x = (box->low[0] + box->high[0]) * 0.5f - axis->middle[0];
	Floats y = (box->low[1] + box->high[1]) * 0.5f - axis->middle[1];
	Floats half_x = (box->high[0] - box->low[0]) * 0.5f;
	Floats half_y = (box->high[1] - box->low[1]) * 0.5f;
	Floats cosine = absolute(axis->unit[0]);
	Floats sine = absolute(axis->unit[1]);
	Floats along = absolute(x * axis->unit[0] + y * axis->unit[1]) - axis->half;
	Floats across = absolute(x * axis->unit[1] - y * axis->unit[0]);
	Floats half_along = half_x * cosine + half_y * sine;
	Floats half_across = half_x * sine + half_y * cosine;
	Floats nearest = greatest(squared_excess(along - half_along, across - half_across),
							  nearest_squared(box, &span));

	return (Proximity){nearest <= outline->near_squared,
					   squared_excess(along + half_along, across + half_across) <
						   outline->held_squared};
}
