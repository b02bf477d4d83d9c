/*
 * clauses.h
 *	  What a custom scan of one index would do with each of a table's clauses.
 */
#ifndef FRT_CLAUSES_H
#define FRT_CLAUSES_H

#include "executor/plan.h"
#include "planner/planner.h"

typedef struct FrtMatch
{
	RestrictInfo *rinfo;
	FrtClause clause;
	List *arguments; /* evaluated once for each search */
	bool is_exact;	 /* the index alone can find it true */
	List *members;	 /* of an OR: an FrtMatch for each clause of each arm */
} FrtMatch;

/* Can the expression be evaluated once, before a search of the index? */
extern bool frt_is_fixed_for_search(PlannerInfo *root, IndexOptInfo *index,
									void *expression);

/* Does row security, or the index's option, let the clause narrow a search? */
extern bool frt_may_search_by(IndexOptInfo *index, RestrictInfo *rinfo);

/* Never NULL: a clause that the index cannot serve is an FRT_FILTER. */
extern FrtMatch *frt_match_clause(PlannerInfo *root, IndexOptInfo *index,
								  RestrictInfo *rinfo);

/*
 * An FrtMatch for each of the clauses, in order, but for those that a partial index
 * implies and the constant ones, which the planner tests above the scan.
 */
extern List *frt_match_clauses(PlannerInfo *root, IndexOptInfo *index, List *rinfos);

/* Is the column of a key attribute, from 0, included in the index as well? */
static inline bool
frt_includes_key(const IndexOptInfo *index, int attribute)
{
	for (int i = index->nkeycolumns; i < index->ncolumns; i++)
	{
		if (index->indexkeys[i] == index->indexkeys[attribute])
			return true;
	}
	return false;
}

#endif
