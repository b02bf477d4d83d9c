/*
 * ancestry.h
 *	  From a partition, or a member of a UNION ALL, to what the query names.
 */
#ifndef FRT_ANCESTRY_H
#define FRT_ANCESTRY_H

#include "nodes/pathnodes.h"

/* NULL for a relation that the query names itself. */
extern RelOptInfo *frt_parent_of(const PlannerInfo *root, const RelOptInfo *rel);

/* The relation itself, or the last of its parents. */
extern const RelOptInfo *frt_top_parent_of(const PlannerInfo *root,
										   const RelOptInfo *rel);

/* An expression of the top parent's columns, in terms of the relation's. */
extern Expr *frt_translate(PlannerInfo *root, const RelOptInfo *rel, Expr *expression);

#endif
