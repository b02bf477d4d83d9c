/*
 * frtree_faults.c
 *	  Faults and pauses on demand: between frtree's WAL records, on its pages and
 *	  in shared memory.
 */
#include "postgres.h"

#include <signal.h>
#include <unistd.h>

#include "access/genam.h"
#include "access/generic_xlog.h"
#include "access/transam.h"
#include "access/xlog.h"
#include "executor/spi.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "pages/page.h"
#include "port/pg_crc32c.h"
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

/* A test holds advisory lock 1 for as long as it wants a session to pause. */
static void
pause_here(void)
{
	DirectFunctionCall1(pg_advisory_xact_lock_shared_int8, Int64GetDatum(1));
}

PG_FUNCTION_INFO_V1(pause_on_page);

/* pause_on_page(index, block) pauses with that page locked shared. */
Datum
pause_on_page(PG_FUNCTION_ARGS)
{
	Relation rel = index_open(PG_GETARG_OID(0), AccessShareLock);
	Buffer buffer = ReadBuffer(rel, PG_GETARG_INT32(1));

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	pause_here();
	UnlockReleaseBuffer(buffer);
	index_close(rel, NoLock);
	PG_RETURN_VOID();
}

/* Each page's lock holds off interrupts. */
static void
at_message(void *arg)
{
	int *messages_to_pause = arg;

	errcontext("page locks: %u", InterruptHoldoffCount);
	if (--*messages_to_pause == 0 && InterruptHoldoffCount == 0)
		pause_here();
}

PG_FUNCTION_INFO_V1(watch);

/*
 * watch(sql, n) adds to each message or error of a statement how many pages it had
 * locked, and pauses at the nth.
 */
Datum
watch(PG_FUNCTION_ARGS)
{
	int messages_to_pause = PG_GETARG_INT32(1);
	ErrorContextCallback context = {error_context_stack, at_message,
									&messages_to_pause};

	SPI_connect();
	error_context_stack = &context;
	SPI_execute(text_to_cstring(PG_GETARG_TEXT_PP(0)), false, 0);
	error_context_stack = context.previous;
	SPI_finish();
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(forget_srids);

/*
 * forget_srids(index, wholly) cuts the meta page back to what release 1.0 wrote,
 * or else only empties its set of SRIDs, which is damage.
 */
Datum
forget_srids(PG_FUNCTION_ARGS)
{
	Relation rel = index_open(PG_GETARG_OID(0), AccessExclusiveLock);
	Buffer buffer = ReadBuffer(rel, FRT_META_BLOCK);
	GenericXLogState *record = GenericXLogStart(rel);
	Page page;
	FrtPageHead *head;

	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	page = GenericXLogRegisterBuffer(record, buffer, 0);
	head = frt_page_head(page);
	((FrtMeta *) frt_page_body(page))->record.srids = (FrtSrids){0};
	if (PG_GETARG_BOOL(1))
		((PageHeader) page)->pd_lower = FRT_BODY_OFFSET + offsetof(FrtMeta, record);
	INIT_CRC32C(head->crc);
	COMP_CRC32C(head->crc, &head->stamp,
				page + ((PageHeader) page)->pd_lower - (char *) &head->stamp);
	GenericXLogFinish(record);
	UnlockReleaseBuffer(buffer);
	index_close(rel, NoLock);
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

/* Takes the fixed shared memory in chunks of a given size, until a restart. */
Datum
use_up_shared_memory(PG_FUNCTION_ARGS)
{
	int count = 0;

	while (ShmemAllocNoError(PG_GETARG_INT32(0)) != NULL)
		count++;
	PG_RETURN_INT32(count);
}

#if PG_VERSION_NUM < 170000
#define TransamVariables ShmemVariableCache
#endif

PG_FUNCTION_INFO_V1(wrap_around_to);

/*
 * Hands out a recent XID again, in the next epoch.  It must have committed, and so must
 * its namesake; whatever was written since must be frozen or gone.
 */
Datum
wrap_around_to(PG_FUNCTION_ARGS)
{
	FullTransactionId next = FullTransactionIdFromEpochAndXid(
		EpochFromFullTransactionId(ReadNextFullTransactionId()) + 1,
		PG_GETARG_TRANSACTIONID(0));

	LWLockAcquire(ProcArrayLock, LW_EXCLUSIVE);
	LWLockAcquire(XidGenLock, LW_EXCLUSIVE);
	TransamVariables->nextXid = next;
	FullTransactionIdRetreat(&next);
	TransamVariables->latestCompletedXid = next;
	TransamVariables->xactCompletionCount++;
	LWLockRelease(XidGenLock);
	LWLockRelease(ProcArrayLock);
	PG_RETURN_VOID();
}
