/*
 * handler.c
 *	  What the access method can do, and its table of callbacks.
 */
#include "postgres.h"

#include "am/am.h"
#include "layout/columns.h"
#include "planner/planner.h"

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

	routine->amsupport = FRT_NPROCS;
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
