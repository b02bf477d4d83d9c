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
#include "pages/open_page.h"

/* Room for the entries of one group. */
typedef struct FrtGroupBuffer
{
	FrtEntryBuffer entries[FRT_GROUP_SIZE];
} FrtGroupBuffer;

typedef struct FrtReader
{
	const FrtIndex *index;
	Buffer buffer;
	int ngroups;
	int nentries;
	int g; /* the current group */

	/* Of a packed page: */
	FrtLeaf leaf;
	FrtGroup group;
	uint64 wanted_lanes; /* the strings of others are not decoded; at first, all */

	/* Of an open page: */
	const void *entries; /* the current group's, by slot; NULL for a packed page */
	uint64 slots;		 /* those of them that are there */
	FrtOpenPage open;
	const FrtQuery *filtered; /* the query that "filter" is for, or NULL */
	FrtOpenFilter filter;
	FrtGroupBuffer decoded;
} FrtReader;

/* Read a locked page.  False if it has been put to another use. */
extern bool frt_reader_start(FrtReader *reader, const FrtIndex *index, Buffer buffer,
							 const FrtChildHead *child);

/* Lock and verify a child of a locked node. */
extern void frt_reader_lock(FrtReader *reader, const FrtIndex *index,
							const FrtChild *child);

/* Go on with a copy of the page, from its start.  The copy needs no lock. */
extern void frt_reader_move(FrtReader *reader, Page copy);

/* The groups that may hold matches. */
extern uint32 frt_reader_groups(const FrtReader *reader, const FrtQuery *query);

/* Go to a group, and return the slots that match; all of them with no query. */
extern uint64 frt_reader_seek(FrtReader *reader, int g, FrtQuery *query);

/* Which of the slots that the seek returned match another query?  Ignore the rest. */
extern uint64 frt_reader_match(const FrtReader *reader, FrtQuery *query);

/*
 * Write entries that the seek returned to "out", and return their count.  With lanes,
 * their strings are allocated in the current memory context, which must then last as
 * long as the reader.
 */
extern int frt_reader_decode(FrtReader *reader, uint64 slots, bool with_lanes,
							 void *out);

/* The same with lanes, but allocating nothing: string lanes must not be used. */
extern int frt_reader_decode_keys(const FrtReader *reader, uint64 slots, void *out);

/* A glance at such an entry of an open page, good until the next seek or unlock. */
static inline const FrtEntry *
frt_reader_open_entry(const FrtReader *reader, int slot)
{
	Assert(reader->slots >> slot & 1);
	return frt_entry_at(&reader->index->layout, reader->entries, slot);
}

typedef struct FrtCensus
{
	int entries;  /* not deleted */
	int buffered; /* of those, how many are in the insert buffer */
	int deletes;  /* pending in leaves */
} FrtCensus;

/* Count what a locked classification node holds. */
extern FrtCensus frt_node_census(const FrtIndex *index, const FrtNode *node);

#endif
