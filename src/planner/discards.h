/*
 * discards.h
 *	  Proving that a query has no use for the rows in which some expression is NULL.
 *
 * The proof reads only what the query says, which holds under any plan.  There are
 * three ways to discard a row: a condition IS NOT NULL; ST_AsMVT(), which leaves out
 * a row whose geometry is NULL; and either of those in a query that reads nothing but
 * this one.
 */
#ifndef FRT_DISCARDS_H
#define FRT_DISCARDS_H

#include "nodes/pathnodes.h"

typedef struct FrtDiscard
{
	Expr *expression; /* in terms of the relation's own columns */

	/*
	 * If not NULL, a LIMIT counts the rows first.  The relation is all that it reads.
	 */
	Expr *limit;
} FrtDiscard;

/*
 * An FrtDiscard for each way in which the query discards rows of a table.  "geometry"
 * is the type of that name.
 */
extern List *frt_find_discards(PlannerInfo *root, const RelOptInfo *rel, Oid geometry);

#endif
