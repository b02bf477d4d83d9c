/*
 * cache_usage.c
 *	  frtree_cache(): each index's share of the cache.
 */
#include "postgres.h"

#include "funcapi.h"
#include "mapping/store.h"

PG_FUNCTION_INFO_V1(frtree_cache);

Datum
frtree_cache(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	List *usages = frt_store_usage();
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	foreach (cell, usages)
	{
		const FrtCacheUsage *usage = lfirst(cell);
		Oid index = frt_relation_of_storage(usage->tablespace, usage->storage);
		Datum values[] = {ObjectIdGetDatum(index), Int64GetDatum(usage->entries),
						  Int64GetDatum(usage->bytes),
						  Int64GetDatum((int64) usage->counts.hits),
						  Int64GetDatum((int64) usage->counts.misses)};
		bool isnull[lengthof(values)] = {!OidIsValid(index)};

		tuplestore_putvalues(result->setResult, result->setDesc, values, isnull);
	}
	return (Datum) 0;
}
