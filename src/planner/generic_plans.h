/*
 * generic_plans.h
 *	  Keeping a prepared statement from a generic plan that gambles on a small shape.
 *
 * A generic plan takes an unknown shape to hold a ten-thousandth of the table, so it
 * searches the spatial index.  It then seems cheaper than the custom plans for a wide
 * shape, which use a B-tree, and the server adopts it for good: a page of ten rows is
 * found by sorting the table.  So where another index could serve, the finished plan's
 * cost is raised by what a wide shape would cost, and the statement is planned for each
 * shape.  The plan itself is as before, for the callers that have no choice.
 */
#ifndef FRT_GENERIC_PLANS_H
#define FRT_GENERIC_PLANS_H

#include "nodes/pathnodes.h"
#include "nodes/plannodes.h"

/*
 * What a search by these FrtMatches may cost beyond its estimate, if that can be
 * helped.
 */
extern Cost frt_cost_at_stake(PlannerInfo *root, const IndexOptInfo *index,
							  List *matches);

/* Add the stakes of a finished plan's searches to its cost. */
extern void frt_charge_stakes(PlannedStmt *statement);

#endif
