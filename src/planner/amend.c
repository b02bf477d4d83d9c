/*
 * amend.c
 *	  Correcting index paths that would give wrong rows under any index.
 */
#include "postgres.h"

#include "planner/amend.h"

/*
 * The executor reorders the rows of a lossy class, and takes two rows whose first
 * distances are NULL for a tie, whatever their second.  So the path promises only the
 * order of the first, and the planner adds an incremental sort for the rest.  That
 * loses nothing, as the search is guided by the first distance alone.
 */
static void
keep_first_distance(IndexPath *path)
{
	if (list_length(path->indexorderbys) < 2 ||
		path->indexinfo->canreturn[linitial_int(path->indexorderbycols)])
		return;
	path->indexorderbys = list_make1(linitial(path->indexorderbys));
	path->indexorderbycols = list_make1_int(linitial_int(path->indexorderbycols));
	path->path.pathkeys = list_make1(linitial(path->path.pathkeys));
}

void
frt_amend_path(PlannerInfo *root, IndexPath *path)
{
	keep_first_distance(path);
}
