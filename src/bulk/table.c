/*
 * table.c
 *	  Making an entry of each of a table's rows.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "bulk/table.h"
#include "layout/included.h"
#include "layout/rows.h"
#include "record/record.h"
#include "utils/memutils.h"

typedef struct TableScan
{
	const FrtIndex *index;
	FrtEntryCallback callback;
	void *arg;
	MemoryContext row_context;
	int64 entries;
	FrtSrids srids;
} TableScan;

static void
scan_row(Relation rel, ItemPointer tid, Datum *values, bool *isnull, bool alive,
		 void *arg)
{
	TableScan *scan = arg;
	MemoryContext outer = MemoryContextSwitchTo(scan->row_context);
	FrtEntryBuffer buffer;

	frt_entry_make(scan->index, tid, values, isnull, &buffer.entry);
	frt_srids_add_row(&scan->srids, scan->index, values, isnull, &buffer.entry);
	frt_include(scan->index, values, isnull, &buffer.entry);
	MemoryContextSwitchTo(outer);
	scan->callback(scan->arg, &buffer.entry);
	MemoryContextReset(scan->row_context);
	scan->entries++;
}

FrtSrids
frt_table_entries(Relation heap, const FrtIndex *index, IndexInfo *info,
				  TableScanDesc scan, FrtEntryCallback callback, void *arg,
				  IndexBuildResult *counts)
{
	TableScan state = {index, callback, arg,
					   AllocSetContextCreate(CurrentMemoryContext, "frtree row",
											 ALLOCSET_DEFAULT_SIZES)};

	counts->heap_tuples += table_index_build_scan(
		heap, index->rel, info, true, !IsParallelWorker(), scan_row, &state, scan);
	counts->index_tuples += (double) state.entries;
	MemoryContextDelete(state.row_context);
	return state.srids;
}
