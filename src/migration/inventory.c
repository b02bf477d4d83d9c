/*
 * inventory.c
 *	  frtree_migration(): a database's GiST indexes, and how to replace each.
 *
 * It shows nothing that the catalogs do not show to everybody, changes nothing, and
 * evaluates no expression of any index.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/index.h"
#include "catalog/pg_am.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "funcapi.h"
#include "migration/statements.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/tuplestore.h"

enum
{
	INDEX,
	BYTES,
	STATEMENTS,
	OBSTACLE,
	LOCKING_STATEMENTS,
	LOST_OPERATORS,
	NCOLUMNS
};

typedef struct Row
{
	Datum values[NCOLUMNS];
	bool isnull[NCOLUMNS];
} Row;

static void
set(Row *row, int column, Datum value)
{
	row->values[column] = value;
	row->isnull[column] = false;
}

/* An array of text from a list of strings, or of another type from one of OIDs. */
static Datum
list_to_array(List *list, Oid type)
{
	ArrayBuildState *array = initArrayResult(type, CurrentMemoryContext, false);
	ListCell *cell;

	foreach (cell, list)
		accumArrayResult(array,
						 type == TEXTOID ? CStringGetTextDatum(lfirst(cell))
										 : ObjectIdGetDatum(lfirst_oid(cell)),
						 false, type, CurrentMemoryContext);
	return makeArrayResult(array, CurrentMemoryContext);
}

/* The partitions of an index are listed with it, not on their own. */
static List *
gist_indexes(void)
{
	Relation catalog = table_open(RelationRelationId, AccessShareLock);
	SysScanDesc scan =
		systable_beginscan(catalog, ClassOidIndexId, true, NULL, 0, NULL);
	List *indexes = NIL;
	HeapTuple tuple;

	while (HeapTupleIsValid(tuple = systable_getnext(scan)))
	{
		Form_pg_class form = (Form_pg_class) GETSTRUCT(tuple);

		if (form->relam == GIST_AM_OID && !form->relispartition &&
			form->relpersistence != RELPERSISTENCE_TEMP)
			indexes = lappend_oid(indexes, form->oid);
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return indexes;
}

static int64
total_bytes(List *parts)
{
	int64 bytes = 0;
	ListCell *cell;

	foreach (cell, parts)
		bytes += DatumGetInt64(DirectFunctionCall2(pg_relation_size,
												   ObjectIdGetDatum(lfirst_oid(cell)),
												   CStringGetTextDatum("main")));
	return bytes;
}

/* Why an index should stay as it is, whatever its columns, or NULL. */
static const char *
standing_obstacle(Relation gist)
{
	Oid extension = getExtensionOfObject(RelationRelationId, gist->rd_index->indrelid);

	if (OidIsValid(extension))
		return psprintf("the table belongs to extension %s",
						get_extension_name(extension));
	if (gist->rd_index->indisunique)
		return "a constraint WITHOUT OVERLAPS needs GiST";
	if (!gist->rd_index->indisvalid)
		return "the index is not valid";
	return NULL;
}

static void
describe_index(Relation gist, Row *row)
{
	Oid oid = RelationGetRelid(gist);
	List *parts = find_all_inheritors(oid, NoLock, NULL);
	FrtDefinition definition = {standing_obstacle(gist)};

	memset(row->isnull, true, sizeof(row->isnull));
	set(row, INDEX, ObjectIdGetDatum(oid));
	set(row, BYTES, Int64GetDatum(total_bytes(parts)));
	if (definition.obstacle == NULL)
		definition = frt_define_counterpart(gist);
	if (definition.obstacle != NULL)
	{
		set(row, OBSTACLE, CStringGetTextDatum(definition.obstacle));
		return;
	}

	set(row, LOST_OPERATORS, list_to_array(definition.lost_operators, REGOPERATOROID));
	if (gist->rd_index->indisexclusion)
	{
		set(row, OBSTACLE,
			CStringGetTextDatum(
				"an exclusion constraint cannot be built concurrently"));
		set(row, LOCKING_STATEMENTS,
			list_to_array(frt_replace_constraint(oid, &definition), TEXTOID));
	}
	else
		set(row, STATEMENTS,
			list_to_array(frt_replace_index(parts, &definition), TEXTOID));
}

/*
 * Locks on an index's tables keep it and its partitions from being dropped.  They are
 * given up at once, so that a database of many tables cannot fill the lock table.
 */
static void
list_index(ReturnSetInfo *result, Oid oid)
{
	Oid table = IndexGetRelation(oid, true);
	List *tables;
	Relation gist;
	ListCell *cell;

	if (!OidIsValid(table))
		return;
	LockRelationOid(table, AccessShareLock);
	gist = try_relation_open(oid, AccessShareLock);
	tables = gist != NULL && gist->rd_rel->relkind == RELKIND_PARTITIONED_INDEX
				 ? find_all_inheritors(table, AccessShareLock, NULL)
				 : list_make1_oid(table);
	if (gist != NULL)
	{
		Row row;

		describe_index(gist, &row);
		tuplestore_putvalues(result->setResult, result->setDesc, row.values,
							 row.isnull);
		relation_close(gist, AccessShareLock);
	}
	foreach (cell, tables)
		UnlockRelationOid(lfirst_oid(cell), AccessShareLock);
}

/* Make the deparser write names and constants that any session reads back exactly. */
static void
set_portable_output(void)
{
	static const char *const settings[][2] = {{"search_path", "pg_catalog, pg_temp"},
											  {"DateStyle", "ISO"},
											  {"IntervalStyle", "postgres"},
											  {"extra_float_digits", "3"}};

	for (Size i = 0; i < lengthof(settings); i++)
		set_config_option(settings[i][0], settings[i][1], PGC_USERSET, PGC_S_SESSION,
						  GUC_ACTION_SAVE, true, 0, false);
}

PG_FUNCTION_INFO_V1(frtree_migration);

Datum
frtree_migration(PG_FUNCTION_ARGS)
{
	MemoryContext context = AllocSetContextCreate(
		CurrentMemoryContext, "frtree migration", ALLOCSET_DEFAULT_SIZES);
	int nesting = NewGUCNestLevel();
	ListCell *cell;

	set_portable_output();
	InitMaterializedSRF(fcinfo, 0);
	foreach (cell, gist_indexes())
	{
		MemoryContext outer = MemoryContextSwitchTo(context);

		CHECK_FOR_INTERRUPTS();
		list_index((ReturnSetInfo *) fcinfo->resultinfo, lfirst_oid(cell));
		MemoryContextSwitchTo(outer);
		MemoryContextReset(context);
	}
	MemoryContextDelete(context);
	AtEOXact_GUC(true, nesting);
	return (Datum) 0;
}
