/*
 * open_page.c
 *	  Appending to an open page, in either format.
 */
#include "postgres.h"

#include "pages/open_page.h"
#include "port/pg_crc32c.h"

static void
report_damage(const FrtIndex *index, Buffer buffer)
{
	frt_corrupt(index, BufferGetBlockNumber(buffer),
				"The page's entries cannot be decoded.");
}

void
frt_open_page_start(const FrtIndex *index, Buffer buffer, FrtOpenPage *open)
{
	Page page = BufferGetPage(buffer);
	int size = (int) frt_entry_size(&index->layout);

	if (index->format == 1)
	{
		*open = (FrtOpenPage){page, NULL, frt_page_body(page),
							  frt_body_length(page) / size};
		if (frt_body_length(page) % size != 0)
			report_damage(index, buffer);
	}
	else if (!frt_open_start(&index->layout, page, open))
		report_damage(index, buffer);
}

static bool
append_to_array(const FrtIndex *index, Buffer buffer, const FrtOpenPage *open,
				const FrtEntry *entry)
{
	LocationIndex place = ((PageHeader) open->page)->pd_lower;
	uint16 size = frt_entry_size(&index->layout);
	LocationIndex lower = place + size;
	pg_crc32c crc = frt_page_head(open->page)->crc;
	const FrtPatch patches[] = {
		{offsetof(PageHeaderData, pd_lower), sizeof(lower), &lower},
		{SizeOfPageHeaderData + offsetof(FrtPageHead, crc), sizeof(crc), &crc},
		{place, size, entry}};

	Assert(index->layout.string_lanes == 0);
	if (open->count == frt_open_page_capacity(index))
		return false;
	COMP_CRC32C(crc, entry, size);
	frt_record_patches(index, buffer, patches, lengthof(patches));
	return true;
}

/*
 * Plan for the entries of a locked page, if there is one, and one more after them.
 * Returns those entries; their strings stay in the page.
 */
static void *
plan_with(const FrtIndex *index, Buffer buffer, const FrtEntry *entry,
		  FrtOpenPlan *plan)
{
	const FrtLayout *layout = &index->layout;
	FrtOpenPage open = {0};
	void *entries;
	int64 *scratch;

	if (BufferIsValid(buffer))
	{
		frt_page_verify(index, buffer);
		frt_open_page_start(index, buffer, &open);
	}
	entries = palloc((open.count + 1) * frt_entry_size(layout));
	for (int first = 0; first < open.count; first += FRT_GROUP_SIZE)
	{
		if (!frt_open_decode(layout, &open, first / FRT_GROUP_SIZE,
							 frt_low_bits(Min(FRT_GROUP_SIZE, open.count - first)),
							 frt_entry_at(layout, entries, first)))
			report_damage(index, buffer);
	}
	frt_entry_copy(layout, frt_entry_at(layout, entries, open.count), entry);

	scratch = palloc((open.count + 1) * sizeof(int64[4]));
	frt_open_plan(layout, entries, open.count + 1, scratch, plan);
	pfree(scratch);
	return entries;
}

/*
 * Write the page anew under a plan that suits one more entry.  It keeps its stamp, as
 * each slot keeps its entry, and a reader takes the plan afresh under each lock.
 */
static bool
append_replanning(const FrtIndex *index, Buffer buffer, const FrtOpenPage *open,
				  const FrtEntry *entry)
{
	FrtOpenPlan plan;
	void *entries = plan_with(index, buffer, entry, &plan);
	GenericXLogState *record = frt_record_start(index, "replan");
	Page page = GenericXLogRegisterBuffer(record, buffer, 0);
	bool fits;

	frt_page_fill(page, FRT_PAGE_OPEN, frt_page_head(page)->stamp, NULL, 0);
	fits = frt_open_fill(&index->layout, &plan, entries, open->count + 1, page);
	if (fits)
		GenericXLogFinish(record);
	else
		GenericXLogAbort(record);
	pfree(entries);
	return fits;
}

bool
frt_open_page_append(const FrtIndex *index, Buffer buffer, const FrtOpenPage *open,
					 const FrtEntry *entry)
{
	FrtAppend append;
	FrtFit fit;

	if (index->format == 1)
		return append_to_array(index, buffer, open, entry);
	fit = frt_open_prepare(&index->layout, open, entry, &append);
	if (fit == FRT_PLAN_IS_NARROW)
		return append_replanning(index, buffer, open, entry);
	if (fit == FRT_FITS)
		frt_record_patches(index, buffer, append.patches, append.npatches);
	return fit == FRT_FITS;
}

void
frt_open_page_plan(const FrtIndex *index, Buffer predecessor, const FrtEntry *entry,
				   FrtOpenPlan *plan)
{
	if (index->format > 1)
		pfree(plan_with(index, predecessor, entry, plan));
}

void
frt_open_page_fill(const FrtIndex *index, const FrtOpenPlan *plan,
				   const FrtEntry *entry, uint32 stamp, Page page)
{
	frt_page_fill(page, FRT_PAGE_OPEN, stamp, entry,
				  index->format == 1 ? (int) frt_entry_size(&index->layout) : 0);
	if (index->format > 1 && !frt_open_fill(&index->layout, plan, entry, 1, page))
		elog(ERROR, "frtree entry does not fit an open page");
}
