/*
 * statements.c
 *	  The statements that put an frtree index in the place of a GiST one.
 *
 * With N for the old index's OID, they
 *
 *	 1. build the new index concurrently, as frtree_N;
 *	 2. if it is valid, rename the old one to gist_N and give its name to the new one;
 *	 3. drop gist_N.
 *
 * psql's \gexec goes on after an error.  That is harmless here: unless step 2 has
 * succeeded there is no gist_N, so the table never loses its only valid index.  The
 * names also tell how far an interrupted run got, so the next can clear up after it.
 *
 * They run under the search path of whoever runs them, in which other roles may have
 * objects.  So every name in them has its schema, even that of "=".
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/dependency.h"
#include "catalog/index.h"
#include "catalog/partition.h"
#include "catalog/pg_attribute.h"
#include "catalog/pg_class.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_index.h"
#include "catalog/pg_inherits.h"
#include "commands/comment.h"
#include "commands/tablespace.h"
#include "migration/statements.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#define EQUALS " OPERATOR(pg_catalog.=) "

static char *
new_name(Oid index)
{
	return psprintf("frtree_%u", index);
}

static char *
retired_name(Oid index)
{
	return psprintf("gist_%u", index);
}

/* A name in the schema of a relation. */
static char *
beside(Oid relation, const char *name)
{
	return quote_qualified_identifier(get_namespace_name(get_rel_namespace(relation)),
									  name);
}

static char *
table_of(Oid index)
{
	return beside(index, get_rel_name(IndexGetRelation(index, false)));
}

static bool
is_partitioned(Oid index)
{
	return get_rel_relkind(index) == RELKIND_PARTITIONED_INDEX;
}

static const char *
tablespace_clause(Oid index, const char *keywords)
{
	Oid tablespace = get_rel_tablespace(index);

	return OidIsValid(tablespace)
			   ? psprintf(" %s %s", keywords,
						  quote_identifier(get_tablespace_name(tablespace)))
			   : "";
}

/* PostgreSQL cannot drop a partitioned index concurrently. */
static char *
drop_statement(Oid index, const char *condition, const char *name)
{
	return psprintf("DROP INDEX %s%s%s", is_partitioned(index) ? "" : "CONCURRENTLY ",
					condition, beside(index, name));
}

/*
 * Give the index called "name" the old one's comment, its mark for CLUSTER and the
 * statistics targets of its expressions.
 */
static List *
add_properties(List *statements, Oid index, const char *name)
{
	char *comment = GetComment(index, RelationRelationId, 0);
	HeapTuple tuple;

	if (comment != NULL)
		statements = lappend(statements,
							 psprintf("COMMENT ON INDEX %s IS %s", beside(index, name),
									  quote_literal_cstr(comment)));
	if (get_index_isclustered(index))
		statements =
			lappend(statements, psprintf("ALTER TABLE %s CLUSTER ON %s",
										 table_of(index), quote_identifier(name)));
	for (int16 column = 1;
		 HeapTupleIsValid(tuple = SearchSysCacheAttNum(index, column)); column++)
	{
		bool isnull;
		int target = DatumGetInt16(
			SysCacheGetAttr(ATTNUM, tuple, Anum_pg_attribute_attstattarget, &isnull));

		if (!isnull && target >= 0)
			statements = lappend(statements,
								 psprintf("ALTER INDEX %s ALTER %d SET STATISTICS %d",
										  beside(index, name), column, target));
		ReleaseSysCache(tuple);
	}
	return statements;
}

/* The statistics of an expression belong to its index, so a new index has none. */
static List *
add_analyze(List *statements, Oid index)
{
	HeapTuple tuple = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(index));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for index %u", index);
	if (!heap_attisnull(tuple, Anum_pg_index_indexprs, NULL))
		statements = lappend(statements, psprintf("ANALYZE %s", table_of(index)));
	ReleaseSysCache(tuple);
	return statements;
}

/* An SQL constant for the OID of a relation, given its qualified name. */
static char *
oid_constant(const char *name)
{
	return psprintf("%s::pg_catalog.regclass", quote_literal_cstr(name));
}

static char *
new_oid_constant(Oid index)
{
	return oid_constant(beside(index, new_name(index)));
}

/* Statements of PL/pgSQL, each after a space, as one that succeeds or fails whole. */
static char *
do_block(const char *body)
{
	char *quote = "$$";

	/* A name can hold dollar signs. */
	for (int i = 1; strstr(body, quote) != NULL; i++)
		quote = psprintf("$q%d$", i);
	return psprintf("DO %sBEGIN%s END%s", quote, body, quote);
}

/* A partitioned index is valid only if each of its partitions has a valid one. */
static void
require_valid(StringInfo body, Oid index)
{
	appendStringInfo(body,
					 " IF NOT EXISTS (SELECT FROM pg_catalog.pg_index WHERE indisvalid"
					 " AND indexrelid" EQUALS "%s AND indrelid" EQUALS "%s)"
					 " THEN RAISE 'index %s is not valid'; END IF;",
					 new_oid_constant(index), oid_constant(table_of(index)),
					 new_name(index));
}

/* Drop what an interrupted run has left.  It may be gone by then, with its parent. */
static List *
add_cleanup(List *statements, Oid index)
{
	char *name = new_name(index);
	Oid leftover = get_relname_relid(name, get_rel_namespace(index));

	if (OidIsValid(leftover) &&
		IndexGetRelation(leftover, true) == IndexGetRelation(index, false))
		statements = lappend(statements, drop_statement(index, "IF EXISTS ", name));
	return statements;
}

static char *
create_statement(Oid index, const FrtDefinition *definition, bool only)
{
	return psprintf("CREATE INDEX %s%s ON %s%s %s%s%s",
					is_partitioned(index) ? "" : "CONCURRENTLY ", new_name(index),
					only ? "ONLY " : "", table_of(index), definition->columns,
					tablespace_clause(index, "TABLESPACE"), definition->predicate);
}

/* Create each parent empty, and attach its partitions as they are built. */
static List *
add_builds_downward(List *statements, List *parts, const FrtDefinition *definition)
{
	ListCell *cell;

	foreach (cell, parts)
	{
		Oid index = lfirst_oid(cell);

		statements = lappend(
			statements, create_statement(index, definition, is_partitioned(index)));
		if (get_rel_relispartition(index))
		{
			Oid parent = get_partition_parent(index, false);

			statements =
				lappend(statements, psprintf("ALTER INDEX %s ATTACH PARTITION %s",
											 beside(parent, new_name(parent)),
											 beside(index, new_name(index))));
		}
		statements = add_properties(statements, index, new_name(index));
	}
	return add_analyze(statements, linitial_oid(parts));
}

/*
 * Create a parent over partitions that are already built.  CREATE INDEX would build a
 * missing one while it blocks writes, and attaches whichever equal index it finds
 * first; the tests before and after it rule those out.
 */
static char *
gather_statement(Oid parent, const FrtDefinition *definition)
{
	List *children = find_inheritance_children(parent, NoLock);
	StringInfoData body;
	ListCell *cell;

	initStringInfo(&body);
	foreach (cell, children)
		require_valid(&body, lfirst_oid(cell));
	appendStringInfo(&body, " %s;", create_statement(parent, definition, false));
	foreach (cell, children)
		appendStringInfo(
			&body,
			" IF NOT EXISTS (SELECT FROM pg_catalog.pg_inherits WHERE inhrelid" EQUALS
			"%s) THEN RAISE 'the table of index %s has another like it'"
			" USING HINT = 'Drop the other index, and run the migration again.'; END IF;",
			new_oid_constant(lfirst_oid(cell)), new_name(lfirst_oid(cell)));
	return do_block(body.data);
}

/*
 * ATTACH makes a parent valid once every partition has an index, which a foreign one
 * never has.  Only a CREATE INDEX without ONLY passes over those.
 */
static List *
add_builds_upward(List *statements, List *parts, const FrtDefinition *definition)
{
	for (int i = list_length(parts) - 1; i >= 0; i--)
	{
		Oid index = list_nth_oid(parts, i);

		statements =
			lappend(statements, is_partitioned(index)
									? gather_statement(index, definition)
									: create_statement(index, definition, false));
		statements = add_properties(statements, index, new_name(index));

		/* To analyze a parent would sample the foreign servers. */
		if (!is_partitioned(index))
			statements = add_analyze(statements, index);
	}
	return statements;
}

static bool
has_foreign_partition(Oid index)
{
	ListCell *cell;

	if (!is_partitioned(index))
		return false;
	foreach (cell, find_all_inheritors(IndexGetRelation(index, false), NoLock, NULL))
	{
		if (get_rel_relkind(lfirst_oid(cell)) == RELKIND_FOREIGN_TABLE)
			return true;
	}
	return false;
}

static char *
swap_statement(List *parts)
{
	StringInfoData body;
	ListCell *cell;

	initStringInfo(&body);
	require_valid(&body, linitial_oid(parts));
	foreach (cell, parts)
	{
		Oid index = lfirst_oid(cell);
		char *name = get_rel_name(index);

		appendStringInfo(&body, " ALTER INDEX %s RENAME TO %s;", beside(index, name),
						 retired_name(index));
		appendStringInfo(&body, " ALTER INDEX %s RENAME TO %s;",
						 beside(index, new_name(index)), quote_identifier(name));
	}
	return do_block(body.data);
}

List *
frt_replace_index(List *parts, const FrtDefinition *definition)
{
	Oid top = linitial_oid(parts);
	List *statements = NIL;
	ListCell *cell;

	if (strcmp(get_rel_name(top), retired_name(top)) != 0)
	{
		foreach (cell, parts)
			statements = add_cleanup(statements, lfirst_oid(cell));
		statements = has_foreign_partition(top)
						 ? add_builds_upward(statements, parts, definition)
						 : add_builds_downward(statements, parts, definition);
		statements = lappend(statements, swap_statement(parts));
	}
	return lappend(statements, drop_statement(top, "", retired_name(top)));
}

/* One statement drops and adds, so the table is never without the constraint. */
List *
frt_replace_constraint(Oid index, const FrtDefinition *definition)
{
	Oid oid = get_index_constraint(index);
	HeapTuple tuple = SearchSysCache1(CONSTROID, ObjectIdGetDatum(oid));
	char *comment = GetComment(oid, ConstraintRelationId, 0);
	Form_pg_constraint form;
	const char *name;
	List *statements;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for constraint %u", oid);
	form = (Form_pg_constraint) GETSTRUCT(tuple);
	name = quote_identifier(NameStr(form->conname));
	statements = list_make1(psprintf(
		"ALTER TABLE %s DROP CONSTRAINT %s, ADD CONSTRAINT %s EXCLUDE %s%s%s%s%s",
		table_of(index), name, name, definition->columns,
		tablespace_clause(index, "USING INDEX TABLESPACE"), definition->predicate,
		form->condeferrable ? " DEFERRABLE" : "",
		form->condeferred ? " INITIALLY DEFERRED" : ""));
	if (comment != NULL)
		statements =
			lappend(statements, psprintf("COMMENT ON CONSTRAINT %s ON %s IS %s", name,
										 table_of(index), quote_literal_cstr(comment)));
	ReleaseSysCache(tuple);
	return add_analyze(add_properties(statements, index, get_rel_name(index)), index);
}
