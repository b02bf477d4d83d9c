/*
 * expressions.h
 *	  An index's expressions and predicate, read without running any of them.
 *
 * RelationGetIndexExpressions(), RelationGetIndexPredicate() and BuildIndexInfo() fold
 * constants, and so call the table owner's functions as the current role.  Code that
 * only needs to look at an index's definition uses these instead.
 */
#ifndef FRT_EXPRESSIONS_H
#define FRT_EXPRESSIONS_H

#include "nodes/pg_list.h"
#include "utils/relcache.h"

/* As the catalog has them: NIL and NULL if there are none. */
extern List *frt_stored_expressions(Relation rel);
extern Node *frt_stored_predicate(Relation rel);

/*
 * Do both call only parallel-safe functions in C?  Those were declared by a superuser,
 * and can be evaluated in parallel mode and under any search path.
 */
extern bool frt_evaluates_anywhere(Relation rel);

#endif
