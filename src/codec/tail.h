/*
 * tail.h
 *	  The part of an entry whose length varies.
 *
 * An included value that has no fixed width is a "string" of bytes.  Entries stay of
 * one size: in memory, each of the layout's string_lanes is 0 or points to a string,
 * and whoever made or decoded the entry owns that.  Copies of an entry share it.
 *
 * A pointer means nothing in a page or a file.  A packed leaf has dictionaries in its
 * place.  Anywhere else the entry is followed by its "tail", which has for each string
 * lane, with no padding,
 *
 *	 +--------------------------------------+-------+
 *	 | length, or 0xFFFF if there is no     | bytes |
 *	 | string: 16 bits, the low byte first  |       |
 *	 +--------------------------------------+-------+
 *
 * A layout with no string lanes has tails of no bytes.
 */
#ifndef FRT_TAIL_H
#define FRT_TAIL_H

#include "codec/key.h"

/* No tail is longer.  A value that would not fit is left in the table. */
#define FRT_MAX_TAIL 1024

typedef struct FrtString
{
	uint8 length[2]; /* as in a tail, so a lane can point into one */
	uint8 bytes[FLEXIBLE_ARRAY_MEMBER];
} FrtString;

#define FRT_STRING_HEADER ((int) offsetof(FrtString, bytes))

static inline int
frt_string_length(const FrtString *string)
{
	return string->length[0] | string->length[1] << 8;
}

static inline void
frt_string_set_length(FrtString *string, int length)
{
	string->length[0] = (uint8) length;
	string->length[1] = (uint8) (length >> 8);
}

static inline const FrtString *
frt_entry_string(const FrtEntry *entry, int lane)
{
	return (const FrtString *) (uintptr_t) entry->lanes[lane];
}

static inline void
frt_entry_set_string(FrtEntry *entry, int lane, const FrtString *string)
{
	entry->lanes[lane] = (int64) (uintptr_t) string;
}

static inline int
frt_tail_size(const FrtLayout *layout, const FrtEntry *entry)
{
	int size = 0;
	int lane;

	for_each_bit (lane, layout->string_lanes)
	{
		const FrtString *string = frt_entry_string(entry, lane);

		size += FRT_STRING_HEADER + (string ? frt_string_length(string) : 0);
	}
	return size;
}

/* Write an entry's tail, and return its size. */
extern int frt_tail_write(const FrtLayout *layout, const FrtEntry *entry, uint8 *tail);

/*
 * Point the entry's string lanes into a tail, of which so many bytes may be read.
 * Returns its size, or -1 if the bytes are no tail.
 */
extern int frt_tail_read(const FrtLayout *layout, FrtEntry *entry, const uint8 *tail,
						 int available);

/* Copy an entry's strings to frt_tail_size() bytes of space, and point it there. */
extern int frt_tail_move(const FrtLayout *layout, FrtEntry *entry, uint8 *space);

#endif
