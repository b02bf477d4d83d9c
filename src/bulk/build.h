/*
 * build.h
 *	  What the serial and the parallel build share.
 */
#ifndef FRT_BUILD_H
#define FRT_BUILD_H

#include "bulk/spool.h"
#include "nodes/execnodes.h"

/* Phase 1 is the server's own, "initializing". */
#define FRT_PHASE_SCAN 2
#define FRT_PHASE_LOAD 3

extern void frt_report_loading(double entries);

/* Load the table with workers.  False if there is no shared memory for that. */
extern bool frt_load_in_parallel(Relation heap, FrtLoader *loader, IndexInfo *info,
								 int workers, IndexBuildResult *counts);

#endif
