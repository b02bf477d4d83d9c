/*
 * shape.h
 *	  Prepared shapes, which judge a box as certainly out, certainly in, or
 *	  unknown.  They take plain memory and need no server.
 *
 * FRT_OUT: the closed box is farther than the distance from the shape; without
 * a distance, it is disjoint from it.
 *
 * FRT_IN: without a distance, the box lies in the shape's open interior; with
 * one, every point of it is within that distance.
 *
 * Both hold, with a margin for rounding, under every rule that PostGIS or the
 * server may apply, so invalid polygons need no special care from the caller.
 * A box may be infinite.  One that holds a NaN is unknown.
 */
#ifndef FRT_SHAPE_H
#define FRT_SHAPE_H

#include "codec/kernels.h"

typedef enum FrtVerdict
{
	FRT_OUT,
	FRT_UNKNOWN,
	FRT_IN
} FrtVerdict;

typedef struct FrtRect
{
	double low[2];
	double high[2];
} FrtRect;

/* Of up to 64 boxes; the other candidates are out. */
typedef struct FrtVerdicts
{
	uint64 in;
	uint64 unknown;
} FrtVerdicts;

/* Must outlive the shape.  Nothing is freed singly: the host drops it all at once. */
typedef struct FrtShapeHost
{
	void *(*allocate)(void *arg, Size size); /* never NULL; may longjmp */
	void (*breathe)(void);					 /* checks for interrupts; may longjmp */
	void *arg;
	Size budget; /* bytes that one shape may take */
} FrtShapeHost;

typedef struct FrtShape FrtShape;

/*
 * "has_distance" chooses the rules of ST_DWithin over those of ST_Intersects
 * and its kin.  The WKB is not kept.  A shape too large for the budget gets a
 * coarser form, which leaves more boxes unknown.
 *
 * Returns NULL if nothing can be judged: for curves, an empty shape, an open or
 * short ring, a negative distance, NaN or vast numbers, bad bytes, or no room.
 */
extern FrtShape *frt_shape_from_wkb(const FrtShapeHost *host, const uint8 *wkb,
									Size length, bool has_distance, double distance);

/* For the server's "point <@ polygon" and "point <@ circle".  May return NULL. */
extern FrtShape *frt_shape_from_polygon(const FrtShapeHost *host, const double *xy,
										int npoints);
extern FrtShape *frt_shape_from_circle(const FrtShapeHost *host, double x, double y,
									   double radius);

/* Judging may prepare the shape further, once the work done shows that it pays. */
extern FrtVerdict frt_shape_judge(FrtShape *shape, const FrtRect *box);

/* Boxes that are far apart have no edges in common, so each is judged by itself. */
extern FrtVerdicts frt_shape_judge_singly(FrtShape *shape, const FrtBoxes *boxes,
										  uint64 candidates);

/* "around" must cover the candidates, so that its few edges are found only once. */
extern FrtVerdicts frt_shape_judge_boxes(FrtShape *shape, const FrtRect *around,
										 const FrtBoxes *boxes, uint64 candidates);

/*
 * Which rows certainly reach the shape, though their boxes are not wholly in?  Such
 * a row satisfies ST_Intersects or ST_DWithin; nothing follows for containment.
 * The boxes must be the rows' own, as PostGIS rounds them, and not looser ones.
 */
extern uint64 frt_shape_reached(FrtShape *shape, const FrtRect *around,
								const FrtBoxes *boxes, uint64 candidates);

/*
 * Judge a small row by its WKB, when its box has left it unknown.  With
 * "part_suffices", in means that the row reaches the shape and out that it does not.
 * Without, they say whether it lies wholly in the shape.
 */
extern FrtVerdict frt_shape_judge_row(FrtShape *shape, const FrtShapeHost *host,
									  const uint8 *wkb, Size length,
									  bool part_suffices);

/* The bytes allocated so far. */
extern Size frt_shape_bytes(const FrtShape *shape);

#endif
