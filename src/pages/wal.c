/*
 * wal.c
 *	  Starting WAL records, and the one record that is built by hand.
 */
#include "postgres.h"

#include "access/xloginsert.h"
#include "miscadmin.h"
#include "pages/wal.h"
#include "port/pg_crc32c.h"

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
	return GenericXLogStart(index->rel);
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
	GenericXLogState *record = GenericXLogStart(index->rel);

	append(GenericXLogRegisterBuffer(record, buffer, 0), entry,
		   frt_entry_size(&index->layout));
	GenericXLogFinish(record);
}

#endif
