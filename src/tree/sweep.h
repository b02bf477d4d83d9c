/*
 * sweep.h
 *	  Reclaiming pages to which nothing points.
 */
#ifndef FRT_SWEEP_H
#define FRT_SWEEP_H

#include "access/genam.h"
#include "pages/index.h"

/* Sets the page counts in "stats".  Only one VACUUM at a time may call it. */
extern void frt_sweep(const FrtIndex *index, Relation heap,
					  IndexBulkDeleteResult *stats);

#endif
