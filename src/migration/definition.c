/*
 * definition.c
 *	  An existing GiST index, written out as the SQL of its frtree counterpart.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_operator.h"
#include "layout/expressions.h"
#include "migration/counterparts.h"
#include "migration/definition.h"
#include "migration/qualify.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
#include "utils/rel.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"

/* Also gives each column's SQL, with its collation if the index chose one. */
static void
read_columns(Relation gist, FrtGistColumn *columns, char **sql)
{
	Oid oid = RelationGetRelid(gist);
	List *expressions = frt_stored_expressions(gist);
	int nexpressions = 0;

	for (int i = 0; i < IndexRelationGetNumberOfAttributes(gist); i++)
	{
		FrtGistColumn *column = &columns[i];
		AttrNumber number = gist->rd_index->indkey.values[i];
		Oid collation = InvalidOid; /* that of an expression is always named */
		int32 modifier;

		*column = (FrtGistColumn){get_attname(oid, (AttrNumber) (i + 1), false)};
		sql[i] = TextDatumGetCString(
			DirectFunctionCall3(pg_get_indexdef_ext, ObjectIdGetDatum(oid),
								Int32GetDatum(i + 1), BoolGetDatum(false)));
		if (number != InvalidAttrNumber)
			get_atttypetypmodcoll(gist->rd_index->indrelid, number, &column->type,
								  &modifier, &collation);
		else
			column->type = exprType(list_nth(expressions, nexpressions++));
		if (i >= IndexRelationGetNumberOfKeyAttributes(gist))
			continue;
		column->gist_class = get_index_column_opclass(oid, i + 1);
		column->has_options = get_attoptions(oid, (int16) (i + 1)) != (Datum) 0;
		if (gist->rd_indcollation[i] != collation)
			sql[i] = psprintf("%s COLLATE %s", sql[i],
							  generate_collation_name(gist->rd_indcollation[i]));
		sql[i] = frt_qualify(sql[i]);
	}
}

static List *
add_lost_operators(List *lost, const FrtGistColumn *column)
{
	CatCList *members = SearchSysCacheList1(
		AMOPSTRATEGY, ObjectIdGetDatum(get_opclass_family(column->gist_class)));

	for (int i = 0; i < members->n_members; i++)
	{
		Form_pg_amop member = (Form_pg_amop) GETSTRUCT(&members->members[i]->tuple);

		if (member->amoplefttype == get_opclass_input_type(column->gist_class) &&
			!SearchSysCacheExists3(AMOPOPID, ObjectIdGetDatum(member->amopopr),
								   CharGetDatum(member->amoppurpose),
								   ObjectIdGetDatum(get_opclass_family(column->class))))
			lost = list_append_unique_oid(lost, member->amopopr);
	}
	ReleaseSysCacheList(members);
	return lost;
}

static void
append_operator(StringInfo sql, Oid operator_oid)
{
	HeapTuple tuple = SearchSysCache1(OPEROID, ObjectIdGetDatum(operator_oid));
	Form_pg_operator form;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for operator %u", operator_oid);
	form = (Form_pg_operator) GETSTRUCT(tuple);
	appendStringInfo(sql, " WITH OPERATOR(%s.%s)",
					 quote_identifier(get_namespace_name(form->oprnamespace)),
					 NameStr(form->oprname));
	ReleaseSysCache(tuple);
}

static const char *
where_clause(Relation gist)
{
	bool isnull;
	Datum tree = SysCacheGetAttr(INDEXRELID, gist->rd_indextuple, Anum_pg_index_indpred,
								 &isnull);

	if (isnull)
		return "";
	return psprintf(" WHERE (%s)", frt_qualify(TextDatumGetCString(DirectFunctionCall2(
									   pg_get_expr, tree,
									   ObjectIdGetDatum(gist->rd_index->indrelid)))));
}

FrtDefinition
frt_define_counterpart(Relation gist)
{
	int count = IndexRelationGetNumberOfAttributes(gist);
	int nkeys = IndexRelationGetNumberOfKeyAttributes(gist);
	FrtGistColumn columns[INDEX_MAX_KEYS];
	char *column_sql[INDEX_MAX_KEYS];
	FrtDefinition definition = {0};
	Oid *operators = NULL;
	Oid *functions;
	uint16 *strategies;
	StringInfoData sql;

	read_columns(gist, columns, column_sql);
	definition.obstacle = frt_find_counterparts(columns, count);
	if (definition.obstacle != NULL)
		return definition;
	if (frt_depends_on_path((Node *) frt_stored_expressions(gist)) ||
		frt_depends_on_path(frt_stored_predicate(gist)))
		return (FrtDefinition){
			"the operator of an IS DISTINCT FROM, NULLIF or CASE depends on the search path"};
	if (gist->rd_index->indisexclusion)
		RelationGetExclusionInfo(gist, &operators, &functions, &strategies);

	initStringInfo(&sql);
	for (int i = 0; i < count; i++)
	{
		appendStringInfoString(&sql, i == 0		  ? "USING frtree ("
									 : i == nkeys ? ") INCLUDE ("
												  : ", ");
		appendStringInfoString(&sql, column_sql[i]);
		if (i >= nkeys)
			continue;
		if (columns[i].class_name != NIL)
			appendStringInfo(&sql, " %s",
							 NameListToQuotedString(columns[i].class_name));
		definition.lost_operators =
			add_lost_operators(definition.lost_operators, &columns[i]);
		if (operators == NULL)
			continue;
		if (!op_in_opfamily(operators[i], get_opclass_family(columns[i].class)))
			return (FrtDefinition){psprintf("frtree does not serve operator %s",
											format_operator(operators[i]))};
		append_operator(&sql, operators[i]);
	}
	appendStringInfoChar(&sql, ')');
	definition.columns = sql.data;
	definition.predicate = where_clause(gist);
	return definition;
}
