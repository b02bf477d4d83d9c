/*
 * narrowing.h
 *	  Which of a path's conditions spare it any rows.
 */
#ifndef FRT_NARROWING_H
#define FRT_NARROWING_H

#include "nodes/pathnodes.h"

/*
 * A copy of the path without the conditions that only the executor's recheck decides.
 * However few rows meet those, the index returns them all, so a cost must leave them
 * out.
 */
extern IndexPath frt_narrowing_path(const IndexPath *path);

#endif
