/*
 * wal.c
 *	  Starting WAL records, and the one record that is built by hand.
 */
#include "postgres.h"

#include "access/xloginsert.h"
#include "miscadmin.h"
#include "pages/wal.h"
#include "port/pg_crc32c.h"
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

static void
append(Page page, const FrtEntry *entry, Size size)
{
	PageHeader header = (PageHeader) page;

	memcpy(page + header->pd_lower, entry, size);
	header->pd_lower += size;
	COMP_CRC32C(frt_page_head(page)->crc, entry, size);
}

#if FRT_KNOWN_GENERIC_WAL

/* A fragment, as generic_xlog.c replays it: offset, length, bytes. */
static char *
add_fragment(char *out, Page page, Size offset, Size length)
{
	uint16 header[2] = {offset, length};

	memcpy(out, header, sizeof(header));
	memcpy(out + sizeof(header), page + offset, length);
	return out + sizeof(header) + length;
}

/* GenericXLogFinish() would copy and compare the page, at eight times the cost. */
void
frt_record_append(const FrtIndex *index, Buffer buffer, const FrtEntry *entry)
{
	Page page = BufferGetPage(buffer);
	Size size = frt_entry_size(&index->layout);
	Size position = ((PageHeader) page)->pd_lower;

	START_CRIT_SECTION();
	append(page, entry, size);
	MarkBufferDirty(buffer);
	if (RelationNeedsWAL(index->rel))
	{
		char fragments[sizeof(FrtEntryBuffer) + 32];
		char *end = fragments;
		XLogRecPtr lsn;

		end = add_fragment(end, page, offsetof(PageHeaderData, pd_lower),
						   sizeof(LocationIndex));
		end = add_fragment(end, page, SizeOfPageHeaderData + offsetof(FrtPageHead, crc),
						   sizeof(pg_crc32c));
		end = add_fragment(end, page, position, size);

		XLogBeginInsert();
		XLogRegisterBuffer(0, buffer, REGBUF_STANDARD);
		XLogRegisterBufData(0, fragments, (int) (end - fragments));
		lsn = XLogInsert(RM_GENERIC_ID, 0);
		PageSetLSN(page, lsn);
	}
	END_CRIT_SECTION();
}

#else

void
frt_record_append(const FrtIndex *index, Buffer buffer, const FrtEntry *entry)
{
	GenericXLogState *record = start_record(index->rel);

	append(GenericXLogRegisterBuffer(record, buffer, 0), entry,
		   frt_entry_size(&index->layout));
	GenericXLogFinish(record);
}

#endif
