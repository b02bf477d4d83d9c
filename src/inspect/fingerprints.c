/*
 * fingerprints.c
 *	  Comparing an index's entries with its table's rows.
 */
#include "postgres.h"

#include "bulk/table.h"
#include "catalog/index.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "codec/tail.h"
#include "common/hashfn.h"
#include "inspect/fingerprints.h"
#include "miscadmin.h"
#include "record/record.h"

/* A sort cannot be cancelled while it writes a run.  One of this size takes 30 ms. */
#define MAX_SORT_KB (32 * 1024)

FrtFingerprints
frt_fingerprints_begin(const FrtIndex *index)
{
	return (FrtFingerprints){
		&index->layout,
		tuplesort_begin_datum(INT8OID, Int8LessOperator, InvalidOid, false,
							  Min(maintenance_work_mem / 2, MAX_SORT_KB), NULL,
							  TUPLESORT_NONE)};
}

static uint32
hash_entry(const FrtLayout *layout, const FrtEntry *entry)
{
	FrtEntryBuffer copy;
	uint8 tail[FRT_MAX_TAIL];
	int lane;

	if (layout->string_lanes == 0)
		return hash_bytes((const uint8 *) entry, (int) frt_entry_size(layout));

	/* What counts is a string's bytes, and not where they lie. */
	frt_entry_copy(layout, &copy.entry, entry);
	for_each_bit (lane, layout->string_lanes)
		frt_entry_set_string(&copy.entry, lane, NULL);
	return hash_combine(hash_bytes((const uint8 *) &copy, (int) frt_entry_size(layout)),
						hash_bytes(tail, frt_tail_write(layout, entry, tail)));
}

uint64
frt_fingerprint(const FrtLayout *layout, const FrtEntry *entry)
{
	return (uint64) frt_entry_tid(entry) << 16 | (uint16) hash_entry(layout, entry);
}

void
frt_fingerprints_add(const FrtFingerprints *prints, uint64 print)
{
	tuplesort_putdatum(prints->sort, UInt64GetDatum(print), false);
}

static void
add_row(void *arg, const FrtEntry *entry)
{
	const FrtFingerprints *prints = arg;

	frt_fingerprints_add(prints, frt_fingerprint(prints->layout, entry));
}

static bool
next_fingerprint(const FrtFingerprints *prints, int64 *print)
{
	Datum datum;
	bool isnull;

	CHECK_FOR_INTERRUPTS();
	if (!frt_sorted_datum(prints->sort, &datum, &isnull))
		return false;
	*print = DatumGetInt64(datum);
	return true;
}

void
frt_fingerprints_compare(const FrtIndex *index, Relation heap, Snapshot snapshot,
						 const FrtFingerprints *entries)
{
	FrtFingerprints rows = frt_fingerprints_begin(index);
	IndexInfo *info = BuildIndexInfo(index->rel);
	IndexBuildResult counts = {0};
	FrtSrids srids;
	int64 row;
	int64 entry;
	bool more;

	/* As a concurrent build does, take just the rows that the snapshot sees. */
	info->ii_Concurrent = true;
	info->ii_ExclusionOps = NULL;
	srids = frt_table_entries(
		heap, index, info, table_beginscan_strat(heap, snapshot, 0, NULL, true, true),
		add_row, &rows, &counts);
	tuplesort_performsort(rows.sort);
	tuplesort_performsort(entries->sort);

	more = next_fingerprint(entries, &entry);
	while (next_fingerprint(&rows, &row))
	{
		int matches = 0;
		int others = 0;

		for (; more && entry >> 16 <= row >> 16;
			 more = next_fingerprint(entries, &entry))
		{
			matches += entry == row;
			others += entry != row && entry >> 16 == row >> 16;
		}
		if (matches != 1 || others != 0)
			ereport(
				ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
				errmsg(
					"index \"%s\" does not match the row at block %u, offset %u of table \"%s\"",
					RelationGetRelationName(index->rel), (uint32) (row >> 32),
					(uint16) (row >> 16), RelationGetRelationName(heap)),
				errdetail("The row has %d entries with its key and %d with another.",
						  matches, others),
				errhint("Please REINDEX it."));
	}
	frt_srids_verify(index, srids);
	tuplesort_end(rows.sort);
	tuplesort_end(entries->sort);
}
