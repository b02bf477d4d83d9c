/*
 * figures.h
 *	  Seeded geometries on a lattice of integers, where an oracle can be exact.
 */
#ifndef FIGURES_H
#define FIGURES_H

#include "generate.h"
#include "shape/shape.h"

/* Vertices lie from 0 to LATTICE, which is finer than an outline's frame. */
#define LATTICE (1 << 27)

#define MAX_PATHS 512
#define MAX_SPOTS 8192

typedef struct Spot
{
	int64 at[2];
} Spot;

typedef struct Cell
{
	Spot low;
	Spot high;
} Cell;

typedef enum Role
{
	ROLE_POINT = 1, /* these three are the types of WKB */
	ROLE_LINE,
	ROLE_SHELL,
	ROLE_HOLE
} Role;

typedef struct Path
{
	Role role;
	int count; /* a ring's last spot repeats its first */
	Spot *spots;
} Path;

typedef struct Figure
{
	int npaths;
	int nspots;
	Path paths[MAX_PATHS];
	Spot spots[MAX_SPOTS];
	bool is_collection;
	bool has_empty;
	bool has_distance;
	int64 distance;

	/* A spot stands for (origin + spot) * unit, which is exact. */
	int64 origin[2];
	double unit;
} Figure;

/* Often invalid.  Unless "tame", also of extreme size or far from zero. */
extern void random_figure(Figure *figure, bool tame);

/* Add a ring of "count" edges that goes once round the middle of the lattice. */
extern void add_round_ring(Figure *figure, int count);

/* Replace the paths by long slanting edges: a ring, a line or separate lines. */
extern void draw_comb(Figure *figure);

/* A point, a line or a ring of a few vertices, in a cell and on a figure's lattice. */
extern void random_row(Figure *row, const Figure *figure, Cell cell);

/* On, beside or at the distance from the figure's edges, or anywhere. */
extern Cell random_cell(const Figure *figure);

/* A group of cells near each other.  Returns the box around them. */
extern FrtRect random_group(const Figure *figure, Cell *cells, FrtBoxes *boxes);

extern FrtRect rect_of_cell(const Figure *figure, Cell cell);

/* In memory of just that length, with random byte orders and further axes. */
extern uint8 *figure_wkb(const Figure *figure, Size *length);

/* A host that counts, and holds one shape at a time. */
typedef struct CountingHost
{
	FrtShapeHost host;
	Size bytes;
	int nblocks;
	void *blocks[8];
} CountingHost;

extern int breaths;

extern void open_host(CountingHost *counting, Size budget);
extern void close_host(CountingHost *counting);
extern FrtShape *figure_shape(const Figure *figure, CountingHost *counting);

#endif
