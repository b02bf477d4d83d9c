/*
 * qualify.c
 *	  Writing an expression so that it means the same under any search path.
 *
 * The server's deparser leaves out the schema of a built-in name, as pg_catalog is in
 * every path.  But a function or operator later in the path still wins if it matches
 * the types better: a user's lower(tstzrange) beats the built-in lower(anyrange).
 * Setting the path around the statement would not do, as the bodies of the index's
 * functions may need it.  So the deparsed text is parsed again, which resolves and
 * runs nothing, to learn where its bare names are.
 */
#include "postgres.h"

#include "access/transam.h"
#include "lib/stringinfo.h"
#include "migration/qualify.h"
#include "nodes/nodeFuncs.h"
#include "parser/parser.h"
#include "utils/lsyscache.h"

#define SELECT_PREFIX "SELECT "

/* Fills in "before", which has for each byte of the text what to insert there. */
static bool
find_bare_names(Node *node, const char **before)
{
	if (node == NULL)
		return false;
	if (IsA(node, FuncCall) && list_length(((FuncCall *) node)->funcname) == 1)
		before[((FuncCall *) node)->location] = "pg_catalog.";
	else if (IsA(node, TypeName) && list_length(((TypeName *) node)->names) == 1)
		before[((TypeName *) node)->location] = "pg_catalog.";
	else if (IsA(node, CollateClause) &&
			 list_length(((CollateClause *) node)->collname) == 1)
		before[((CollateClause *) node)->location + strlen("COLLATE ")] = "pg_catalog.";
	else if (IsA(node, A_Expr))
	{
		const A_Expr *operation = (A_Expr *) node;

		/* OPERATOR() has its own precedence, but the deparser writes all brackets. */
		if (list_length(operation->name) == 1 &&
			(operation->kind == AEXPR_OP || operation->kind == AEXPR_OP_ANY ||
			 operation->kind == AEXPR_OP_ALL))
		{
			before[operation->location] = "OPERATOR(pg_catalog.";
			before[operation->location + strlen(strVal(linitial(operation->name)))] =
				")";
		}
	}
	return raw_expression_tree_walker(node, find_bare_names, (void *) before);
}

char *
frt_qualify(const char *expression)
{
	char *query = psprintf(SELECT_PREFIX "%s", expression);
	Size length = strlen(query);
	const char **before = (const char **) palloc0(length * sizeof(char *));
	StringInfoData qualified;

	find_bare_names(linitial_node(RawStmt, raw_parser(query, RAW_PARSE_DEFAULT))->stmt,
					before);
	initStringInfo(&qualified);
	for (Size i = strlen(SELECT_PREFIX); i < length; i++)
	{
		if (before[i] != NULL)
			appendStringInfoString(&qualified, before[i]);
		appendStringInfoChar(&qualified, query[i]);
	}
	return qualified.data;
}

/*
 * A built-in operator that has exactly its operands' types is found before any other.
 */
static bool
can_be_displaced(Oid equality, Node *left, Node *right)
{
	Oid left_type;
	Oid right_type;

	op_input_types(equality, &left_type, &right_type);
	return equality >= FirstNormalObjectId || left_type != exprType(left) ||
		   right_type != exprType(right);
}

/* The deparser writes the operands of a WHEN without their implicit casts. */
static bool
case_can_be_displaced(const CaseExpr *choice)
{
	ListCell *cell;

	foreach (cell, choice->args)
	{
		const OpExpr *test = (OpExpr *) lfirst_node(CaseWhen, cell)->expr;

		if (!IsA(test, OpExpr) ||
			can_be_displaced(test->opno, strip_implicit_coercions(linitial(test->args)),
							 strip_implicit_coercions(lsecond(test->args))))
			return true;
	}
	return false;
}

static bool
has_displaceable_equality(Node *node, void *context)
{
	const OpExpr *test = (OpExpr *) node;

	if (node == NULL)
		return false;
	if ((IsA(node, DistinctExpr) || IsA(node, NullIfExpr)) &&
		can_be_displaced(test->opno, linitial(test->args), lsecond(test->args)))
		return true;
	if (IsA(node, CaseExpr) && ((CaseExpr *) node)->arg != NULL &&
		case_can_be_displaced((CaseExpr *) node))
		return true;
	return expression_tree_walker(node, has_displaceable_equality, context);
}

bool
frt_depends_on_path(Node *tree)
{
	return has_displaceable_equality(tree, NULL);
}
