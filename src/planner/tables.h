/*
 * tables.h
 *	  Pricing the tables of a query that an frtree index could search.
 *
 * A RestrictInfo caches its cost and its selectivity, and every path of its table reads
 * them there.  So once they are true, all paths can compete on cost alone.  But no hook
 * comes between the making of the clauses and that of the first table's paths.  All
 * tables of a query level are therefore priced at the first call that frtree gets after
 * it, and each has the server's paths made again in its own set_rel_pathlist_hook.
 */
#ifndef FRT_TABLES_H
#define FRT_TABLES_H

#include "planner/planner.h"

/* The share of a table's rows in the box of a clause's shape; in a join, the mean. */
typedef struct FrtBoxShare
{
	const RestrictInfo *rinfo;
	Selectivity share;
} FrtBoxShare;

/* A table with a clause that an frtree index serves. */
typedef struct FrtTable
{
	List *box_shares; /* of the clauses for which it is known */

	/*
	 * A clause's price is the mean over the table's rows, most of which its test of
	 * boxes may turn away.  A row that the index found gets past that, and costs this
	 * more.
	 */
	Cost surcharge;

	List
		*withheld; /* its indexes, while the server makes paths that would be dropped */
} FrtTable;

/* As a relation's indexes are listed: note that its query level may need pricing. */
extern void frt_note_relation(PlannerInfo *root, const RelOptInfo *rel);

/*
 * Once the sizes of all relations are set: price the query level, unless that is done.
 * NULL for a relation that keeps the server's prices.
 */
extern FrtTable *frt_priced_table(PlannerInfo *root, const RelOptInfo *rel);

extern List *frt_add_box_share(List *box_shares, const RestrictInfo *rinfo,
							   Selectivity share);

/* A copy of a clause, to estimate a scan by, that has this selectivity. */
extern RestrictInfo *frt_with_share(const RestrictInfo *rinfo, const RelOptInfo *rel,
									Selectivity share);

/* Negative if it is unknown. */
extern Selectivity frt_box_share(const FrtTable *table, const RestrictInfo *rinfo);

/*
 * Once all paths are made.  The server tests clauses in the order of their costs, and
 * a query may rely on the declared order, as with ST_IsValid() before ST_Intersects().
 */
extern void frt_restore_declared_costs(PlannerInfo *root);

#endif
