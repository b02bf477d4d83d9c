/*
 * expressions.c
 *	  An index's expressions and predicate, read without running any of them.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "layout/expressions.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/rel.h"
#include "utils/syscache.h"

static void *
stored_tree(Relation rel, AttrNumber column)
{
	bool isnull;
	Datum tree = SysCacheGetAttr(INDEXRELID, rel->rd_indextuple, column, &isnull);

	return isnull ? NULL : stringToNode(TextDatumGetCString(tree));
}

List *
frt_stored_expressions(Relation rel)
{
	return stored_tree(rel, Anum_pg_index_indexprs);
}

Node *
frt_stored_predicate(Relation rel)
{
	return stored_tree(rel, Anum_pg_index_indpred);
}

static bool
function_needs_session(Oid oid, void *context)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(oid));
	Form_pg_proc form;
	bool needs;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", oid);
	form = (Form_pg_proc) GETSTRUCT(tuple);
	needs = (form->prolang != INTERNALlanguageId && form->prolang != ClanguageId) ||
			form->proparallel != PROPARALLEL_SAFE;
	ReleaseSysCache(tuple);
	return needs;
}

/* A domain's constraints can call any function. */
static bool
needs_session(Node *node, void *context)
{
	return node != NULL &&
		   (IsA(node, CoerceToDomain) ||
			check_functions_in_node(node, function_needs_session, context) ||
			expression_tree_walker(node, needs_session, context));
}

bool
frt_evaluates_anywhere(Relation rel)
{
	return !needs_session((Node *) frt_stored_expressions(rel), NULL) &&
		   !needs_session(frt_stored_predicate(rel), NULL);
}
