/*
 * pair.c
 *	  Judges lines and polygons against each other.  See pair.h.
 *
 * Each predicate follows from a few facts, each true, false or unknown.  They are found
 * in three ways, until the predicate is settled:
 *
 * 1. Edges meet.  Two that cross, with no third near, take each geometry both into the
 *    other and out of it.  GEOS concludes so from the crossing alone, valid or not; we
 *    also require that the two sides of a ring truly are in and out there.  Lines that
 *    only cross, or are joined at equal vertices, are known completely.
 * 2. No edges meet.  Then each path lies wholly in or out of the other geometry,
 *    and one vertex tells which.  GEOS too locates one point of such a path.
 * 3. A vertex lies well in or out, though the borders come close elsewhere.  GEOS
 *    then reasons from the sides of the edges where they meet, which it takes from
 *    each ring's orientation.  That agrees with the vertex only for valid polygons,
 *    so this way alone checks that they are.
 */
#include "shape/pair.h"

#include "shape/edge_tree.h"

/* Thousands of roundings; and PostGIS takes coordinates 1e-12 apart to be equal. */
#define RELATIVE_MARGIN 0x1p-40
#define ABSOLUTE_MARGIN 1e-11

/* The work allowed, which is some times what all three ways take on ordinary shapes. */
#define STEPS_A_VERTEX 16
#define STEPS_A_PAIR 2048

/* How many vertices of each geometry the third way tries. */
#define SAMPLES 24

/* A fact is in if it is true, and out if it is false. */
typedef struct Pair
{
	FrtEdgeTree *trees[2];
	FrtTopology topology;
	FrtEffort effort;

	FrtVerdict meet;
	FrtVerdict interiors_meet;
	FrtVerdict share_length;  /* of two lines: they run together somewhere */
	FrtVerdict sticks_out[2]; /* some of this geometry is outside the other */

	bool has_contact; /* some edges are not apart */
	bool has_doubt;	  /* and of some it is not known what that means */
} Pair;

/* Where the vertices tried so far of one geometry lie in the other. */
typedef struct Places
{
	bool in;
	bool out;
	bool unknown;
} Places;

static inline FrtVerdict
negated(FrtVerdict fact)
{
	return FRT_IN - fact;
}

static inline FrtVerdict
both(FrtVerdict a, FrtVerdict b)
{
	return Min(a, b);
}

static bool
are_lines(const Pair *pair)
{
	return !pair->trees[0]->is_area && !pair->trees[1]->is_area;
}

static FrtVerdict
verdict_of(const Pair *pair)
{
	bool are_alike = pair->trees[0]->is_area == pair->trees[1]->is_area;

	switch (pair->topology)
	{
		case FRT_INTERSECTS:
			return pair->meet;
		case FRT_LIES_IN:
			return negated(pair->sticks_out[0]);
		case FRT_HOLDS:
			return negated(pair->sticks_out[1]);
		case FRT_TOUCHES:
			return both(pair->meet, negated(pair->interiors_meet));
		case FRT_CROSSES:
			if (are_alike)
				return are_lines(pair)
						   ? both(pair->interiors_meet, negated(pair->share_length))
						   : FRT_OUT;
			return both(pair->interiors_meet,
						pair->sticks_out[pair->trees[0]->is_area]);
		case FRT_OVERLAPS:
			if (!are_alike)
				return FRT_OUT;
			return both(are_lines(pair) ? pair->share_length : pair->interiors_meet,
						both(pair->sticks_out[0], pair->sticks_out[1]));
		case FRT_NO_TOPOLOGY:
			break;
	}
	return FRT_UNKNOWN;
}

/* The first way */

/*
 * A short piece of an edge about its crossing with another.  Both of its ends are twice
 * the margin from that other edge's line, unless the whole edge is too short for that.
 */
static FrtEdge
piece_across(FrtEdge edge, FrtEdge other, double margin)
{
	FrtXY step = other.to - other.from;
	double start = frt_cross(step, edge.from - other.from);
	double span = start - frt_cross(step, edge.to - other.from);
	double half = 2 * frt_cross_margin(step, margin) / fabs(span);
	FrtXY along = edge.to - edge.from;

	return (FrtEdge){edge.from + along * Max(start / span - half, 0),
					 edge.from + along * Min(start / span + half, 1)};
}

static bool
is_clean_crossing(Pair *pair, const FrtEdge *edges)
{
	for (int g = 0; g < 2; g++)
	{
		const FrtEdgeTree *tree = pair->trees[g];
		FrtEdge piece = piece_across(edges[!g], edges[g], pair->effort.margin);
		FrtVerdict before;

		if (!frt_edge_tree_meets_once(tree, piece, &pair->effort))
			return false;
		if (!tree->is_area)
			continue;
		before = frt_edge_tree_locate(tree, piece.from, &pair->effort);
		if (before == FRT_UNKNOWN ||
			frt_edge_tree_locate(tree, piece.to, &pair->effort) != negated(before))
			return false;
	}
	return true;
}

/*
 * Is a vertex on the boundary of its lines?  By OGC's rule it is if an odd number of
 * them end there.  Releases of GEOS apply that unevenly where several do.
 */
static FrtVerdict
is_boundary(const FrtEdgeTree *tree, FrtXY vertex, FrtEffort *effort)
{
	uint32 ends = 0;

	effort->steps_left -= tree->npaths;
	for (uint32 p = 0; p < tree->npaths; p++)
	{
		const FrtPath *path = &tree->paths[p].path;

		ends += frt_same_point(frt_path_vertex(path, 0), vertex) +
				frt_same_point(frt_path_vertex(path, path->nvertices - 1), vertex);
	}
	return ends == 0 ? FRT_OUT : ends == 1 ? FRT_IN : FRT_UNKNOWN;
}

static void
note_joined_lines(Pair *pair, FrtXY joint)
{
	FrtVerdict is_interior =
		both(negated(is_boundary(pair->trees[0], joint, &pair->effort)),
			 negated(is_boundary(pair->trees[1], joint, &pair->effort)));

	if (is_interior == FRT_IN)
		pair->interiors_meet = FRT_IN;
	pair->has_doubt |= is_interior == FRT_UNKNOWN;
}

static bool
note_meeting(const FrtMeeting *meeting, void *arg)
{
	Pair *pair = arg;
	FrtEdge edges[2] = {meeting->edges[0], meeting->edges[1]};

	pair->has_contact = true;
	if (meeting->contact == FRT_CROSSING)
	{
		/* One clean crossing shows all that any can. */
		if (pair->sticks_out[0] == FRT_IN || is_clean_crossing(pair, edges))
			pair->meet = pair->interiors_meet = pair->sticks_out[0] =
				pair->sticks_out[1] = FRT_IN;
		else
			pair->has_doubt = true;
	}
	else
	{
		/* GEOS finds equal vertices without rounding, but may overlook a stray hole. */
		if (frt_start_together(&edges[0], &edges[1]) &&
			meeting->roles[0] != FRT_PATH_HOLE && meeting->roles[1] != FRT_PATH_HOLE)
			pair->meet = FRT_IN;
		if (meeting->contact == FRT_JOINED && are_lines(pair))
			note_joined_lines(pair, edges[0].from);
		else
			pair->has_doubt = true;
	}
	return verdict_of(pair) == FRT_UNKNOWN;
}

/* All meetings of two lines have been seen, and each was at a single known point. */
static void
conclude_lines(Pair *pair)
{
	Assert(are_lines(pair) && !pair->has_doubt);
	pair->meet = pair->has_contact ? FRT_IN : FRT_OUT;
	pair->interiors_meet = pair->interiors_meet == FRT_IN ? FRT_IN : FRT_OUT;
	pair->share_length = FRT_OUT;
	pair->sticks_out[0] = pair->sticks_out[1] = FRT_IN;
}

/* The second and third ways */

static void
try_vertex(Pair *pair, int g, const FrtPath *path, uint32 vertex, Places *places)
{
	FrtVerdict verdict = frt_edge_tree_locate(
		pair->trees[!g], frt_path_vertex(path, vertex), &pair->effort);

	places->in |= verdict == FRT_IN;
	places->out |= verdict == FRT_OUT;
	places->unknown |= verdict == FRT_UNKNOWN;
}

/* Only for a geometry that meets no edge of the other. */
static Places
place_paths(Pair *pair, int g)
{
	const FrtEdgeTree *tree = pair->trees[g];
	Places places = {.out = !pair->trees[!g]->is_area};

	for (uint32 p = 0; p < tree->npaths && pair->trees[!g]->is_area; p++)
		try_vertex(pair, g, &tree->paths[p].path, 0, &places);
	return places;
}

static Places
place_samples(Pair *pair, int g)
{
	const FrtEdgeTree *tree = pair->trees[g];
	uint32 count = pair->trees[!g]->is_area ? Min(SAMPLES, tree->nvertices) : 0;
	Places places = {0};

	for (uint32 i = 0; i < count && !(places.in && places.out); i++)
	{
		/* Vertices are numbered as if every run were equally long. */
		uint64 place = (uint64) i * tree->nruns;
		FrtEdgeRun run = tree->runs[place / count];
		const FrtPath *path = &tree->paths[run.path].path;
		uint32 further = place % count * FRT_RUN_EDGES / count;

		try_vertex(pair, g, path, Min(run.first + further, path->nvertices - 1),
				   &places);
	}
	return places;
}

/* No edges meet.  The two may be apart, or one may lie in the other's interior. */
static void
conclude_clear(Pair *pair, const Places *places)
{
	Assert(!pair->has_contact);
	if (places[0].unknown || places[1].unknown)
		return;
	for (int g = 0; g < 2; g++)
	{
		if (places[!g].in || (places[g].in && places[g].out))
			continue;
		pair->meet = pair->interiors_meet = places[g].in ? FRT_IN : FRT_OUT;
		pair->sticks_out[g] = negated(pair->meet);
		pair->sticks_out[!g] = FRT_IN;
	}
}

/*
 * Beside any vertex of a valid geometry lies some of its interior, and of a polygon
 * also some of its exterior.  Validity is dear to check, so that is done only if it
 * settles the predicate.
 */
static FrtVerdict
verdict_by_vertices(Pair *pair, const Places *places)
{
	for (int g = 0; g < 2; g++)
	{
		if (places[g].in)
			pair->meet = pair->interiors_meet = pair->sticks_out[!g] = FRT_IN;
		if (places[g].out)
			pair->sticks_out[g] = FRT_IN;
	}
	for (int g = 0; g < 2 && verdict_of(pair) != FRT_UNKNOWN; g++)
	{
		if (pair->trees[g]->is_area &&
			!frt_edge_tree_is_valid(pair->trees[g], &pair->effort))
			return FRT_UNKNOWN;
	}
	return verdict_of(pair);
}

/* A join of a table to itself meets each line with its own copy. */
static bool
are_equal_lines(const Pair *pair)
{
	const FrtEdgeTree *a = pair->trees[0];
	const FrtEdgeTree *b = pair->trees[1];

	return are_lines(pair) && a->length == b->length &&
		   memcmp(a->wkb, b->wkb, a->length) == 0;
}

FrtVerdict
frt_pair_judge(FrtEdgeTree *first, FrtEdgeTree *second, FrtTopology topology)
{
	Pair pair = {.trees = {first, second},
				 .topology = topology,
				 .effort = {(first->magnitude + second->magnitude) * RELATIVE_MARGIN +
								ABSOLUTE_MARGIN,
							STEPS_A_PAIR + STEPS_A_VERTEX * ((int64) first->nvertices +
															 second->nvertices)},
				 .meet = FRT_UNKNOWN,
				 .interiors_meet = FRT_UNKNOWN,
				 .share_length = FRT_UNKNOWN,
				 .sticks_out = {FRT_UNKNOWN, FRT_UNKNOWN}};
	Places places[2];
	bool saw_all;

	Assert(first != second);
	if (are_equal_lines(&pair))
	{
		pair.meet = pair.interiors_meet = pair.share_length = FRT_IN;
		return verdict_of(&pair);
	}
	saw_all = verdict_of(&pair) == FRT_UNKNOWN &&
			  frt_edge_trees_meet(first, second, &pair.effort, note_meeting, &pair);
	if (saw_all && are_lines(&pair) && !pair.has_doubt)
		conclude_lines(&pair);
	if (!saw_all || are_lines(&pair))
		return verdict_of(&pair);

	for (int g = 0; g < 2; g++)
		places[g] = pair.has_contact ? place_samples(&pair, g) : place_paths(&pair, g);
	if (!pair.has_contact)
		conclude_clear(&pair, places);
	return verdict_of(&pair) != FRT_UNKNOWN ? verdict_of(&pair)
											: verdict_by_vertices(&pair, places);
}
