/*
 * reader.h
 *	  One way to read entries, be they in a packed page or in an open page.
 *
 * An open page counts as groups of 64 entries in their order of arrival, so
 * (page, group, bit) is a lasting name for any entry: its slot.
 */
#ifndef FRT_READER_H
#define FRT_READER_H

#include "codec/query.h"
#include "pages/node.h"

typedef struct FrtReader
{
	const FrtIndex *index;
	Buffer buffer;
	int ngroups;
	const void *entries; /* of an open page, or NULL */
	int nentries;
	FrtLeaf leaf;

	int g; /* the current group */
	FrtGroup group;
} FrtReader;

/* Read a locked page.  False if it has been put to another use. */
extern bool frt_reader_start(FrtReader *reader, const FrtIndex *index, Buffer buffer,
							 const FrtChildHead *child);

/* Lock and verify a child of a locked node. */
extern void frt_reader_lock(FrtReader *reader, const FrtIndex *index,
							const FrtChild *child);

/* The groups that may hold matches. */
extern uint32 frt_reader_groups(const FrtReader *reader, const FrtQuery *query);

/* Go to a group, and return the slots that match; all of them with no query. */
extern uint64 frt_reader_seek(FrtReader *reader, int g, FrtQuery *query);

/* The slots of the current group that match another query. */
extern uint64 frt_reader_match(const FrtReader *reader, FrtQuery *query);

/* Write entries of the current group to "out", and return their count. */
extern int frt_reader_decode(const FrtReader *reader, uint64 slots, bool with_lanes,
							 void *out);

typedef struct FrtCensus
{
	int entries;  /* not deleted */
	int buffered; /* of those, how many are in the insert buffer */
	int deletes;  /* pending in leaves */
} FrtCensus;

/* Count what a locked classification node holds. */
extern FrtCensus frt_node_census(const FrtIndex *index, const FrtNode *node);

/* Room for the entries of one group. */
typedef struct FrtGroupBuffer
{
	FrtEntryBuffer entries[FRT_GROUP_SIZE];
} FrtGroupBuffer;

/* The entries in a locked open page. */
extern int frt_open_page_count(const FrtIndex *index, Buffer buffer);

static inline int
frt_open_page_capacity(const FrtIndex *index)
{
	return FRT_BODY_CAPACITY / (int) frt_entry_size(&index->layout);
}

#endif
