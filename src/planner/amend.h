/*
 * amend.h
 *	  Correcting index paths that would give wrong rows under any index.
 */
#ifndef FRT_AMEND_H
#define FRT_AMEND_H

#include "nodes/pathnodes.h"

/*
 * Called as a path's cost is estimated: every path of an index passes there, before
 * it can displace another.
 */
extern void frt_amend_path(PlannerInfo *root, IndexPath *path);

#endif
