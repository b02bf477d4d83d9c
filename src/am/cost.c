/*
 * cost.c
 *	  What the planner should expect of a scan.
 */
#include "postgres.h"

#include <math.h>

#include "am/am.h"
#include "utils/selfuncs.h"

/* Operators' worth of work to reach a leaf and test its directory. */
#define DESCENT_OPERATORS 50

void
frtcostestimate(PlannerInfo *root, IndexPath *path, double loop_count,
				Cost *startup_cost, Cost *total_cost, Selectivity *selectivity,
				double *correlation, double *pages)
{
	GenericCosts costs = {0};
	Cost descent =
		(DESCENT_OPERATORS + log2(path->indexinfo->tuples + 1)) * cpu_operator_cost;

	/* Only a plain index scan can reorder by the distances of a lossy class. */
	if (path->indexorderbycols != NIL &&
		!path->indexinfo->canreturn[linitial_int(path->indexorderbycols)])
		path->path.pathtype = T_IndexScan;

	genericcostestimate(root, path, loop_count, &costs);
	*startup_cost = costs.indexStartupCost + descent;
	*total_cost = costs.indexTotalCost + costs.num_sa_scans * descent;
	*selectivity = costs.indexSelectivity;
	*correlation = costs.indexCorrelation;
	*pages = costs.numIndexPages;
}
