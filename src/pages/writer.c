/*
 * writer.c
 *	  Packing entries into new pages of the index.
 */
#include "postgres.h"

#include "pages/writer.h"

static void
write_leaf(void *arg, const FrtPackedLeaf *leaf)
{
	FrtLeafWriter *writer = arg;
	FrtChild *child;

	if (writer->count == writer->allocated)
	{
		writer->allocated *= 2;
		writer->written =
			repalloc(writer->written, writer->allocated * sizeof(FrtChild));
	}
	child = &writer->written[writer->count++];
	child->bounds = leaf->bounds;
	child->head =
		(FrtChildHead){.pointer = frt_page_create(writer->index, FRT_PAGE_PACKED,
												  leaf->data, leaf->length),
					   .count = leaf->count,
					   .role = writer->role,
					   .outsized = writer->packer.outsized && writer->role == FRT_LEAF,
					   .ngroups = leaf->ngroups};
}

FrtLeafWriter *
frt_leaf_writer(const FrtIndex *index, const void *entries)
{
	FrtLeafWriter *writer = palloc(sizeof(FrtLeafWriter));

	writer->packer.cutter = (FrtCutter){.layout = &index->layout, .entries = entries};
	writer->packer.capacity = FRT_BODY_CAPACITY;
	writer->packer.emit = write_leaf;
	writer->packer.arg = writer;
	writer->packer.outsized = false;
	writer->index = index;
	writer->role = FRT_LEAF;
	writer->count = 0;
	writer->allocated = FRT_PACK_BATCH;
	writer->written = palloc(writer->allocated * sizeof(FrtChild));
	return writer;
}

void
frt_leaf_writer_free(FrtLeafWriter *writer)
{
	pfree(writer->written);
	pfree(writer);
}
