/*
 * families.h
 *	  Letting PostGIS's functions use frtree indexes.
 */
#ifndef FRT_FAMILIES_H
#define FRT_FAMILIES_H

#include "nodes/pathnodes.h"

/* Show the planner GiST's families in place of those of a table's frtree indexes. */
extern void frt_present_as_gist(RelOptInfo *rel);

#endif
