/*
 * narrowing.c
 *	  Which of a path's conditions spare it any rows.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "opclass/scalar.h"
#include "planner/narrowing.h"
#include "utils/lsyscache.h"

static bool
narrows(const IndexOptInfo *index, const IndexClause *clause)
{
	int column = clause->indexcol;
	Oid collation = index->indexcollations[column];
	Expr *condition = linitial_node(RestrictInfo, clause->indexquals)->clause;
	bool is_array = IsA(condition, ScalarArrayOpExpr);

	if (!is_array && !IsA(condition, OpExpr))
		return true;

	/* All strings have one key; see opclass/hashed.c. */
	if (OidIsValid(collation) && !get_collation_isdeterministic(collation))
		return false;

	/* Only an exact key of one axis has two sides for "<>"; see scan/keys.c. */
	return (index->canreturn[column] && index->opcintype[column] != UUIDOID &&
			!is_array) ||
		   get_op_opfamily_strategy(is_array ? ((ScalarArrayOpExpr *) condition)->opno
											 : ((OpExpr *) condition)->opno,
									index->opfamily[column]) != FRT_NOT_EQUAL;
}

IndexPath
frt_narrowing_path(const IndexPath *path)
{
	IndexPath narrowing = *path;
	ListCell *cell;

	/* The spatial column has no such conditions. */
	if (path->indexinfo->nkeycolumns == 1)
		return narrowing;
	narrowing.indexclauses = NIL;
	foreach (cell, path->indexclauses)
	{
		if (narrows(path->indexinfo, lfirst(cell)))
			narrowing.indexclauses = lappend(narrowing.indexclauses, lfirst(cell));
	}
	return narrowing;
}
