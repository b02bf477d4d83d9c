/*
 * path.c
 *	  Finding a node's ancestors, by descending into whatever covers its bounds.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "packing/cut.h"
#include "tree/path.h"

FrtNode *
frt_path_lock(const FrtIndex *index, const FrtPath *path, int depth, int mode)
{
	FrtNode *node =
		frt_node_lock(index, path->nodes[depth], path->root_level - depth, mode);

	if (node == NULL)
		frt_corrupt(index, path->nodes[depth].block,
					"The page is not the expected node.");
	return node;
}

static bool
extend_path(const FrtIndex *index, FrtPath *path, const FrtNode *target)
{
	int depth = path->length - 1;
	FrtNode *node;
	bool found = false;

	if (path->root_level - depth <= target->head.level)
		return frt_pointer_equal(path->nodes[depth], target->pointer);

	CHECK_FOR_INTERRUPTS();
	node = frt_path_lock(index, path, depth, BUFFER_LOCK_SHARE);
	frt_node_unlock(node);
	for (int i = 0; i < node->head.nchildren && !found; i++)
	{
		path->nodes[depth + 1] = node->children[i].head.pointer;
		path->length = depth + 2;
		found = frt_bounds_cover(&index->layout, &node->children[i].bounds,
								 &target->bounds) &&
				extend_path(index, path, target);
	}
	frt_node_release(node);
	return found;
}

bool
frt_path_find(const FrtIndex *index, FrtPointer pointer, FrtPath *path)
{
	FrtNode *node = frt_node_lock_root(index, BUFFER_LOCK_SHARE);
	Buffer buffer;
	int level;
	bool found;

	*path = (FrtPath){.length = 1, .nodes = {FRT_ROOT}, .root_level = node->head.level};
	frt_units_of(&index->layout, &node->bounds, index->priorities, path->units);
	frt_node_release(node);

	buffer = frt_page_lock(index, pointer.block, BUFFER_LOCK_SHARE);
	level = ((FrtNodeHead *) frt_page_body(BufferGetPage(buffer)))->level;
	UnlockReleaseBuffer(buffer);
	node = frt_node_lock(index, pointer, level, BUFFER_LOCK_SHARE);
	if (node == NULL)
		return false;
	frt_node_unlock(node);
	found = extend_path(index, path, node);
	frt_node_release(node);
	return found;
}
