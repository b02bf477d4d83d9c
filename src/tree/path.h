/*
 * path.h
 *	  Finding a node's ancestors, since nodes do not point to their parents.
 *
 * A path stays one only while its finder holds the lock that reshape.c takes.
 */
#ifndef FRT_PATH_H
#define FRT_PATH_H

#include "pages/node.h"

typedef struct FrtPath
{
	int length;
	FrtPointer nodes[FRT_MAX_LEVEL]; /* from the root */
	int root_level;
	double units[FRT_MAX_AXES]; /* of the root's bounds */
} FrtPath;

/* False if the node is no longer in the tree.  Leaves nothing locked. */
extern bool frt_path_find(const FrtIndex *index, FrtPointer pointer, FrtPath *path);
extern FrtNode *frt_path_lock(const FrtIndex *index, const FrtPath *path, int depth,
							  int mode);

#endif
