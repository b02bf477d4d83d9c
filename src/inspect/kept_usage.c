/*
 * kept_usage.c
 *	  frtree_kept_shapes(): each index's shapes in the cache.
 */
#include "postgres.h"

#include "catalog/index.h"
#include "compat.h"
#include "funcapi.h"
#include "mapping/kept_shapes.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/rls.h"

PG_FUNCTION_INFO_V1(frtree_kept_shapes);

/* The count and the size of shapes tell of rows.  The table may have been dropped. */
static bool
may_read_every_row(Oid index)
{
	Oid table = IndexGetRelation(index, true);
	bool is_missing = false;

	return OidIsValid(table) &&
		   pg_class_aclcheck_ext(table, GetUserId(), ACL_SELECT, &is_missing) ==
			   ACLCHECK_OK &&
		   check_enable_rls(table, InvalidOid, true) != RLS_ENABLED;
}

Datum
frtree_kept_shapes(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	List *usages = frt_kept_usage();
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	foreach (cell, usages)
	{
		const FrtKeptUsage *usage = lfirst(cell);
		Oid index =
			frt_relation_of_storage(usage->index.tablespace, usage->index.number);
		Datum values[] = {ObjectIdGetDatum(index), Int64GetDatum(usage->shapes),
						  Int64GetDatum(usage->bytes), Int64GetDatum(usage->hits)};
		bool isnull[lengthof(values)] = {false};

		if (may_read_every_row(index))
			tuplestore_putvalues(result->setResult, result->setDesc, values, isnull);
	}
	return (Datum) 0;
}
