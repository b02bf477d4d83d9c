/*
 * writer.h
 *	  Packing entries into new pages of the index.
 */
#ifndef FRT_WRITER_H
#define FRT_WRITER_H

#include "packing/pack.h"
#include "pages/node.h"

/* A packer whose leaves are written to the index, but not yet linked to a node. */
typedef struct FrtLeafWriter
{
	FrtPacker packer;
	const FrtIndex *index;
	FrtRole role;
	int count;
	int allocated;
	FrtChild *written;
} FrtLeafWriter;

extern FrtLeafWriter *frt_leaf_writer(const FrtIndex *index, const void *entries);
extern void frt_leaf_writer_free(FrtLeafWriter *writer);

#endif
