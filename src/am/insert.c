/*
 * insert.c
 *	  The insert callback: from a row to an entry in the tree.
 */
#include "postgres.h"

#include "am/am.h"
#include "layout/included.h"
#include "layout/open.h"
#include "layout/rows.h"
#include "record/record.h"
#include "scan/predicate.h"
#include "tree/insert.h"
#include "utils/memutils.h"

/* Kept for the length of a statement. */
typedef struct Inserter
{
	FrtIndex index;
	MemoryContext row_context;
} Inserter;

bool
frtinsert(Relation rel, Datum *values, bool *isnull, ItemPointer tid, Relation heap,
		  IndexUniqueCheck unique, bool unchanged, IndexInfo *info)
{
	Inserter *inserter = info->ii_AmCache;
	MemoryContext outer;
	FrtEntryBuffer buffer;

	if (inserter == NULL)
	{
		inserter = MemoryContextAlloc(info->ii_Context, sizeof(Inserter));
		frt_index_open(rel, &inserter->index);
		inserter->row_context = AllocSetContextCreate(info->ii_Context, "frtree insert",
													  ALLOCSET_DEFAULT_SIZES);
		info->ii_AmCache = inserter;
	}
	outer = MemoryContextSwitchTo(inserter->row_context);
	inserter->index.rel = rel;
	frt_entry_make(&inserter->index, tid, values, isnull, &buffer.entry);
	frt_srids_note_row(&inserter->index, values, isnull, &buffer.entry);
	frt_include(&inserter->index, values, isnull, &buffer.entry);
	frt_insert(&inserter->index, heap, &buffer.entry);
	frt_predicate_check(&inserter->index, &buffer.entry);
	MemoryContextReset(MemoryContextSwitchTo(outer));
	return false;
}
