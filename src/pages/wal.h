/*
 * wal.h
 *	  Changing pages under generic WAL, which a stock server replays.
 *
 * Replay locks a record's pages in the order of their registration, so
 * register them in lock order: a parent before its child.
 */
#ifndef FRT_WAL_H
#define FRT_WAL_H

#include "access/generic_xlog.h"
#include "pages/page.h"

extern GenericXLogState *frt_record_start(const FrtIndex *index, const char *purpose);

/* Register a page whose old contents do not matter. */
static inline Page
frt_record_new_page(GenericXLogState *record, Buffer buffer)
{
	return GenericXLogRegisterBuffer(record, buffer, GENERIC_XLOG_FULL_IMAGE);
}

/* New bytes for a stretch of a page. */
typedef struct FrtPatch
{
	uint16 offset;
	uint16 length;
	const void *bytes;
} FrtPatch;

#define FRT_MAX_PATCHES 3

static inline void
frt_patches_apply(Page page, const FrtPatch *patches, int count)
{
	for (int i = 0; i < count; i++)
		memcpy(page + patches[i].offset, patches[i].bytes, patches[i].length);
}

/*
 * Patch an exclusively locked page, in a record of its own.  The patches must leave
 * zeros between pd_lower and pd_upper, as replay does.
 */
extern void frt_record_patches(const FrtIndex *index, Buffer buffer,
							   const FrtPatch *patches, int count);

#endif
