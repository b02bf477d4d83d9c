/*
 * ancestry.c
 *	  From a partition to what the query names.  See ancestry.h.
 */
#include "postgres.h"

#include "optimizer/appendinfo.h"
#include "planner/ancestry.h"

RelOptInfo *
frt_parent_of(const PlannerInfo *root, const RelOptInfo *rel)
{
	return rel->reloptkind == RELOPT_OTHER_MEMBER_REL
			   ? root->simple_rel_array[root->append_rel_array[rel->relid]
											->parent_relid]
			   : NULL;
}

const RelOptInfo *
frt_top_parent_of(const PlannerInfo *root, const RelOptInfo *rel)
{
	while (frt_parent_of(root, rel) != NULL)
		rel = frt_parent_of(root, rel);
	return rel;
}

Expr *
frt_translate(PlannerInfo *root, const RelOptInfo *rel, Expr *expression)
{
	const RelOptInfo *parent = frt_parent_of(root, rel);

	if (parent == NULL)
		return expression;
	return (Expr *) adjust_appendrel_attrs(
		root, (Node *) frt_translate(root, parent, expression), 1,
		&root->append_rel_array[rel->relid]);
}
