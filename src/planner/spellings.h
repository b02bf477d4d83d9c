/*
 * spellings.h
 *	  Recognising the spatial questions that no operator of an index serves.
 *
 * These are distances, and conditions on a cast or a transform of the column.  The
 * query is never rewritten: a search is added, and the clause stays as the test of each
 * row that the search leaves in doubt.
 */
#ifndef FRT_SPELLINGS_H
#define FRT_SPELLINGS_H

#include "planner/clauses.h"

/* Where the tree cannot be asked.  PostGIS expects as much of an unknown shape. */
#define FRT_DEFAULT_SPELLING_SELECTIVITY 0.0001

/*
 * Fill in the match for a condition on one attribute of an open index of PostGIS's
 * types.  "is_under_policy" in the match's clause must be set.  False leaves it
 * unchanged.
 */
extern bool frt_match_spelling(PlannerInfo *root, IndexOptInfo *index, Relation rel,
							   int attribute, Expr *condition, FrtMatch *match);

/*
 * The same for a distance as a sort key.  Its one argument is the origin, and the key
 * is the distance divided by the predicate's "distance_factor".
 */
extern bool frt_match_sort_key(PlannerInfo *root, IndexOptInfo *index, Relation rel,
							   int attribute, Expr *key, FrtMatch *match);

#endif
