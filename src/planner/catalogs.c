/*
 * catalogs.c
 *	  Counting the changes to the catalogs.  See catalogs.h.
 */
#include "postgres.h"

#include "compat.h"
#include "planner/catalogs.h"
#include "utils/inval.h"
#include "utils/syscache.h"

static uint64 version;

static void
count_change(Datum unused, FrtCacheId cache, uint32 hash)
{
	version++;
}

uint64
frt_catalog_version(void)
{
	if (version == 0)
	{
		CacheRegisterSyscacheCallback(PROCOID, count_change, 0);
		CacheRegisterSyscacheCallback(TYPEOID, count_change, 0);
		CacheRegisterSyscacheCallback(CLAOID, count_change, 0);
		CacheRegisterSyscacheCallback(AMOPSTRATEGY, count_change, 0);
		version = 1;
	}
	return version;
}
