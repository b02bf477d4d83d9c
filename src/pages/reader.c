/*
 * reader.c
 *	  Reading entries from packed and open pages.
 */
#include "postgres.h"

#include "pages/reader.h"

static void
report_damage(const FrtReader *reader)
{
	frt_corrupt(reader->index, BufferGetBlockNumber(reader->buffer),
				"The page's entries cannot be decoded.");
}

bool
frt_reader_start(FrtReader *reader, const FrtIndex *index, Buffer buffer,
				 const FrtChildHead *child)
{
	Page page = BufferGetPage(buffer);
	bool is_open = child->role == FRT_OPEN_PAGE;

	if (!frt_page_is(page, is_open ? FRT_PAGE_OPEN : FRT_PAGE_PACKED, child->pointer))
		return false;
	reader->index = index;
	reader->buffer = buffer;
	reader->wanted_lanes = PG_UINT64_MAX;
	reader->entries = is_open ? &reader->decoded : NULL;
	if (is_open)
	{
		frt_open_page_start(index, buffer, &reader->open);
		reader->filtered = NULL;
		reader->nentries = reader->open.count;
		reader->ngroups = (reader->nentries + FRT_GROUP_SIZE - 1) / FRT_GROUP_SIZE;
	}
	else
	{
		if (!frt_leaf_open(&index->layout, frt_page_body(page), frt_body_length(page),
						   &reader->leaf))
			report_damage(reader);
		reader->nentries = child->count;
		reader->ngroups = reader->leaf.directory.count;
	}
	if (reader->ngroups > child->ngroups)
		report_damage(reader);
	return true;
}

void
frt_reader_lock(FrtReader *reader, const FrtIndex *index, const FrtChild *child)
{
	Buffer buffer = frt_page_lock(index, child->head.pointer.block, BUFFER_LOCK_SHARE);

	frt_page_verify(index, buffer);
	if (!frt_reader_start(reader, index, buffer, &child->head))
		frt_corrupt(index, child->head.pointer.block,
					"The page is not the one that its node points to.");
}

void
frt_reader_move(FrtReader *reader, Page copy)
{
	FrtOpenPage *open = &reader->open;

	if (reader->entries == NULL)
	{
		frt_leaf_open(&reader->index->layout, frt_page_body(copy),
					  frt_body_length(copy), &reader->leaf);
		return;
	}
	open->records = (const uint8 *) copy + (open->records - (const uint8 *) open->page);
	open->page = copy;
	if (open->plan != NULL)
		open->plan = frt_page_body(copy);
}

uint32
frt_reader_groups(const FrtReader *reader, const FrtQuery *query)
{
	return reader->entries ? (uint32) frt_low_bits(reader->ngroups)
						   : frt_query_directory(query, &reader->leaf.directory);
}

/* Make the entries of the current group ready, or at least those that may match. */
static void
seek_open_group(FrtReader *reader, const FrtQuery *query)
{
	const FrtLayout *layout = &reader->index->layout;
	const FrtOpenPage *open = &reader->open;
	int first = reader->g * FRT_GROUP_SIZE;

	reader->slots = frt_low_bits(open->count - first);
	if (open->plan == NULL)
	{
		reader->entries = frt_entry_at(layout, open->records, first);
		return;
	}
	if (query != NULL)
	{
		if (reader->filtered != query)
			frt_open_filter(layout, open, &query->term, &reader->filter);
		reader->filtered = query;
		reader->slots = frt_open_candidates(layout, open, &reader->filter, reader->g,
											reader->slots);
	}
	if (!frt_open_decode(layout, open, reader->g, reader->slots, &reader->decoded))
		report_damage(reader);
}

uint64
frt_reader_match(const FrtReader *reader, FrtQuery *query)
{
	if (reader->entries)
		return query ? frt_query_entries(query, reader->entries, reader->slots)
					 : reader->slots;
	return query ? frt_query_group(query, &reader->leaf, reader->g, &reader->group)
				 : frt_low_bits(reader->group.count);
}

uint64
frt_reader_seek(FrtReader *reader, int g, FrtQuery *query)
{
	if (g >= reader->ngroups)
		report_damage(reader);
	reader->g = g;
	if (reader->entries)
		seek_open_group(reader, query);
	else if (!frt_leaf_group(&reader->index->layout, &reader->leaf, g, &reader->group))
		report_damage(reader);
	return frt_reader_match(reader, query);
}

static inline int
decode(const FrtReader *reader, uint64 slots, bool with_lanes, void *out)
{
	const FrtLayout *layout = &reader->index->layout;
	int count = 0;
	int slot;

	if (reader->entries == NULL)
		count = frt_group_decode(layout, &reader->group, slots, with_lanes, out);
	else
	{
		for_each_bit (slot, slots)
			frt_entry_copy(layout, frt_entry_at(layout, out, count++),
						   frt_reader_open_entry(reader, slot));
	}
	for (int i = 0; i < count; i++)
	{
		const FrtEntry *entry = frt_entry_at(layout, out, i);

		if (!BlockNumberIsValid(entry->block) || !OffsetNumberIsValid(entry->offset))
			report_damage(reader);
	}
	return count;
}

int
frt_reader_decode_keys(const FrtReader *reader, uint64 slots, void *out)
{
	return decode(reader, slots, true, out);
}

int
frt_reader_decode(FrtReader *reader, uint64 slots, bool with_lanes, void *out)
{
	const FrtLayout *layout = &reader->index->layout;
	int count = decode(reader, slots, with_lanes, out);

	if (!with_lanes || layout->string_lanes == 0)
		return count;
	if (reader->entries == NULL &&
		!frt_leaf_strings(layout, &reader->leaf, reader->g, slots, reader->wanted_lanes,
						  palloc, out))
		report_damage(reader);
	for (int i = 0; i < count && reader->entries != NULL; i++)
	{
		FrtEntry *entry = frt_entry_at(layout, out, i);

		frt_tail_move(layout, entry, palloc(frt_tail_size(layout, entry)));
	}
	return count;
}

FrtCensus
frt_node_census(const FrtIndex *index, const FrtNode *node)
{
	FrtCensus census = {0};

	for (int i = 0; i < node->head.nchildren; i++)
	{
		const FrtChild *child = &node->children[i];
		int deleted = frt_child_count_marks(child, FRT_DELETED);
		int count = child->head.count;

		if (child->head.role == FRT_OPEN_PAGE)
		{
			FrtReader reader;

			frt_reader_lock(&reader, index, child);
			count = reader.nentries;
			UnlockReleaseBuffer(reader.buffer);
		}
		census.entries += count - deleted;
		if (frt_child_is_buffer(child))
			census.buffered += count - deleted;
		else
			census.deletes += deleted;
	}
	return census;
}
