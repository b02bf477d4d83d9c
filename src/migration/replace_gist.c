/*
 * replace_gist.c
 *	  frtree.replace_gist: building frtree for a CREATE INDEX that says USING gist.
 *
 * Only a statement that defines a new index is changed.  REINDEX, a table's rewrite
 * and a new partition build their indexes without one, and never pass this hook.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/partition.h"
#include "catalog/pg_am.h"
#include "catalog/pg_inherits.h"
#include "commands/extension.h"
#include "commands/tablecmds.h"
#include "migration/counterparts.h"
#include "migration/migration.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_coerce.h"
#include "parser/parse_utilcmd.h"
#include "tcop/utility.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

static bool replace_gist = false;
static ProcessUtility_hook_type next_utility_hook;

/*
 * The server makes statements of its own for a constraint, and for the copies that
 * CREATE TABLE ... LIKE makes; the latter are already transformed.  An extension's
 * script must give the same objects everywhere, and pg_upgrade has GiST's files to
 * put under the new definition.
 */
static bool
asks_for_gist(const IndexStmt *statement)
{
	return strcmp(statement->accessMethod, "gist") == 0 && !statement->isconstraint &&
		   !statement->transformed && !statement->unique && !creating_extension &&
		   !IsBinaryUpgrade;
}

/* Any expression is taken to equal any other, which can only keep more as GiST. */
static bool
has_columns(Relation rel, const IndexStmt *statement)
{
	ListCell *cell;

	if (IndexRelationGetNumberOfKeyAttributes(rel) !=
		list_length(statement->indexParams))
		return false;
	foreach (cell, statement->indexParams)
	{
		const char *name = lfirst_node(IndexElem, cell)->name;
		AttrNumber column = rel->rd_index->indkey.values[foreach_current_index(cell)];

		if (name != NULL && column != get_attnum(rel->rd_index->indrelid, name))
			return false;
	}
	return true;
}

static bool
has_gist_like(Oid table, const IndexStmt *statement)
{
	Relation heap = try_relation_open(table, AccessShareLock);
	bool found = false;
	ListCell *cell;

	if (heap == NULL)
		return false;
	foreach (cell, RelationGetIndexList(heap))
	{
		Relation rel = index_open(lfirst_oid(cell), AccessShareLock);

		found |= rel->rd_rel->relam == GIST_AM_OID && has_columns(rel, statement);
		index_close(rel, AccessShareLock);
	}
	relation_close(heap, AccessShareLock);
	return found;
}

/*
 * May the new index be meant to join a partitioned GiST index, or to gather the GiST
 * indexes that partitions already have?  All parts of one must share a method.
 */
static bool
has_gist_relatives(Oid table, const IndexStmt *statement)
{
	List *relatives =
		get_rel_relispartition(table) ? get_partition_ancestors(table) : NIL;
	ListCell *cell;

	if (get_rel_relkind(table) == RELKIND_PARTITIONED_TABLE)
		relatives = list_concat(
			relatives, list_delete_first(find_all_inheritors(table, NoLock, NULL)));
	foreach (cell, relatives)
	{
		if (has_gist_like(lfirst_oid(cell), statement))
			return true;
	}
	return false;
}

/* False if GiST itself would refuse the column: the server will say why. */
static bool
describe_column(Oid table, const IndexElem *element, bool is_key, FrtGistColumn *column)
{
	*column = (FrtGistColumn){.name = element->name,
							  .has_options = element->opclassopts != NIL};
	if (element->name != NULL)
		column->type = get_atttype(table, get_attnum(table, element->name));
	else if (is_key)
		column->type = exprType(element->expr);
	if (!OidIsValid(column->type) || !is_key)
		return OidIsValid(column->type);

	column->gist_class = element->opclass != NIL
							 ? get_opclass_oid(GIST_AM_OID, element->opclass, true)
							 : GetDefaultOpClass(column->type, GIST_AM_OID);
	return OidIsValid(column->gist_class) &&
		   IsBinaryCoercible(column->type, get_opclass_input_type(column->gist_class));
}

/* Naming a class needs the right to use its schema, which a default does not. */
static bool
may_name(List *class_name)
{
	return class_name == NIL || DatumGetBool(DirectFunctionCall2(
									has_schema_privilege_name,
									CStringGetTextDatum(strVal(linitial(class_name))),
									CStringGetTextDatum("USAGE")));
}

/* Give the statement frtree's method and classes, or return false. */
static bool
convert(IndexStmt *statement, Oid table, const char *source)
{
	/* The types of expressions come from a copy; the server analyses the original. */
	IndexStmt *analysed = transformIndexStmt(table, copyObject(statement), source);
	List *elements =
		list_concat_copy(analysed->indexParams, analysed->indexIncludingParams);
	FrtGistColumn *columns = palloc(list_length(elements) * sizeof(FrtGistColumn));
	const char *obstacle;
	ListCell *cell;

	foreach (cell, elements)
	{
		int i = foreach_current_index(cell);

		if (!describe_column(table, lfirst(cell),
							 i < list_length(statement->indexParams), &columns[i]))
			return false;
	}
	obstacle = frt_find_counterparts(columns, list_length(elements));
	if (obstacle != NULL)
	{
		ereport(DEBUG1, errmsg("keeping GiST: %s", obstacle));
		return false;
	}
	foreach (cell, statement->indexParams)
	{
		List *class_name = columns[foreach_current_index(cell)].class_name;

		if (!may_name(class_name))
			return false;
		lfirst_node(IndexElem, cell)->opclass = class_name;
	}
	statement->accessMethod = "frtree";
	return true;
}

/* Returns a changed copy of the statement, or the statement itself. */
static PlannedStmt *
replace_if_possible(PlannedStmt *planned, const char *source)
{
	PlannedStmt *copy = copyObject(planned);
	IndexStmt *statement = castNode(IndexStmt, copy->utilityStmt);

	/* The check and the lock that the server is about to make and take itself. */
	Oid table = RangeVarGetRelidExtended(
		statement->relation,
		statement->concurrent ? ShareUpdateExclusiveLock : ShareLock, 0,
		RangeVarCallbackOwnsRelation, NULL);

	/* If the name is taken, nothing will be built. */
	if ((statement->idxname != NULL &&
		 OidIsValid(get_relname_relid(statement->idxname, get_rel_namespace(table)))) ||
		!convert(statement, table, source) || has_gist_relatives(table, statement))
		return planned;

	ereport(NOTICE,
			errmsg("using frtree instead of GiST for an index on \"%s\"",
				   get_rel_name(table)),
			errhint("Set frtree.replace_gist to off to build GiST."));
	return copy;
}

static void
process_utility(PlannedStmt *planned, const char *source, bool read_only_tree,
				ProcessUtilityContext context, ParamListInfo parameters,
				QueryEnvironment *environment, DestReceiver *destination,
				QueryCompletion *completion)
{
	if (replace_gist && IsA(planned->utilityStmt, IndexStmt) &&
		asks_for_gist((IndexStmt *) planned->utilityStmt) && !XactReadOnly &&
		OidIsValid(frt_method_oid()))
		planned = replace_if_possible(planned, source);

	(next_utility_hook ? next_utility_hook : standard_ProcessUtility)(
		planned, source, read_only_tree, context, parameters, environment, destination,
		completion);
}

void
frt_install_replace_gist(void)
{
	DefineCustomBoolVariable("frtree.replace_gist",
							 "Builds frtree where CREATE INDEX asks for GiST.", NULL,
							 &replace_gist, false, PGC_USERSET, 0, NULL, NULL, NULL);

	next_utility_hook = ProcessUtility_hook;
	ProcessUtility_hook = process_utility;
}
