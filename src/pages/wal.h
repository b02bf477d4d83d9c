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

/* Append to an exclusively locked open page that has room. */
extern void frt_record_append(const FrtIndex *index, Buffer buffer,
							  const FrtEntry *entry);

#endif
