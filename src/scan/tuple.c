/*
 * tuple.c
 *	  Making the tuple that an index-only scan returns, in the general case.
 */
#include "postgres.h"

#include "layout/included.h"
#include "layout/rows.h"
#include "scan/tuple.h"
#include "utils/memutils.h"

void
frt_form_any_tuple(const FrtIndex *index, const FrtEntry *entry, IndexScanDesc desc,
				   char *reusable)
{
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	FrtRowSpace space;
	bool has_nulls = false;

	frt_entry_values(index, entry, values, isnull, &space);
	for (int i = 0; i < desc->xs_itupdesc->natts; i++)
		has_nulls |= isnull[i];
	if (reusable != NULL && !has_nulls)
	{
		uint16 infomask = 0;

		heap_fill_tuple(desc->xs_itupdesc, values, isnull, reusable,
						heap_compute_data_size(desc->xs_itupdesc, values, isnull),
						&infomask, NULL);
		return;
	}
	if (desc->xs_itup != NULL)
		pfree(desc->xs_itup);
	desc->xs_itup = index_form_tuple_context(desc->xs_itupdesc, values, isnull,
											 GetMemoryChunkContext(desc));
}

void
frt_form_heap_tuple(const FrtIndex *index, const FrtEntry *entry, TupleTableSlot *row,
					IndexScanDesc desc, MemoryContext context)
{
	MemoryContext outer = MemoryContextSwitchTo(context);
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	FrtRowSpace space;
	int i;

	Assert(row != NULL || frt_left_in_table(index, entry) == 0);
	MemoryContextReset(context);
	frt_entry_values(index, entry, values, isnull, &space);
	for_each_bit (i, row != NULL ? frt_left_in_table(index, entry) : 0)
		values[i] =
			slot_getattr(row, index->rel->rd_index->indkey.values[i], &isnull[i]);
	desc->xs_hitup = heap_form_tuple(desc->xs_hitupdesc, values, isnull);
	MemoryContextSwitchTo(outer);
}
