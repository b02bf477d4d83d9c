/*
 * edge_tree.c
 *	  Building a tree of edges, and the walks of it.  See edge_tree.h.
 */
#include "shape/edge_tree.h"

#include "shape/survey.h"

#define NO_PATH PG_UINT32_MAX

/* A subtree.  Its left child follows it, and takes the first half of its runs. */
typedef struct Node
{
	uint32 box;
	uint32 first; /* run */
	uint32 nruns;
} Node;

typedef struct Box
{
	FrtXY low;
	FrtXY high;
} Box;

/* The edges of a run that come near some box. */
typedef struct Edges
{
	int count;
	FrtEdge edges[FRT_RUN_EDGES];
	Box boxes[FRT_RUN_EDGES]; /* grown by half the margin */
} Edges;

static inline Node
root_of(const FrtEdgeTree *tree)
{
	return (Node){0, 0, tree->nruns};
}

static inline Node
left_of(Node node)
{
	return (Node){node.box + 1, node.first, node.nruns / 2};
}

static inline Node
right_of(Node node)
{
	uint32 half = node.nruns / 2;

	return (Node){node.box + 2 * half, node.first + half, node.nruns - half};
}

/* Every box is grown by half the margin, so that those within the margin meet. */
static inline Box
grown(FrtXY low, FrtXY high, const FrtEffort *effort)
{
	return (Box){low - effort->margin / 2, high + effort->margin / 2};
}

static inline Box
box_of_node(const FrtEdgeTree *tree, Node node, const FrtEffort *effort)
{
	const FrtRect *rect = &tree->boxes[node.box];

	return grown((FrtXY){rect->low[0], rect->low[1]},
				 (FrtXY){rect->high[0], rect->high[1]}, effort);
}

static inline Box
box_of_edge(FrtEdge edge, const FrtEffort *effort)
{
	return grown(least_xy(edge.from, edge.to), greatest_xy(edge.from, edge.to), effort);
}

static inline bool
boxes_meet(Box a, Box b)
{
	Longs meet = (a.low <= b.high) & (b.low <= a.high);

	return (meet[0] & meet[1]) != 0;
}

/* Take a step, if there is one left. */
static inline bool
step(const FrtEdgeTree *tree, FrtEffort *effort)
{
	if (unlikely(--effort->steps_left % FRT_BREATH == 0))
		tree->host->breathe();
	return effort->steps_left > 0;
}

static inline const FrtPath *
path_of_run(const FrtEdgeTree *tree, uint32 run)
{
	return &tree->paths[tree->runs[run].path].path;
}

static inline uint32
last_of_run(const FrtEdgeTree *tree, uint32 run)
{
	return Min(tree->runs[run].first + FRT_RUN_EDGES,
			   path_of_run(tree, run)->nvertices - 1);
}

static void
edges_near(const FrtEdgeTree *tree, uint32 run, Box near, const FrtEffort *effort,
		   Edges *out)
{
	const FrtPath path = *path_of_run(tree, run);
	uint32 last = last_of_run(tree, run);
	int count = 0;

	for (uint32 i = tree->runs[run].first; i < last; i++)
	{
		FrtEdge edge = {frt_path_vertex(&path, i), frt_path_vertex(&path, i + 1)};

		out->edges[count] = edge;
		out->boxes[count] = box_of_edge(edge, effort);
		count +=
			boxes_meet(out->boxes[count], near) && !frt_same_point(edge.from, edge.to);
	}
	out->count = count;
}

/* Building */

static Box
build_boxes(FrtEdgeTree *tree, Node node)
{
	Box box;

	if (node.nruns == 1)
	{
		const FrtPath path = *path_of_run(tree, node.first);
		uint32 last = last_of_run(tree, node.first);

		if (unlikely(node.first % FRT_BREATH == FRT_BREATH - 1))
			tree->host->breathe();
		box.low = box.high = frt_path_vertex(&path, last);
		for (uint32 i = tree->runs[node.first].first; i < last; i++)
		{
			box.low = least_xy(box.low, frt_path_vertex(&path, i));
			box.high = greatest_xy(box.high, frt_path_vertex(&path, i));
		}
	}
	else
	{
		Box left = build_boxes(tree, left_of(node));
		Box right = build_boxes(tree, right_of(node));

		box = (Box){least_xy(left.low, right.low), greatest_xy(left.high, right.high)};
	}
	tree->boxes[node.box] =
		(FrtRect){{box.low[0], box.low[1]}, {box.high[0], box.high[1]}};
	return box;
}

/* The edges of some length, counted no further than "most". */
static uint32
count_edges(const FrtPath *path, uint32 most)
{
	uint32 count = 0;

	for (uint32 i = 1; i < path->nvertices && count < most; i++)
		count +=
			!frt_same_point(frt_path_vertex(path, i - 1), frt_path_vertex(path, i));
	return count;
}

/* GEOS keeps a line of no length, or a ring of two edges, in some functions only. */
static bool
list_paths(FrtEdgeTree *tree, FrtPathReader reader)
{
	const FrtPath *path;
	uint32 part = 0;

	while ((path = frt_next_path(&reader)) != NULL)
	{
		uint32 least = path->role == FRT_PATH_LINE ? 1 : 3;

		if (count_edges(path, least) < least)
			return false;
		if (path->role != FRT_PATH_HOLE)
			part = tree->npaths;
		for (uint32 first = 0; first + 1 < path->nvertices; first += FRT_RUN_EDGES)
			tree->runs[tree->nruns++] = (FrtEdgeRun){tree->npaths, first};
		tree->paths[tree->npaths++] = (FrtTreePath){*path, part};
	}
	return true;
}

FrtEdgeTree *
frt_edge_tree_from_wkb(const FrtShapeHost *host, const uint8 *wkb, Size length)
{
	FrtPathReader reader;
	FrtSurvey survey;
	FrtEdgeTree *tree;
	Size npaths;
	Size most_runs;

	frt_paths_of_wkb(&reader, host, wkb, length);
	if (!frt_survey(&reader, &survey) || reader.has_collection || reader.has_empty ||
		survey.first_path.nvertices == 1 || frt_poses_as_rectangle(&survey))
		return NULL;
	npaths = survey.census.parts + survey.census.holes;
	most_runs = survey.census.vertices / FRT_RUN_EDGES + npaths;

	tree = host->allocate(host->arg,
						  sizeof(FrtEdgeTree) + npaths * sizeof(FrtTreePath) +
							  most_runs * (2 * sizeof(FrtRect) + sizeof(FrtEdgeRun)));
	*tree = (FrtEdgeTree){.host = host,
						  .wkb = wkb,
						  .length = length,
						  .is_area = reader.has_polygon,
						  .is_valid = FRT_UNKNOWN,
						  .magnitude = frt_magnitude(&survey.extent),
						  .nvertices = survey.census.vertices,
						  .paths = (FrtTreePath *) (tree + 1)};
	tree->boxes = (FrtRect *) (tree->paths + npaths);
	tree->runs = (FrtEdgeRun *) (tree->boxes + 2 * most_runs);
	if (!list_paths(tree, survey.paths))
		return NULL;
	Assert(tree->npaths == npaths && tree->nruns <= most_runs);
	build_boxes(tree, root_of(tree));
	return tree;
}

/* Two trees */

typedef struct Join
{
	const FrtEdgeTree *a;
	const FrtEdgeTree *b;
	FrtEffort *effort;
	FrtMeetingCallback callback;
	void *arg;
} Join;

static pg_noinline bool
join_runs(const Join *join, Node a, Box a_box, Node b, Box b_box)
{
	bool is_one_run = join->a == join->b && a.first == b.first;
	FrtMeeting meeting = {.roles = {path_of_run(join->a, a.first)->role,
									path_of_run(join->b, b.first)->role}};
	Edges of_a;
	Edges of_b;

	edges_near(join->a, a.first, b_box, join->effort, &of_a);
	if (of_a.count == 0)
		return true;
	edges_near(join->b, b.first, a_box, join->effort, &of_b);
	for (int i = 0; i < of_a.count; i++)
	{
		if (!step(join->a, join->effort))
			return false;
		for (int j = is_one_run ? i + 1 : 0; j < of_b.count; j++)
		{
			if (!boxes_meet(of_a.boxes[i], of_b.boxes[j]))
				continue;
			meeting.edges[0] = of_a.edges[i];
			meeting.edges[1] = of_b.edges[j];
			meeting.contact =
				frt_contact(of_a.edges[i], of_b.edges[j], join->effort->margin);
			if (meeting.contact != FRT_APART && !join->callback(&meeting, join->arg))
				return false;
		}
	}
	return true;
}

static bool
join_nodes(const Join *join, Node a, Node b)
{
	Box a_box = box_of_node(join->a, a, join->effort);
	Box b_box = box_of_node(join->b, b, join->effort);

	/* Within one tree, each pair is taken in one order. */
	if (!boxes_meet(a_box, b_box) ||
		(join->a == join->b && a.first >= b.first + b.nruns))
		return true;
	if (!step(join->a, join->effort))
		return false;
	if (a.nruns == 1 && b.nruns == 1)
		return join_runs(join, a, a_box, b, b_box);
	if (a.nruns >= b.nruns)
		return join_nodes(join, left_of(a), b) && join_nodes(join, right_of(a), b);
	return join_nodes(join, a, left_of(b)) && join_nodes(join, a, right_of(b));
}

bool
frt_edge_trees_meet(const FrtEdgeTree *a, const FrtEdgeTree *b, FrtEffort *effort,
					FrtMeetingCallback callback, void *arg)
{
	return join_nodes(&(Join){a, b, effort, callback, arg}, root_of(a), root_of(b));
}

/* One edge */

static int64
count_meetings(const FrtEdgeTree *tree, Node node, FrtEdge edge, FrtEffort *effort)
{
	Box box = box_of_edge(edge, effort);
	Edges near;
	int64 count = 0;

	if (!boxes_meet(box_of_node(tree, node, effort), box) || !step(tree, effort))
		return 0;
	if (node.nruns > 1)
		return count_meetings(tree, left_of(node), edge, effort) +
			   count_meetings(tree, right_of(node), edge, effort);
	edges_near(tree, node.first, box, effort, &near);
	for (int i = 0; i < near.count; i++)
		count += frt_contact(near.edges[i], edge, effort->margin) != FRT_APART;
	return count;
}

bool
frt_edge_tree_meets_once(const FrtEdgeTree *tree, FrtEdge edge, FrtEffort *effort)
{
	return count_meetings(tree, root_of(tree), edge, effort) == 1 &&
		   effort->steps_left > 0;
}

/* One point */

/*
 * A ray that goes east from a point.  It meets the rings in their order, so a polygon's
 * holes come right after its shell.  judge_template.h has the rules that must agree.
 */
typedef struct Ray
{
	FrtXY point;
	Box box;
	uint32 ignored; /* a path, or NO_PATH */

	uint32 ring; /* that is being counted, or NO_PATH */
	int winding;
	uint32 shell;  /* the last that has the point, unless one of its holes does too */
	uint32 holder; /* an earlier such shell, all of whose holes have been passed */
	bool is_odd;   /* the point is in an odd number of rings */
	bool is_unclear;
} Ray;

static void
finish_ring(const FrtEdgeTree *tree, Ray *ray)
{
	if (ray->winding % 2 == 0)
		ray->is_unclear |= ray->winding != 0;
	else
	{
		uint32 part = tree->paths[ray->ring].part;

		ray->is_odd = !ray->is_odd;
		if (part == ray->ring)
		{
			ray->holder = ray->shell != NO_PATH ? ray->shell : ray->holder;
			ray->shell = part;
		}
		else if (part == ray->shell)
			ray->shell = NO_PATH;
	}
	ray->winding = 0;
}

static void
cast_through_run(const FrtEdgeTree *tree, uint32 run, Ray *ray, const FrtEffort *effort)
{
	double y = ray->point[1];
	Edges near;

	if (tree->runs[run].path != ray->ring)
		finish_ring(tree, ray);
	ray->ring = tree->runs[run].path;
	edges_near(tree, run, ray->box, effort, &near);
	for (int i = 0; i < near.count; i++)
	{
		FrtEdge edge = near.edges[i];
		int rise = (edge.to[1] > y) - (edge.from[1] > y);

		/* An edge is east of a point that it passes on the left going up. */
		if (near.boxes[i].low[0] <= ray->point[0] + effort->margin)
		{
			int side = frt_side(edge, ray->point, effort->margin);

			ray->is_unclear |= side == 0;
			rise = side == rise ? rise : 0;
		}
		ray->winding += rise;
	}
}

static void
cast(const FrtEdgeTree *tree, Node node, Ray *ray, FrtEffort *effort)
{
	if (ray->is_unclear || !boxes_meet(box_of_node(tree, node, effort), ray->box))
		return;
	if (!step(tree, effort))
		ray->is_unclear = true;
	else if (node.nruns > 1)
	{
		cast(tree, left_of(node), ray, effort);
		cast(tree, right_of(node), ray, effort);
	}
	else if (tree->runs[node.first].path != ray->ignored)
		cast_through_run(tree, node.first, ray, effort);
}

/* If the point is in, "part" is set to a shell that holds it. */
static FrtVerdict
locate(const FrtEdgeTree *tree, FrtXY point, uint32 ignored, FrtEffort *effort,
	   uint32 *part)
{
	Ray ray = {.point = point,
			   .box = grown(point, (FrtXY){INFINITY, point[1]}, effort),
			   .ignored = ignored,
			   .ring = NO_PATH,
			   .shell = NO_PATH,
			   .holder = NO_PATH};

	Assert(tree->is_area);
	cast(tree, root_of(tree), &ray, effort);
	finish_ring(tree, &ray);
	*part = ray.shell != NO_PATH ? ray.shell : ray.holder;
	if (ray.is_unclear || ray.is_odd != (*part != NO_PATH))
		return FRT_UNKNOWN;
	return ray.is_odd ? FRT_IN : FRT_OUT;
}

FrtVerdict
frt_edge_tree_locate(const FrtEdgeTree *tree, FrtXY point, FrtEffort *effort)
{
	uint32 part;

	if (!boxes_meet(box_of_node(tree, root_of(tree), effort),
					grown(point, point, effort)))
		return FRT_OUT;
	return locate(tree, point, NO_PATH, effort, &part);
}

/* Validity */

static bool
count_joint(const FrtMeeting *meeting, void *joints)
{
	++*(int64 *) joints;
	return meeting->contact == FRT_JOINED;
}

/*
 * Each edge of a ring is joined to the next.  So if there are only as many meetings as
 * edges, no ring meets itself or another anywhere else.
 */
static bool
rings_are_simple(const FrtEdgeTree *tree, FrtEffort *effort)
{
	int64 surplus = 0;

	for (uint32 p = 0; p < tree->npaths; p++)
		surplus -= count_edges(&tree->paths[p].path, PG_UINT32_MAX);
	return frt_edge_trees_meet(tree, tree, effort, count_joint, &surplus) &&
		   surplus == 0;
}

/* Without itself, a hole must lie in its own polygon, and a shell in none. */
static bool
rings_are_nested(const FrtEdgeTree *tree, FrtEffort *effort)
{
	for (uint32 p = 0; p < tree->npaths; p++)
	{
		const FrtTreePath *ring = &tree->paths[p];
		uint32 part;
		FrtVerdict verdict =
			locate(tree, frt_path_vertex(&ring->path, 0), p, effort, &part);

		if (ring->part == p ? verdict != FRT_OUT
							: verdict != FRT_IN || part != ring->part)
			return false;
	}
	return true;
}

bool
frt_edge_tree_is_valid(FrtEdgeTree *tree, FrtEffort *effort)
{
	Assert(tree->is_area);
	if (tree->is_valid == FRT_UNKNOWN)
		tree->is_valid =
			rings_are_simple(tree, effort) && rings_are_nested(tree, effort) ? FRT_IN
																			 : FRT_OUT;
	return tree->is_valid == FRT_IN;
}
