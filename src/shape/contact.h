/*
 * contact.h
 *	  How two edges lie to each other, as far as rounding leaves it certain.
 *
 * "margin" is a distance, far above the rounding of any coordinate.  A point is on one
 * side of an edge's line only if it is more than the margin from it.
 */
#ifndef FRT_CONTACT_H
#define FRT_CONTACT_H

#include <float.h>

#include "shape/vectors.h"

typedef struct FrtEdge
{
	FrtXY from;
	FrtXY to;
} FrtEdge;

typedef enum FrtContact
{
	FRT_APART,
	FRT_CROSSING, /* at one point, well clear of all four ends */
	FRT_JOINED,	  /* they have exactly one point in common, an end of both */
	FRT_CLOSE	  /* anything else */
} FrtContact;

static inline bool
frt_same_point(FrtXY a, FrtXY b)
{
	return a[0] == b[0] && a[1] == b[1];
}

/* Positive if b turns left from a. */
static inline double
frt_cross(FrtXY a, FrtXY b)
{
	return a[0] * b[1] - a[1] * b[0];
}

/*
 * The cross product that a point has with this step when it is the margin from its
 * line.
 */
static inline double
frt_cross_margin(FrtXY step, double margin)
{
	return (fabs(step[0]) + fabs(step[1])) * margin + DBL_MIN;
}

/* 1 if the point is well to the left of the edge's line, -1 if to the right, else 0. */
static inline int
frt_side(FrtEdge edge, FrtXY point, double margin)
{
	FrtXY step = edge.to - edge.from;
	double cross = frt_cross(step, point - edge.from);
	double least = frt_cross_margin(step, margin);

	return (cross > least) - (cross < -least);
}

/* If the edges have an end in common, turn both to start from it. */
static inline bool
frt_start_together(FrtEdge *a, FrtEdge *b)
{
	if (frt_same_point(a->to, b->from) || frt_same_point(a->to, b->to))
		*a = (FrtEdge){a->to, a->from};
	if (frt_same_point(a->from, b->to))
		*b = (FrtEdge){b->to, b->from};
	return frt_same_point(a->from, b->from);
}

/* For edges whose boxes come within the margin; others in one line would seem close. */
static inline FrtContact
frt_contact(FrtEdge a, FrtEdge b, double margin)
{
	int b_about_a;
	int a_about_b;

	if (frt_start_together(&a, &b))
	{
		FrtXY products = (a.to - a.from) * (b.to - b.from);
		bool diverge =
			products[0] + products[1] < 0 ||
			(frt_side(a, b.to, margin) != 0 && frt_side(b, a.to, margin) != 0);

		return diverge ? FRT_JOINED : FRT_CLOSE;
	}

	/*
	 * A product is 1 if both ends are on one side, and -1 if they are on opposite
	 * sides.
	 */
	b_about_a = frt_side(a, b.from, margin) * frt_side(a, b.to, margin);
	a_about_b = frt_side(b, a.from, margin) * frt_side(b, a.to, margin);
	if (b_about_a > 0 || a_about_b > 0)
		return FRT_APART;
	return b_about_a < 0 && a_about_b < 0 ? FRT_CROSSING : FRT_CLOSE;
}

#endif
