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

int
frt_open_page_count(const FrtIndex *index, Buffer buffer)
{
	int length = frt_body_length(BufferGetPage(buffer));
	int size = (int) frt_entry_size(&index->layout);

	if (length % size != 0)
		frt_corrupt(index, BufferGetBlockNumber(buffer),
					"The page ends inside an entry.");
	return length / size;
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
	reader->entries = is_open ? frt_page_body(page) : NULL;
	if (is_open)
	{
		reader->nentries = frt_open_page_count(index, buffer);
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

uint32
frt_reader_groups(const FrtReader *reader, const FrtQuery *query)
{
	return reader->entries ? (uint32) frt_low_bits(reader->ngroups)
						   : frt_query_directory(query, &reader->leaf.directory);
}

static const FrtEntry *
open_entry(const FrtReader *reader, int i)
{
	return frt_entry_at(&reader->index->layout, reader->entries,
						reader->g * FRT_GROUP_SIZE + i);
}

uint64
frt_reader_match(const FrtReader *reader, FrtQuery *query)
{
	if (reader->entries)
	{
		int count = Min(FRT_GROUP_SIZE, reader->nentries - reader->g * FRT_GROUP_SIZE);

		return query ? frt_query_entries(query, open_entry(reader, 0), count)
					 : frt_low_bits(count);
	}
	return query ? frt_query_group(query, &reader->leaf, reader->g, &reader->group)
				 : frt_low_bits(reader->group.count);
}

uint64
frt_reader_seek(FrtReader *reader, int g, FrtQuery *query)
{
	if (g >= reader->ngroups)
		report_damage(reader);
	reader->g = g;
	if (!reader->entries &&
		!frt_leaf_group(&reader->index->layout, &reader->leaf, g, &reader->group))
		report_damage(reader);
	return frt_reader_match(reader, query);
}

int
frt_reader_decode(const FrtReader *reader, uint64 slots, bool with_lanes, void *out)
{
	const FrtLayout *layout = &reader->index->layout;
	int count = 0;
	int i;

	if (reader->entries == NULL)
		count = frt_group_decode(layout, &reader->group, slots, with_lanes, out);
	else
	{
		for_each_bit (i, slots)
			frt_entry_copy(layout, frt_entry_at(layout, out, count++),
						   open_entry(reader, i));
	}

	for (i = 0; i < count; i++)
	{
		const FrtEntry *entry = frt_entry_at(layout, out, i);

		if (!BlockNumberIsValid(entry->block) || !OffsetNumberIsValid(entry->offset))
			report_damage(reader);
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
