/*
 * check.c
 *	  frtree_check(): verifying an index beside its writers.
 *
 * Every page is checked against its CRC, and each node against its children while
 * it is locked.  On request, the entries are then compared with the table.
 */
#include "postgres.h"

#include "access/xact.h"
#include "inspect/access.h"
#include "inspect/fingerprints.h"
#include "layout/rows.h"
#include "miscadmin.h"
#include "pages/reader.h"
#include "pages/standby.h"
#include "tree/walk.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

typedef struct Check
{
	FrtFingerprints entries; /* no sort unless the table is checked */
	uint64 *prints;			 /* of one node, on their way to that sort */
	Size nprints;
	MemoryContext page_context; /* for the included values of one page */
	FrtGroupBuffer group;
} Check;

/* A search for just this entry must get past the page's directory. */
static bool
is_reachable(const FrtReader *reader, const FrtBounds *bounds)
{
	const FrtLayout *layout = &reader->index->layout;

	for (int a = 0; a < layout->naxes && reader->entries == NULL; a++)
	{
		FrtRange cell = frt_directory_range(&reader->leaf.directory, a, reader->g);

		if (bounds->axes[a].min < cell.min || bounds->axes[a].max > cell.max)
			return false;
	}
	return true;
}

/* Making a value raises an error if its string does not decode. */
static void
check_values(const FrtIndex *index, const FrtEntry *entry)
{
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	FrtRowSpace space;

	frt_entry_values(index, entry, values, isnull, &space);
}

static void
check_page(const FrtIndex *index, const FrtChild *child, Check *check)
{
	BlockNumber block = child->head.pointer.block;
	MemoryContext outer = MemoryContextSwitchTo(check->page_context);
	FrtReader reader;
	int count = 0;

	frt_reader_lock(&reader, index, child);
	for (int g = 0; g < reader.ngroups; g++)
	{
		uint64 slots = frt_reader_seek(&reader, g, NULL);
		uint64 hidden = frt_child_marks(child, FRT_DELETED, g);
		int slot;

		if (!frt_is_standby_statement())
			hidden |= frt_child_marks(child, FRT_FOUND_DEAD, g);
		if (hidden & ~slots)
			frt_corrupt(index, block,
						"A delete names a slot that the page does not have.");
		count += frt_reader_decode(&reader, slots, true, &check->group);

		for_each_bit (slot, slots)
		{
			const FrtEntry *entry = frt_entry_at(&index->layout, &check->group, slot);
			FrtBounds bounds;

			frt_bounds_of_entry(&index->layout, &bounds, entry);
			if (!frt_bounds_cover(&index->layout, &child->bounds, &bounds) ||
				!is_reachable(&reader, &bounds))
				frt_corrupt(index, block,
							"An entry lies outside the bounds kept for it.");
			if (index->layout.string_lanes != 0)
				check_values(index, entry);
			if (check->prints != NULL && !(hidden >> slot & 1))
				check->prints[check->nprints++] =
					frt_fingerprint(&index->layout, entry);
		}
	}
	if (count != reader.nentries)
		frt_corrupt(index, block,
					"The page's count of entries differs from its node's.");
	UnlockReleaseBuffer(reader.buffer);
	MemoryContextReset(MemoryContextSwitchTo(outer));
}

/*
 * An empty node is unlinked together with the ancestors that have no other child,
 * and these show no sign of it until VACUUM retires them.  The walk may meet one
 * that it learnt of before, so it cannot hold such a node to its link.  The links
 * of a chain are checked from above it instead, where locks keep it in the tree.
 */
static bool
may_be_unlinked(const FrtNode *node)
{
	return node->head.level > 1 && node->head.nchildren == 1 &&
		   node->pointer.block != FRT_ROOT.block;
}

static void
check_subtree(const FrtIndex *index, const FrtNode *parent, const FrtChild *link)
{
	FrtNode *node = frt_node_lock_child(index, parent, link, BUFFER_LOCK_SHARE);

	if (!frt_bounds_cover(&index->layout, &link->bounds, &node->bounds))
		frt_corrupt(index, node->pointer.block,
					"The node exceeds the bounds in its parent.");
	if (node->head.last_split > parent->head.child_splits)
		frt_corrupt(index, node->pointer.block,
					"The node has split unknown to its parent.");
	if (may_be_unlinked(node))
		check_subtree(index, node, &node->children[0]);
	frt_node_release(node);
}

static void
check_node(const FrtIndex *index, FrtNode *node, void *arg)
{
	Check *check = arg;

	if (check->entries.sort != NULL)
		check->prints = palloc(frt_node_slots(node) * sizeof(uint64));
	for (int i = 0; i < node->head.nchildren; i++)
	{
		FrtChild *child = &node->children[i];

		if (frt_node_find(node, child->head.pointer) != child)
			frt_corrupt(index, node->pointer.block, "The node lists a child twice.");
		if (!frt_bounds_cover(&index->layout, &node->bounds, &child->bounds))
			frt_corrupt(index, node->pointer.block,
						"A child exceeds the node's bounds.");
		if (node->head.level == 1)
			check_page(index, child, check);
		else if (!may_be_unlinked(node))
			check_subtree(index, node, child);
	}
}

static void
sort_prints(const FrtIndex *index, FrtNode *node, void *arg)
{
	Check *check = arg;

	for (Size i = 0; i < check->nprints; i++)
		frt_fingerprints_add(&check->entries, check->prints[i]);
	if (check->prints != NULL)
		pfree(check->prints);
	check->nprints = 0;
}

/*
 * A node that was merged away keeps its pages for older searches.  It is freed before
 * they are, so its lock keeps them.
 */
static void
check_removed_node(const FrtIndex *index, FrtPointer pointer, Check *check)
{
	FrtNode *node = frt_node_lock(index, pointer, 1, BUFFER_LOCK_SHARE);

	if (node == NULL)
		return;
	for (int i = 0; i < node->head.nchildren; i++)
		check_page(index, &node->children[i], check);
	frt_node_release(node);
}

/* VACUUM, inserts and old searches also read pages that are not in the tree. */
static void
verify_all_pages(const FrtIndex *index, Check *check)
{
	BlockNumber nblocks = RelationGetNumberOfBlocks(index->rel);

	for (BlockNumber block = 0; block < nblocks; block++)
	{
		Buffer buffer = frt_page_pin(index, block, index->strategy);
		Page page = BufferGetPage(buffer);
		const FrtNodeHead *head = frt_page_body(page);
		FrtPointer pointer;
		bool is_removed;

		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		if (!PageIsNew(page))
		{
			frt_page_check_length(index, buffer);
			frt_page_verify(index, buffer);
		}
		pointer = (FrtPointer){block, frt_page_head(page)->stamp};
		is_removed = frt_page_head(page)->kind == FRT_PAGE_NODE && head->level == 1 &&
					 head->removed_at != 0;
		UnlockReleaseBuffer(buffer);
		if (is_removed)
			check_removed_node(index, pointer, check);
		CHECK_FOR_INTERRUPTS();
	}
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

	check->page_context = AllocSetContextCreate(CurrentMemoryContext, "frtree check",
												ALLOCSET_DEFAULT_SIZES);
	frt_meta_read(&index, &meta);
	index.strategy = GetAccessStrategy(BAS_BULKREAD);
	verify_all_pages(&index, check);
	if (snapshot != NULL)
		check->entries = frt_fingerprints_begin(&index);
	frt_walk_copying(&index, check_node, sort_prints, check);

	if (snapshot != NULL)
	{
		int nesting = NewGUCNestLevel();
		Oid user;
		int security;

		/*
		 * Index expressions run as the table's owner, as in a build.  A caller who
		 * could not start a build must not choose what the names in them mean.
		 */
		if (FRT_BUILDS_RESTRICT_PATH || !frt_owns_relation(RelationGetRelid(heap)))
			set_config_option("search_path", "pg_catalog, pg_temp", PGC_USERSET,
							  PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
		GetUserIdAndSecContext(&user, &security);
		SetUserIdAndSecContext(heap->rd_rel->relowner,
							   security | SECURITY_RESTRICTED_OPERATION);
		frt_fingerprints_compare(&index, heap, snapshot, &check->entries);
		AtEOXact_GUC(false, nesting);
		SetUserIdAndSecContext(user, security);
		UnregisterSnapshot(snapshot);
	}
	frt_close(heap, &index);
	PG_RETURN_VOID();
}
