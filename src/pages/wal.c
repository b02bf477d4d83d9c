/*
 * wal.c
 *	  Starting WAL records, and the one record that is built by hand.
 */
#include "postgres.h"

#include "access/xloginsert.h"
#include "miscadmin.h"
#include "pages/wal.h"
#include "utils/memutils.h"

/*
 * A generic record is put together in some eight pages of memory.  Taken from the
 * system and handed back each time, they cost more in page faults than the record
 * does, so the backend keeps one block for them.  No record begins inside another.
 */
#define RECORD_SPACE_SIZE ((Size) 16 * BLCKSZ)
static MemoryContext record_space;

static GenericXLogState *
start_record(Relation rel)
{
	MemoryContext outer;
	GenericXLogState *record;

	/* A chunk above an eighth of the last size would get a block of its own. */
	if (record_space == NULL)
		record_space = GenerationContextCreate(TopMemoryContext, "frtree record",
											   RECORD_SPACE_SIZE, RECORD_SPACE_SIZE,
											   8 * RECORD_SPACE_SIZE);

	/* An error may have left one. */
	MemoryContextReset(record_space);
	outer = MemoryContextSwitchTo(record_space);
	record = GenericXLogStart(rel);
	MemoryContextSwitchTo(outer);
	return record;
}

/* Lets a test module fail between any two records. */
typedef void (*RecordHook)(const char *purpose);

GenericXLogState *
frt_record_start(const FrtIndex *index, const char *purpose)
{
	static RecordHook *hook;

	if (hook == NULL)
		hook = (RecordHook *) find_rendezvous_variable("frtree_record_hook");
	if (*hook != NULL)
		(*hook)(purpose);
	return start_record(index->rel);
}

#if FRT_KNOWN_GENERIC_WAL

/*
 * GenericXLogFinish() would copy and compare the page, at eight times the cost.  This
 * writes what generic_xlog.c replays: for each patch its offset, length and bytes.
 */
void
frt_record_patches(const FrtIndex *index, Buffer buffer, const FrtPatch *patches,
				   int count)
{
	Page page = BufferGetPage(buffer);

	Assert(count <= FRT_MAX_PATCHES);
	START_CRIT_SECTION();
	frt_patches_apply(page, patches, count);
	MarkBufferDirty(buffer);
	if (RelationNeedsWAL(index->rel))
	{
		uint16 headers[FRT_MAX_PATCHES][2];
		XLogRecPtr lsn;

		XLogBeginInsert();
		XLogRegisterBuffer(0, buffer, REGBUF_STANDARD);
		for (int i = 0; i < count; i++)
		{
			headers[i][0] = patches[i].offset;
			headers[i][1] = patches[i].length;
			XLogRegisterBufData(0, (char *) headers[i], sizeof(headers[i]));
			XLogRegisterBufData(0, page + patches[i].offset, patches[i].length);
		}
		lsn = XLogInsert(RM_GENERIC_ID, 0);
		PageSetLSN(page, lsn);
	}
	END_CRIT_SECTION();
}

#else

void
frt_record_patches(const FrtIndex *index, Buffer buffer, const FrtPatch *patches,
				   int count)
{
	GenericXLogState *record = start_record(index->rel);

	frt_patches_apply(GenericXLogRegisterBuffer(record, buffer, 0), patches, count);
	GenericXLogFinish(record);
}

#endif
