/*
 * page.c
 *	  Reading pages with suspicion, allocating them and freeing them.
 */
#include "postgres.h"

#include "pages/open_format.h"
#include "port/pg_crc32c.h"
#include "storage/freespace.h"
#include "storage/indexfsm.h"
#include "storage/smgr.h"

typedef struct Read
{
	Relation rel;
	BlockNumber block;
} Read;

void
frt_corrupt(const FrtIndex *index, BlockNumber block, const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
			errmsg("index \"%s\" is damaged at block %u",
				   RelationGetRelationName(index->rel), block),
			errdetail_internal("%s", detail), errhint("Please REINDEX it."));
}

void
frt_page_check_length(const FrtIndex *index, Buffer buffer)
{
	int length = frt_body_length(BufferGetPage(buffer));

	if (length < 0 || length > FRT_BODY_CAPACITY)
		frt_corrupt(index, BufferGetBlockNumber(buffer), "The page header is invalid.");
}

/* The server's own complaint, about a header or a checksum, names only the file. */
static void
explain_bad_read(void *arg)
{
	const Read *read = arg;

	if (geterrcode() != ERRCODE_DATA_CORRUPTED)
		return;
	errcontext("reading index \"%s\" at block %u", RelationGetRelationName(read->rel),
			   read->block);
	errhint("Please REINDEX it.");
}

Buffer
frt_page_pin(const FrtIndex *index, BlockNumber block, BufferAccessStrategy strategy)
{
	Read read = {index->rel, block};
	ErrorContextCallback context = {error_context_stack, explain_bad_read, &read};
	Buffer buffer;

	error_context_stack = &context;
	buffer = ReadBufferExtended(index->rel, MAIN_FORKNUM, block, RBM_NORMAL, strategy);
	error_context_stack = context.previous;
	return buffer;
}

Buffer
frt_page_lock(const FrtIndex *index, BlockNumber block, int mode)
{
	/* An index never shrinks, so any earlier size is a safe one. */
	BlockNumber known = RelationGetSmgr(index->rel)->smgr_cached_nblocks[MAIN_FORKNUM];
	Buffer buffer;

	if ((known == InvalidBlockNumber || block >= known) &&
		block >= RelationGetNumberOfBlocks(index->rel))
		frt_corrupt(index, block, "The block lies beyond the end of the index.");
	buffer = frt_page_pin(index, block, index->strategy);

	/* The header and a leaf's directory, while the lock is taken. */
	for (int line = 0; line < 384; line += 64)
		__builtin_prefetch(BufferGetPage(buffer) + line);
	LockBuffer(buffer, mode);
	frt_page_check_length(index, buffer);
	return buffer;
}

static pg_crc32c
page_crc(Page page)
{
	char *start = (char *) &frt_page_head(page)->stamp;
	pg_crc32c crc;

	INIT_CRC32C(crc);
	COMP_CRC32C(crc, start, page + ((PageHeader) page)->pd_lower - start);
	return crc;
}

void
frt_page_verify(const FrtIndex *index, Buffer buffer)
{
	Page page = BufferGetPage(buffer);
	FrtOpenPage open;

	if (index->format > 1 && frt_page_head(page)->kind == FRT_PAGE_OPEN
			? !frt_open_start(&index->layout, page, &open) ||
				  !frt_open_matches_crc(&index->layout, &open)
			: page_crc(page) != frt_page_head(page)->crc)
		frt_corrupt(index, BufferGetBlockNumber(buffer),
					"The page does not match its CRC.");
}

void
frt_page_fill(Page page, FrtPageKind kind, uint32 stamp, const void *body, int length)
{
	XLogRecPtr lsn = PageGetLSN(page);

	Assert(length <= FRT_BODY_CAPACITY);
	PageInit(page, BLCKSZ, 0);
	PageSetLSN(page, lsn);
	frt_page_head(page)->stamp = stamp;
	frt_page_head(page)->kind = kind;
	if (length > 0)
		memcpy(frt_page_body(page), body, length);
	((PageHeader) page)->pd_lower = FRT_BODY_OFFSET + length;
	frt_page_head(page)->crc = page_crc(page);
}

Buffer
frt_page_allocate(const FrtIndex *index, FrtPointer *pointer)
{
	for (;;)
	{
		BlockNumber block = GetFreeIndexPage(index->rel);
		Buffer buffer = block == InvalidBlockNumber ? frt_extend(index->rel)
													: frt_page_pin(index, block, NULL);

		/*
		 * The free space map is only a hint, and may name a page that is in
		 * use, so waiting for its lock could deadlock.
		 */
		if (ConditionalLockBuffer(buffer))
		{
			const FrtPageHead *head = frt_page_head(BufferGetPage(buffer));

			if (head->kind == FRT_PAGE_FREE)
			{
				*pointer = (FrtPointer){BufferGetBlockNumber(buffer), head->stamp + 1};
				return buffer;
			}
			LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
		}
		ReleaseBuffer(buffer);
	}
}

FrtPointer
frt_page_create(const FrtIndex *index, FrtPageKind kind, const void *body, int length)
{
	FrtPointer pointer;
	Buffer buffer = frt_page_allocate(index, &pointer);
	GenericXLogState *record = frt_record_start(index, "page");

	frt_page_fill(frt_record_new_page(record, buffer), kind, pointer.stamp, body,
				  length);
	GenericXLogFinish(record);
	UnlockReleaseBuffer(buffer);
	return pointer;
}

void
frt_pages_free(const FrtIndex *index, const FrtPointer *pointers, int count)
{
	BlockNumber first = InvalidBlockNumber;
	BlockNumber last = 0;

	for (int i = 0; i < count; i++)
	{
		Buffer buffer = frt_page_lock(index, pointers[i].block, BUFFER_LOCK_EXCLUSIVE);
		bool unchanged =
			frt_page_head(BufferGetPage(buffer))->stamp == pointers[i].stamp;

		if (unchanged)
		{
			GenericXLogState *record = frt_record_start(index, "free");

			frt_page_fill(frt_record_new_page(record, buffer), FRT_PAGE_FREE,
						  pointers[i].stamp, NULL, 0);
			GenericXLogFinish(record);
		}
		UnlockReleaseBuffer(buffer);
		if (unchanged)
			RecordFreeIndexPage(index->rel, pointers[i].block);
		first = Min(first, pointers[i].block);
		last = Max(last, pointers[i].block);
	}

	/* Searches see a free page only once the map's upper levels do. */
	if (count > 0)
		FreeSpaceMapVacuumRange(index->rel, first, last + 1);
}

/* The version is tested first, as another format may have another CRC. */
static Buffer
lock_meta_page(const FrtIndex *index, int mode, FrtMeta *meta)
{
	Buffer buffer = frt_page_lock(index, FRT_META_BLOCK, mode);
	Page page = BufferGetPage(buffer);

	memset(meta, 0, sizeof(*meta));
	memcpy(meta, frt_page_body(page), Min((Size) frt_body_length(page), sizeof(*meta)));
	if (meta->magic != FRT_MAGIC)
		frt_corrupt(index, FRT_META_BLOCK, "The page is not an frtree meta page.");
	if (meta->version < FRT_OLDEST_FORMAT || meta->version > FRT_NEWEST_FORMAT)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("index \"%s\" has unsupported format version %u at block %u",
					   RelationGetRelationName(index->rel), meta->version,
					   FRT_META_BLOCK),
				errdetail("This release of frtree reads versions %d to %d.",
						  FRT_OLDEST_FORMAT, FRT_NEWEST_FORMAT),
				errhint("Install the release that wrote the index, or REINDEX it."));
	frt_page_verify(index, buffer);
	return buffer;
}

int
frt_meta_format(const FrtIndex *index)
{
	FrtMeta meta;

	UnlockReleaseBuffer(lock_meta_page(index, BUFFER_LOCK_SHARE, &meta));
	return (int) meta.version;
}

Buffer
frt_meta_lock(const FrtIndex *index, int mode, FrtMeta *meta)
{
	Buffer buffer = lock_meta_page(index, mode, meta);

	if (meta->naxes != index->layout.naxes || meta->nlanes != index->layout.nlanes)
		frt_corrupt(index, FRT_META_BLOCK,
					"The stored columns differ from the catalog's.");
	return buffer;
}

void
frt_meta_read(const FrtIndex *index, FrtMeta *meta)
{
	UnlockReleaseBuffer(frt_meta_lock(index, BUFFER_LOCK_SHARE, meta));
}

void
frt_meta_write(const FrtIndex *index, Buffer buffer, const FrtMeta *meta)
{
	GenericXLogState *record = frt_record_start(index, "meta");
	Page page = GenericXLogRegisterBuffer(record, buffer, 0);

	frt_page_fill(page, FRT_PAGE_META, frt_page_head(page)->stamp, meta, sizeof(*meta));
	GenericXLogFinish(record);
	UnlockReleaseBuffer(buffer);
}
