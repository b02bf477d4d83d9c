/*
 * check.c
 *	  frtree_check(): verifying an index beside its writers.
 *
 * Each node is checked against its children while it is locked.  To check the
 * table too, the fingerprints of the entries and of the rows that a snapshot sees
 * are sorted and merged.  A fingerprint is a TID and 16 bits of hash.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/index.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "build/build.h"
#include "common/hashfn.h"
#include "inspect/access.h"
#include "miscadmin.h"
#include "storage/reader.h"
#include "tree/walk.h"
#include "utils/guc.h"
#include "utils/snapmgr.h"
#include "utils/tuplesort.h"

typedef struct Fingerprints
{
	const FrtShape *shape;
	Tuplesortstate *sort;
} Fingerprints;

typedef struct Check
{
	Fingerprints entries; /* no sort unless the table is checked */
	FrtGroupBuffer group;
} Check;

static Fingerprints
begin_fingerprints(const FrtIndex *index)
{
	return (Fingerprints){&index->shape,
						  tuplesort_begin_datum(INT8OID, Int8LessOperator, InvalidOid,
												false, maintenance_work_mem / 2, NULL,
												TUPLESORT_NONE)};
}

static void
add_fingerprint(void *arg, const FrtEntry *entry)
{
	const Fingerprints *prints = arg;
	uint16 hash =
		hash_bytes((const unsigned char *) entry, (int) frt_entry_size(prints->shape));

	tuplesort_putdatum(prints->sort,
					   UInt64GetDatum((uint64) frt_entry_tid(entry) << 16 | hash),
					   false);
}

static bool
next_fingerprint(const Fingerprints *prints, int64 *print)
{
	Datum datum;
	bool isnull;

	if (!frt_sorted_datum(prints->sort, &datum, &isnull))
		return false;
	*print = DatumGetInt64(datum);
	return true;
}

/* A search for just this entry must get past the page's directory. */
static bool
is_reachable(const FrtReader *reader, const FrtBounds *bounds)
{
	const FrtShape *shape = &reader->index->shape;

	for (int a = 0; a < shape->naxes && reader->entries == NULL; a++)
	{
		FrtRange cell = frt_directory_range(&reader->leaf.directory, a, reader->g);

		if (bounds->axes[a].min < cell.min || bounds->axes[a].max > cell.max)
			return false;
	}
	return true;
}

static void
check_page(const FrtIndex *index, const FrtChild *child, Check *check)
{
	BlockNumber block = child->head.pointer.block;
	FrtReader reader;
	int count = 0;

	frt_reader_lock(&reader, index, child);
	for (int g = 0; g < reader.ngroups; g++)
	{
		uint64 slots = frt_reader_seek(&reader, g, NULL);
		uint64 hidden = frt_child_marks(child, FRT_DELETED, g);
		int slot;

		if (!TransactionStartedDuringRecovery())
			hidden |= frt_child_marks(child, FRT_FOUND_DEAD, g);
		if (hidden & ~slots)
			frt_corrupt(index, block,
						"A delete names a slot that the page does not have.");
		count += frt_reader_decode(&reader, slots, true, &check->group);

		for_each_bit (slot, slots)
		{
			const FrtEntry *entry = frt_entry_at(&index->shape, &check->group, slot);
			FrtBounds bounds;

			frt_bounds_of_entry(&index->shape, &bounds, entry);
			if (!frt_bounds_cover(&index->shape, &child->bounds, &bounds) ||
				!is_reachable(&reader, &bounds))
				frt_corrupt(index, block,
							"An entry lies outside the bounds kept for it.");
			if (check->entries.sort != NULL && !(hidden >> slot & 1))
				add_fingerprint(&check->entries, entry);
		}
	}
	if (count != reader.nentries)
		frt_corrupt(index, block,
					"The page's count of entries differs from its node's.");
	UnlockReleaseBuffer(reader.buffer);
}

static void
check_subtree(const FrtIndex *index, const FrtNode *parent, const FrtChild *link)
{
	FrtNode *node = frt_node_lock_child(index, parent, link, BUFFER_LOCK_SHARE);

	if (!frt_bounds_cover(&index->shape, &link->bounds, &node->bounds))
		frt_corrupt(index, node->pointer.block,
					"The node exceeds the bounds in its parent.");
	if (node->head.last_split > parent->head.child_splits)
		frt_corrupt(index, node->pointer.block,
					"The node has split unknown to its parent.");
	frt_node_release(node);
}

static bool
check_node(const FrtIndex *index, FrtNode *node, void *check)
{
	for (int i = 0; i < node->head.nchildren; i++)
	{
		FrtChild *child = &node->children[i];

		if (frt_node_find(node, child->head.pointer) != child)
			frt_corrupt(index, node->pointer.block, "The node lists a child twice.");
		if (!frt_bounds_cover(&index->shape, &node->bounds, &child->bounds))
			frt_corrupt(index, node->pointer.block,
						"A child exceeds the node's bounds.");
		if (node->head.level > 1)
			check_subtree(index, node, child);
		else
			check_page(index, child, check);
	}
	return false;
}

static void
compare_with_table(const FrtIndex *index, Relation heap, Snapshot snapshot,
				   const Fingerprints *entries)
{
	Fingerprints rows = begin_fingerprints(index);
	IndexInfo *info = BuildIndexInfo(index->rel);
	IndexBuildResult counts = {0};
	int64 row;
	int64 entry;
	bool more;

	/* As a concurrent build does, take just the rows that the snapshot sees. */
	info->ii_Concurrent = true;
	info->ii_ExclusionOps = NULL;
	frt_scan_table(heap, index, info,
				   table_beginscan_strat(heap, snapshot, 0, NULL, true, true),
				   add_fingerprint, &rows, &counts);
	tuplesort_performsort(rows.sort);
	tuplesort_performsort(entries->sort);

	more = next_fingerprint(entries, &entry);
	while (next_fingerprint(&rows, &row))
	{
		int matches = 0;
		int others = 0;

		CHECK_FOR_INTERRUPTS();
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
	tuplesort_end(rows.sort);
	tuplesort_end(entries->sort);
}

static Snapshot
snapshot_for(const FrtIndex *index)
{
	Snapshot snapshot = RegisterSnapshot(GetTransactionSnapshot());

	if (IsolationUsesXactSnapshot() && index->rel->rd_index->indcheckxmin &&
		!TransactionIdPrecedes(
			HeapTupleHeaderGetXmin(index->rel->rd_indextuple->t_data), snapshot->xmin))
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("index \"%s\" is newer than this transaction's snapshot",
					   RelationGetRelationName(index->rel)),
				errhint("Check it in a new transaction."));
	return snapshot;
}

PG_FUNCTION_INFO_V1(frtree_check);

Datum
frtree_check(PG_FUNCTION_ARGS)
{
	FrtIndex index;
	Relation heap = frt_open_for(PG_GETARG_OID(0), FRT_TO_CHECK, &index);
	Check *check = palloc0(sizeof(Check));
	Snapshot snapshot = PG_GETARG_BOOL(1) ? snapshot_for(&index) : NULL;
	FrtMeta meta;

	frt_meta_read(&index, &meta);
	if (snapshot != NULL)
		check->entries = begin_fingerprints(&index);
	frt_walk(&index, BUFFER_LOCK_SHARE, check_node, check);

	if (snapshot != NULL)
	{
		int nesting = NewGUCNestLevel();
		Oid user;
		int security;

		/* Index expressions run as the table's owner, as in a build. */
		GetUserIdAndSecContext(&user, &security);
		SetUserIdAndSecContext(heap->rd_rel->relowner,
							   security | SECURITY_RESTRICTED_OPERATION);
		compare_with_table(&index, heap, snapshot, &check->entries);
		AtEOXact_GUC(false, nesting);
		SetUserIdAndSecContext(user, security);
		UnregisterSnapshot(snapshot);
	}
	frt_close(heap, &index);
	PG_RETURN_VOID();
}
