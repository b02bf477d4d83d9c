/*
 * frtree_faults.c
 *	  Makes a chosen WAL record of frtree fail, as on a full disk.
 */
#include "postgres.h"

#include "fmgr.h"

PG_MODULE_MAGIC;

static int countdown;

static void
before_record(const char *purpose)
{
	if (countdown > 0 && --countdown == 0)
		ereport(ERROR, errcode(ERRCODE_DISK_FULL), errmsg_internal("%s", purpose));
}

PG_FUNCTION_INFO_V1(fail_at_record);

/* Counts from the next record; 0 lets all succeed. */
Datum
fail_at_record(PG_FUNCTION_ARGS)
{
	*find_rendezvous_variable("frtree_record_hook") = (void *) before_record;
	countdown = PG_GETARG_INT32(0);
	PG_RETURN_VOID();
}
