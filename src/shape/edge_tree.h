/*
 * edge_tree.h
 *	  A geometry's edges, in double precision, under a tree of boxes.
 *
 * An outline rounds its vertices, and so can judge only boxes.  To judge one geometry
 * against another it must be known which vertices are equal, so this tree leaves them
 * where they are, in the WKB.  Its leaves are runs of consecutive edges of one path.
 * Edges of no length are passed over.
 */
#ifndef FRT_EDGE_TREE_H
#define FRT_EDGE_TREE_H

#include "shape/contact.h"
#include "shape/paths.h"

#define FRT_RUN_EDGES 8

typedef struct FrtTreePath
{
	FrtPath path;
	uint32 part; /* the number of its shell among the paths; of a line, its own */
} FrtTreePath;

typedef struct FrtEdgeRun
{
	uint32 path;
	uint32 first; /* vertex */
} FrtEdgeRun;

typedef struct FrtEdgeTree
{
	const FrtShapeHost *host;
	const uint8 *wkb;
	Size length;
	bool is_area;		 /* else lines */
	FrtVerdict is_valid; /* unknown until frt_edge_tree_is_valid() has found out */
	double magnitude;	 /* see frt_magnitude() */
	uint32 nvertices;
	uint32 npaths;
	uint32 nruns;
	FrtTreePath *paths;
	FrtEdgeRun *runs;
	FrtRect *boxes; /* of a binary tree over the runs, in preorder */
} FrtEdgeTree;

/*
 * What all steps of one judgement share.  Long edges side by side defeat a tree of
 * boxes, so the work is limited.  Once it is used up, every answer is the uncertain
 * one.
 */
typedef struct FrtEffort
{
	double margin; /* see contact.h */
	int64 steps_left;
} FrtEffort;

/* Two edges that are not apart, each with the role of its path. */
typedef struct FrtMeeting
{
	FrtContact contact;
	FrtEdge edges[2];
	FrtPathRole roles[2];
} FrtMeeting;

/* Returns whether to go on. */
typedef bool (*FrtMeetingCallback)(const FrtMeeting *meeting, void *arg);

/*
 * The WKB must outlive the tree.  Returns NULL unless it is of lines or of polygons,
 * none empty or collapsed, and a shape could be made of it.
 */
extern FrtEdgeTree *frt_edge_tree_from_wkb(const FrtShapeHost *host, const uint8 *wkb,
										   Size length);

/*
 * Report each meeting of an edge of one tree with an edge of the other, or of two edges
 * if both trees are the same.  Returns whether all were reported.
 */
extern bool frt_edge_trees_meet(const FrtEdgeTree *a, const FrtEdgeTree *b,
								FrtEffort *effort, FrtMeetingCallback callback,
								void *arg);

/* Is exactly one of the tree's edges not apart from this one? */
extern bool frt_edge_tree_meets_once(const FrtEdgeTree *tree, FrtEdge edge,
									 FrtEffort *effort);

/* Is a point well inside an area or well outside, under every rule?  See shape.h. */
extern FrtVerdict frt_edge_tree_locate(const FrtEdgeTree *tree, FrtXY point,
									   FrtEffort *effort);

/*
 * Is an area certainly valid? False too if two of its rings touch, which OGC allows.
 */
extern bool frt_edge_tree_is_valid(FrtEdgeTree *tree, FrtEffort *effort);

#endif
