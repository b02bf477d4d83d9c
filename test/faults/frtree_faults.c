/*
 * frtree_faults.c
 *	  Faults on demand: between frtree's WAL records, and in shared memory.
 */
#include "postgres.h"

#include <signal.h>
#include <unistd.h>

#include "access/xlog.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "storage/dsm.h"
#include "storage/shmem.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

PG_MODULE_MAGIC;

static int countdown;
static char fault[NAMEDATALEN];
static const char *only_purpose;

static void
before_record(const char *purpose)
{
	if (countdown == 0 || (*only_purpose && strcmp(purpose, only_purpose) != 0) ||
		--countdown > 0)
		return;
	ereport(WARNING, errmsg_internal("fault before record \"%s\"", purpose));

	if (strcmp(fault, "cancel") == 0)
		kill(MyProcPid, SIGINT);
	else if (strcmp(fault, "crash") == 0)
	{
		XLogFlush(XactLastRecEnd);
		_exit(2);
	}
	else
		ereport(ERROR, errcode(ERRCODE_DISK_FULL), errmsg_internal("disk is full"));
}

PG_FUNCTION_INFO_V1(fail_at_record);

/*
 * fail_at_record(n, fault, purpose) strikes before the nth record from now that
 * has the purpose, or any if that is empty.  Faults are cancel, crash and full.
 */
Datum
fail_at_record(PG_FUNCTION_ARGS)
{
	*find_rendezvous_variable("frtree_record_hook") = (void *) before_record;
	countdown = PG_GETARG_INT32(0);
	text_to_cstring_buffer(PG_GETARG_TEXT_PP(1), fault, sizeof(fault));
	only_purpose =
		MemoryContextStrdup(TopMemoryContext, text_to_cstring(PG_GETARG_TEXT_PP(2)));
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(hoard_segments);

/* Holds every free slot for dynamic shared memory, until the session ends. */
Datum
hoard_segments(PG_FUNCTION_ARGS)
{
	dsm_segment *segment;
	int count = 0;

	for (; (segment = dsm_create(1, DSM_CREATE_NULL_IF_MAXSEGMENTS)) != NULL; count++)
		dsm_pin_mapping(segment);
	PG_RETURN_INT32(count);
}

PG_FUNCTION_INFO_V1(use_up_shared_memory);

/* Takes nearly all of the fixed shared memory, until a restart. */
Datum
use_up_shared_memory(PG_FUNCTION_ARGS)
{
	int count = 0;

	/* What is left can name frtree's state, but not hold it. */
	while (ShmemAllocNoError(12000) != NULL)
		count++;
	PG_RETURN_INT32(count);
}
