/*
 * handler.c
 *	  The access method's entry points, options and settings.
 */
#include "postgres.h"

#include "access/reloptions.h"
#include "am/am.h"
#include "mapping/cache.h"
#include "opclass/columns.h"
#include "opclass/postgis.h"
#include "tree/insert.h"
#include "utils/guc.h"
#include "utils/memutils.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void); /* NOLINT(bugprone-reserved-identifier) */

static relopt_kind options_kind;
static bool use_vector_kernels = true;

/* Kept for the length of a statement. */
typedef struct Inserter
{
	FrtIndex index;
	MemoryContext row_context;
} Inserter;

static void
choose_kernels(bool vector, void *extra)
{
	frt_kernels = vector ? frt_vector_kernels() : &frt_portable_kernels;
}

void
_PG_init(void)
{
	options_kind = add_reloption_kind();
	add_int_reloption(options_kind, "buffer_limit",
					  "Entries that wait under a node before it is flushed",
					  FRT_DEFAULT_BUFFER_LIMIT, 16, 16384, ShareUpdateExclusiveLock);
	add_int_reloption(options_kind, "node_leaves",
					  "Leaves under a node before it splits", FRT_MAX_NODE_LEAVES, 2,
					  FRT_MAX_NODE_LEAVES, ShareUpdateExclusiveLock);

	DefineCustomBoolVariable("frtree.cache", "Uses the mapping tree in shared memory.",
							 NULL, &frt_cache_enabled, true, PGC_USERSET, 0, NULL, NULL,
							 NULL);
	DefineCustomIntVariable("frtree.cache_size",
							"Caps the memory of all mapping trees.", NULL,
							&frt_cache_size, 64 * 1024, 0, MAX_KILOBYTES, PGC_SIGHUP,
							GUC_UNIT_KB, NULL, NULL, NULL);
	DefineCustomBoolVariable(
		"frtree.vector", "Uses vector instructions where there are any.", NULL,
		&use_vector_kernels, true, PGC_USERSET, 0, NULL, choose_kernels, NULL);
	MarkGUCPrefixReserved("frtree");
	frt_install_planner_hook();
}

static bytea *
frtoptions(Datum options, bool validate)
{
	static const relopt_parse_elt elements[] = {
		{"buffer_limit", RELOPT_TYPE_INT, offsetof(FrtOptions, buffer_limit)},
		{"node_leaves", RELOPT_TYPE_INT, offsetof(FrtOptions, node_leaves)},
	};
	bytea *result = NULL;
	MemoryContext context = CurrentMemoryContext;

	PG_TRY();
	{
		result = build_reloptions(options, validate, options_kind, sizeof(FrtOptions),
								  elements, lengthof(elements));
	}
	PG_CATCH();
	{
		ErrorData *error;

		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		if (error->sqlerrcode == ERRCODE_INVALID_PARAMETER_VALUE)
			error->hint =
				pstrdup("The options of frtree are buffer_limit and node_leaves.");
		ReThrowError(error);
	}
	PG_END_TRY();
	return result;
}

static bool
frtinsert(Relation rel, Datum *values, bool *isnull, ItemPointer tid, Relation heap,
		  IndexUniqueCheck unique, bool unchanged, IndexInfo *info)
{
	Inserter *inserter = info->ii_AmCache;
	MemoryContext outer;
	FrtEntryBuffer buffer;

	if (inserter == NULL)
	{
		inserter = MemoryContextAlloc(info->ii_Context, sizeof(Inserter));
		frt_index_open(rel, &inserter->index);
		inserter->row_context = AllocSetContextCreate(info->ii_Context, "frtree insert",
													  ALLOCSET_DEFAULT_SIZES);
		info->ii_AmCache = inserter;
	}
	outer = MemoryContextSwitchTo(inserter->row_context);
	inserter->index.rel = rel;
	frt_entry_make(&inserter->index, tid, values, isnull, &buffer.entry);
	frt_insert(&inserter->index, heap, &buffer.entry);
	MemoryContextReset(MemoryContextSwitchTo(outer));
	return false;
}

static bool
frtcanreturn(Relation rel, int attno)
{
	return attno > IndexRelationGetNumberOfKeyAttributes(rel) ||
		   frt_column_class(rel, attno)->make_value != NULL;
}

static bool
frtproperty(Oid oid, int attno, IndexAMProperty property, const char *name,
			bool *result, bool *isnull)
{
	Relation rel;

	if (property != AMPROP_DISTANCE_ORDERABLE || attno == 0)
		return false;
	rel = index_open(oid, AccessShareLock);
	*result = attno <= IndexRelationGetNumberOfKeyAttributes(rel) &&
			  frt_column_class(rel, attno)->orderings != 0;
	index_close(rel, AccessShareLock);
	return true;
}

PG_FUNCTION_INFO_V1(frtree_handler);

Datum
frtree_handler(PG_FUNCTION_ARGS)
{
	IndexAmRoutine *routine = makeNode(IndexAmRoutine);

	routine->amsupport = FRT_KEY_PROC;
	routine->amcanorderbyop = true;
	routine->amcanmulticol = true;
	routine->amoptionalkey = true;
	routine->amsearcharray = true;
	routine->amsearchnulls = true;
	routine->amclusterable = true;
	routine->ampredlocks = true;
	routine->amcanparallel = true;
	routine->amcaninclude = true;
	routine->amparallelvacuumoptions =
		VACUUM_OPTION_PARALLEL_BULKDEL | VACUUM_OPTION_PARALLEL_CLEANUP;
	frt_enable_parallel_build(routine);

	routine->ambuild = frtbuild;
	routine->ambuildempty = frtbuildempty;
	routine->ambuildphasename = frtbuildphasename;
	routine->aminsert = frtinsert;
	routine->ambulkdelete = frtbulkdelete;
	routine->amvacuumcleanup = frtvacuumcleanup;
	routine->amcanreturn = frtcanreturn;
	routine->amcostestimate = frtcostestimate;
	routine->amoptions = frtoptions;
	routine->amproperty = frtproperty;
	routine->amvalidate = frtvalidate;
	routine->ambeginscan = frtbeginscan;
	routine->amrescan = frtrescan;
	routine->amgettuple = frtgettuple;
	routine->amgetbitmap = frtgetbitmap;
	routine->amendscan = frtendscan;
	routine->amestimateparallelscan = frtestimateparallelscan;
	routine->aminitparallelscan = frtinitparallelscan;
	routine->amparallelrescan = frtparallelrescan;
	PG_RETURN_POINTER(routine);
}
