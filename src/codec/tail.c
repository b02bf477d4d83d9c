/*
 * tail.c
 *	  Writing and reading the strings of an entry.  See tail.h for the format.
 */
#include "codec/tail.h"

#define NO_STRING 0xFFFF

int
frt_tail_write(const FrtLayout *layout, const FrtEntry *entry, uint8 *tail)
{
	int size = 0;
	int lane;

	for_each_bit (lane, layout->string_lanes)
	{
		const FrtString *string = frt_entry_string(entry, lane);
		int bytes = FRT_STRING_HEADER + (string ? frt_string_length(string) : 0);

		if (string != NULL)
			memcpy(tail + size, string, bytes);
		else
			frt_string_set_length((FrtString *) (tail + size), NO_STRING);
		size += bytes;
	}
	Assert(size <= FRT_MAX_TAIL);
	return size;
}

int
frt_tail_read(const FrtLayout *layout, FrtEntry *entry, const uint8 *tail,
			  int available)
{
	int size = 0;
	int lane;

	available = Min(available, FRT_MAX_TAIL);
	for_each_bit (lane, layout->string_lanes)
	{
		const FrtString *string = (const FrtString *) (tail + size);

		size += FRT_STRING_HEADER;
		if (size > available)
			return -1;
		if (frt_string_length(string) == NO_STRING)
			string = NULL;
		else
			size += frt_string_length(string);
		if (size > available)
			return -1;
		frt_entry_set_string(entry, lane, string);
	}
	return size;
}

int
frt_tail_move(const FrtLayout *layout, FrtEntry *entry, uint8 *space)
{
	return frt_tail_read(layout, entry, space, frt_tail_write(layout, entry, space));
}
