/*
 * open_page.h
 *	  Appending to an open page, in either format.
 *
 * In format 1 its body is an array of entries as they are in memory.  For format 2
 * see open_format.h.
 */
#ifndef FRT_OPEN_PAGE_H
#define FRT_OPEN_PAGE_H

#include "pages/open_format.h"

/* No open page of the index holds more entries. */
static inline int
frt_open_page_capacity(const FrtIndex *index)
{
	return index->format == 1 ? FRT_BODY_CAPACITY / (int) frt_entry_size(&index->layout)
							  : FRT_OPEN_ENTRIES;
}

/* Check the outline of a locked open page.  Format 1 leaves "plan" NULL. */
extern void frt_open_page_start(const FrtIndex *index, Buffer buffer,
								FrtOpenPage *open);

/* Append to an exclusively locked open page, and log that.  False if it is full. */
extern bool frt_open_page_append(const FrtIndex *index, Buffer buffer,
								 const FrtOpenPage *open, const FrtEntry *entry);

/*
 * Plan a new open page for its first entry.  If it takes over from a full one, which
 * is locked, it is also made to suit entries like those.
 */
extern void frt_open_page_plan(const FrtIndex *index, Buffer predecessor,
							   const FrtEntry *entry, FrtOpenPlan *plan);

/* Lay out the image of that page. */
extern void frt_open_page_fill(const FrtIndex *index, const FrtOpenPlan *plan,
							   const FrtEntry *entry, uint32 stamp, Page page);

#endif
