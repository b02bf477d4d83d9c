/*
 * estimated_extent.c
 *	  Letting PostGIS's ST_EstimatedExtent() answer from an frtree index.
 *
 * That function reads the root of a GiST index, or else ANALYZE's sample, which
 * leaves out remote and recent rows.  The function manager's hooks catch each call of
 * it, wherever that is made, with no change to its catalog entry.  The server calls a
 * hooked function through a private FmgrInfo, which it first shows to the hook; the
 * hook points that at the wrapper below.
 *
 * Before PostGIS 3.4 the function is SECURITY DEFINER, so all of this runs as a
 * superuser for any caller, and must evaluate nothing that a table's owner wrote.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "inspect/extent.h"
#include "layout/columns.h"
#include "layout/expressions.h"
#include "migration/migration.h"
#include "planner/catalogs.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

static needs_fmgr_hook_type next_needs_hook;
static fmgr_hook_type next_call_hook;
static PGFunction postgis_estimated_extent;

/* Only a superuser can declare a function in C, so its symbol can be believed. */
static bool
is_estimated_extent(Oid function)
{
	static const char symbol[] = "gserialized_estimated_extent";
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	bool matches = false;

	if (!HeapTupleIsValid(tuple))
		return false;
	if (((Form_pg_proc) GETSTRUCT(tuple))->prolang == ClanguageId)
	{
		bool isnull;
		text *source = DatumGetTextPP(
			SysCacheGetAttr(PROCOID, tuple, Anum_pg_proc_prosrc, &isnull));

		matches = VARSIZE_ANY_EXHDR(source) == strlen(symbol) &&
				  memcmp(VARDATA_ANY(source), symbol, strlen(symbol)) == 0;
	}
	ReleaseSysCache(tuple);
	return matches;
}

/* Does an index have the x and y of this geometry column, for every row? */
static bool
covers_column(Relation rel, AttrNumber column)
{
	if (rel->rd_rel->relam != frt_method_oid() || !rel->rd_index->indisvalid ||
		frt_stored_predicate(rel) != NULL)
		return false;
	for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(rel); i++)
	{
		const FrtClass *class = frt_column_class(rel, i + 1);

		if (rel->rd_index->indkey.values[i] == column && class->has_srid &&
			!class->is_globe)
			return true;
	}
	return false;
}

static int
family_size(Oid relation, LOCKMODE mode)
{
	return list_length(find_all_inheritors(relation, mode, NULL));
}

/*
 * The index that answers a call, or InvalidOid.  The arguments are a schema, if there
 * are three or more, a table, a column, and optionally "parent only".
 */
static Oid
index_for_call(FunctionCallInfo fcinfo)
{
	int first = PG_NARGS() >= 3;
	bool parent_only = PG_NARGS() == 4 && PG_GETARG_BOOL(3);
	char *name = psprintf("\"%s\"", TextDatumGetCString(PG_GETARG_DATUM(first)));
	Oid found = InvalidOid;
	Oid table;
	Relation heap;
	AttrNumber column;
	int tables;
	ListCell *cell;

	/* Quoted as naively as by PostGIS, so that both mean the same table. */
	if (first > 0)
		name = psprintf("\"%s\".%s", TextDatumGetCString(PG_GETARG_DATUM(0)), name);
	table = DatumGetObjectId(DirectFunctionCall1(regclassin, CStringGetDatum(name)));
	heap = relation_open(table, AccessShareLock);
	column = get_attnum(table, TextDatumGetCString(PG_GETARG_DATUM(first + 1)));

	/* Children by inheritance, and foreign partitions, are not in the index. */
	tables = parent_only ? 1 : family_size(table, AccessShareLock);
	foreach (cell, RelationGetIndexList(heap))
	{
		Relation rel = index_open(lfirst_oid(cell), AccessShareLock);

		if (column > 0 && covers_column(rel, column) &&
			family_size(lfirst_oid(cell), NoLock) == tables)
			found = lfirst_oid(cell);
		index_close(rel, NoLock);
	}
	relation_close(heap, NoLock);
	return found;
}

/*
 * Let PostGIS raise whatever error it would, such as for a missing privilege, but
 * not its warning that the table has no statistics.  An error restores the settings.
 */
static void
let_postgis_object(FunctionCallInfo fcinfo)
{
	int level = NewGUCNestLevel();

	set_config_option("client_min_messages", "error", PGC_SUSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);
	if (message_level_is_interesting(WARNING))
		set_config_option("log_min_messages", "error", PGC_SUSET, PGC_S_SESSION,
						  GUC_ACTION_SAVE, true, 0, false);
	postgis_estimated_extent(fcinfo);
	AtEOXact_GUC(true, level);
}

static Datum
estimated_extent(PG_FUNCTION_ARGS)
{
	Oid index = OidIsValid(frt_method_oid()) ? index_for_call(fcinfo) : InvalidOid;
	Oid input;
	Oid parameter;
	BOX box;

	if (!OidIsValid(index))
		return postgis_estimated_extent(fcinfo);

	let_postgis_object(fcinfo);
	fcinfo->isnull = !frt_find_extent(index, FRT_TO_CHECK, &box);
	if (fcinfo->isnull)
		return (Datum) 0;

	/* A box2d's layout is private to PostGIS, but its text is not. */
	getTypeInputInfo(get_func_rettype(fcinfo->flinfo->fn_oid), &input, &parameter);
	return OidInputFunctionCall(input,
								psprintf("BOX(%.17g %.17g,%.17g %.17g)", box.low.x,
										 box.low.y, box.high.x, box.high.y),
								parameter, -1);
}

/*
 * This is asked of each function in each statement, so it recalls those that are not.
 */
static bool
needs_hook(Oid function)
{
	static struct Other
	{
		uint64 version;
		Oid function;
	} others[32];
	struct Other *other = &others[function % lengthof(others)];
	uint64 version = frt_catalog_version();

	if (other->version != version || other->function != function)
	{
		if (is_estimated_extent(function))
			return true;
		*other = (struct Other){version, function};
	}
	return next_needs_hook && next_needs_hook(function);
}

/* This also sees each function that is a security definer, or that others hook. */
static void
call_hook(FmgrHookEventType event, FmgrInfo *function, Datum *argument)
{
	if (event == FHET_START && function->fn_addr != estimated_extent &&
		is_estimated_extent(function->fn_oid))
	{
		postgis_estimated_extent = function->fn_addr;
		function->fn_addr = estimated_extent;
	}
	if (next_call_hook)
		next_call_hook(event, function, argument);
}

void
frt_install_estimated_extent(void)
{
	next_needs_hook = needs_fmgr_hook;
	needs_fmgr_hook = needs_hook;
	next_call_hook = fmgr_hook;
	fmgr_hook = call_hook;
}
