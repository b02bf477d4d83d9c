/*
 * oracle.c
 *	  Differences on the lattice stay below 2^30, so products of four fit 128 bits.
 */
#include "oracle.h"

/* Positive if the spot is left of the edge. */
static int64
cross(Spot from, Spot to, Spot spot)
{
	return (to.at[0] - from.at[0]) * (spot.at[1] - from.at[1]) -
		   (to.at[1] - from.at[1]) * (spot.at[0] - from.at[0]);
}

static int64
dot(Spot from, Spot a, Spot b)
{
	return (a.at[0] - from.at[0]) * (b.at[0] - from.at[0]) +
		   (a.at[1] - from.at[1]) * (b.at[1] - from.at[1]);
}

static Spot
corner(Cell cell, int which)
{
	return (Spot){{(which & 1 ? cell.high : cell.low).at[0],
				   (which & 2 ? cell.high : cell.low).at[1]}};
}

static bool
spot_near_edge(Spot spot, Spot from, Spot to, int64 distance)
{
	__int128 area = cross(from, to, spot);

	if (dot(from, to, spot) <= 0)
		return dot(from, spot, spot) <= distance * distance;
	if (dot(to, from, spot) <= 0)
		return dot(to, spot, spot) <= distance * distance;
	return area * area <= (__int128) (distance * distance) * dot(from, to, to);
}

static bool
spot_near_cell(Spot spot, Cell cell, int64 distance)
{
	Spot nearest;

	for (int a = 0; a < 2; a++)
		nearest.at[a] = Min(Max(spot.at[a], cell.low.at[a]), cell.high.at[a]);
	return dot(spot, nearest, nearest) <= distance * distance;
}

static bool
cell_near_edge(Cell cell, Spot from, Spot to, int64 distance)
{
	bool overlap = true;
	int sides = 0;

	for (int a = 0; a < 2; a++)
	{
		int64 gap = Max(Min(from.at[a], to.at[a]) - cell.high.at[a],
						cell.low.at[a] - Max(from.at[a], to.at[a]));

		if (gap > distance)
			return false;
		overlap &= gap <= 0;
	}
	for (int c = 0; c < 4; c++)
	{
		int64 side = cross(from, to, corner(cell, c));

		sides |= (side >= 0) | (side <= 0) << 1;
		if (spot_near_edge(corner(cell, c), from, to, distance))
			return true;
	}
	return (overlap && sides == 3) || spot_near_cell(from, cell, distance) ||
		   spot_near_cell(to, cell, distance);
}

static bool
cell_near_path(Cell cell, const Path *path, int64 distance)
{
	for (int i = 0; i < path->count; i++)
	{
		if (cell_near_edge(cell, path->spots[Max(i - 1, 0)], path->spots[i], distance))
			return true;
	}
	return false;
}

bool
oracle_near(const Figure *figure, Cell cell, int64 distance)
{
	for (int p = 0; p < figure->npaths; p++)
	{
		if (cell_near_path(cell, &figure->paths[p], distance))
			return true;
	}
	return false;
}

/* Counted along a ray to the north, since the shapes use one to the east. */
static int
winding(const Path *path, Spot spot)
{
	int count = 0;

	for (int i = 1; i < path->count && path->role >= ROLE_SHELL; i++)
	{
		Spot from = path->spots[i - 1];
		Spot to = path->spots[i];
		int westward = (from.at[0] > spot.at[0]) - (to.at[0] > spot.at[0]);

		if (westward != 0 && westward * cross(from, to, spot) > 0)
			count += westward;
	}
	return count;
}

FrtVerdict
oracle_region(const Figure *figure, Spot spot)
{
	int by_winding = 0; /* how many parts have the spot */
	int by_parity = 0;
	bool part_by_winding = false;
	bool part_by_parity = false;
	int odd = 0;
	int votes;

	for (int p = 0; p < figure->npaths; p++)
	{
		int count = winding(&figure->paths[p], spot);
		bool is_hole = figure->paths[p].role == ROLE_HOLE;

		odd ^= count & 1;
		part_by_winding = is_hole ? part_by_winding && count == 0 : count != 0;
		part_by_parity = is_hole ? part_by_parity && count % 2 == 0 : count % 2 != 0;
		if (p + 1 == figure->npaths || figure->paths[p + 1].role != ROLE_HOLE)
		{
			by_winding += part_by_winding;
			by_parity += part_by_parity;
		}
	}
	votes = (by_winding > 0) + (by_parity > 0) + odd;
	return votes == 3 ? FRT_IN : votes == 0 ? FRT_OUT : FRT_UNKNOWN;
}

bool
oracle_within(const Figure *figure, Spot spot, int64 distance)
{
	Cell cell = {spot, spot};

	for (int p = 0; p < figure->npaths; p++)
	{
		const Path *measured = &figure->paths[p];

		if (measured->role == ROLE_HOLE)
			continue;
		if (measured->role == ROLE_SHELL &&
			(winding(measured, spot) != 0 || cell_near_path(cell, measured, 0)))
		{
			do
			{
				if (++measured == figure->paths + figure->npaths ||
					measured->role != ROLE_HOLE)
					return true;
			} while (winding(measured, spot) == 0 &&
					 !cell_near_path(cell, measured, 0));
		}
		if (cell_near_path(cell, measured, distance))
			return true;
	}
	return false;
}

/* Is a vertex of one near the other's edges, or in its area by any rule? */
static bool
has_vertex_near(const Figure *one, const Figure *other, int64 distance)
{
	for (int i = 0; i < one->nspots; i++)
	{
		Spot spot = one->spots[i];

		if (oracle_near(other, (Cell){spot, spot}, distance) ||
			oracle_within(other, spot, 0))
			return true;
	}
	return false;
}

static bool
separates(Spot from, Spot to, Spot a, Spot b)
{
	return (__int128) cross(from, to, a) * cross(from, to, b) < 0;
}

static bool
paths_cross(const Path *a, const Path *b)
{
	for (const Spot *s = a->spots; s < a->spots + a->count - 1; s++)
	{
		for (const Spot *t = b->spots; t < b->spots + b->count - 1; t++)
		{
			if (separates(s[0], s[1], t[0], t[1]) && separates(t[0], t[1], s[0], s[1]))
				return true;
		}
	}
	return false;
}

bool
oracle_may_reach(const Figure *figure, const Figure *row, int64 distance)
{
	for (int p = 0; p < figure->npaths * row->npaths; p++)
	{
		if (paths_cross(&figure->paths[p / row->npaths], &row->paths[p % row->npaths]))
			return true;
	}
	return has_vertex_near(row, figure, distance) ||
		   has_vertex_near(figure, row, distance);
}

void
check_verdict(const Figure *figure, Cell cell, FrtVerdict verdict)
{
	if (verdict == FRT_UNKNOWN)
		return;
	if (verdict == FRT_IN)
		CHECK(!figure->has_empty && (figure->has_distance || !figure->is_collection));
	else
		CHECK(!oracle_near(figure, cell, figure->distance));

	if (!figure->has_distance)
	{
		CHECK(verdict == FRT_OUT || !oracle_near(figure, cell, 0));
		CHECK(oracle_region(figure, cell.low) == verdict);
		return;
	}

	/* What is within a distance is not convex, so a spot between the corners too. */
	for (int c = 0; c < (verdict == FRT_IN ? 5 : 1); c++)
	{
		Spot spot = corner(cell, c);

		for (int a = 0; a < 2 && c == 4; a++)
			spot.at[a] += (cell.high.at[a] - cell.low.at[a]) * random_below(9) / 8;
		CHECK(oracle_within(figure, spot, figure->distance) == (verdict == FRT_IN));
		CHECK(oracle_near(figure, (Cell){spot, spot}, figure->distance) ||
			  oracle_region(figure, spot) == verdict);
	}
}
