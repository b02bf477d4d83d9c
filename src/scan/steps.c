/*
 * steps.c
 *	  Visiting a node and reading a page, and recovering when a page was reused.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "scan/scan.h"
#include "utils/memutils.h"
#include "storage/predicate.h"

/* A caller that holds a lightweight lock must pass room for an uncached piece. */
const FrtPiece *
frt_scan_visit(FrtScan *scan, const FrtVisit *visit, FrtPiece *uncached)
{
	const FrtIndex *index = &scan->index;
	Snapshot snapshot = scan->desc->xs_snapshot;
	const FrtPiece *piece;

	CHECK_FOR_INTERRUPTS();
	frt_visit_count(index, visit, &scan->visits);
	if (!scan->has_locked_query)
		PredicateLockPage(index->rel, visit->pointer.block, snapshot);
	if (uncached == NULL)
		piece = frt_snapshot_piece(index, snapshot, visit->pointer, visit->level,
								   &scan->cache_counts);
	else
		piece =
			frt_uncached_piece(index, snapshot, visit->pointer, visit->level, uncached);

	/* Every removal of an entry changes a node's page, and no leaf's. */
	frt_test_old_snapshot(snapshot, index->rel, visit->pointer.block);
	if (piece == NULL)
		frt_visit_lost(index, visit);

	/* VACUUM no longer deletes from such a node; see tree/merge.h. */
	if (unlikely(piece->is_removed))
		frt_guard_revoke(&scan->guard);
	return piece;
}

void
frt_scan_unpin(FrtScan *scan)
{
	if (BufferIsValid(scan->buffer))
		ReleaseBuffer(scan->buffer);
	scan->buffer = InvalidBuffer;
}

/*
 * A key or a number can be any bytes, so searches leave the CRC alone.  But a type's
 * functions trust the lengths and counts inside a value of variable width.
 */
static void
prepare_strings(FrtScan *scan, const FrtChildHead *page, FrtReader *reader)
{
	reader->wanted_lanes = ~scan->unwanted_lanes;
	MemoryContextReset(scan->page_strings);
	if (page->role == FRT_OPEN_PAGE ||
		!frt_pointer_equal(scan->verified, page->pointer))
		frt_page_verify(&scan->index, scan->buffer);
	scan->verified = page->pointer;
}

bool
frt_scan_read(FrtScan *scan, const FrtChildHead *page, FrtReader *reader)
{
	if (BufferIsValid(scan->buffer) &&
		BufferGetBlockNumber(scan->buffer) == page->pointer.block)
	{
		LockBuffer(scan->buffer, BUFFER_LOCK_SHARE);
		frt_page_check_length(&scan->index, scan->buffer);
	}
	else
	{
		frt_scan_unpin(scan);
		scan->verified = (FrtPointer){InvalidBlockNumber};
		scan->buffer =
			frt_page_lock(&scan->index, page->pointer.block, BUFFER_LOCK_SHARE);
	}
	if (likely(frt_reader_start(reader, &scan->index, scan->buffer, page)))
	{
		if (scan->page_strings != NULL)
			prepare_strings(scan, page, reader);
		return true;
	}
	LockBuffer(scan->buffer, BUFFER_LOCK_UNLOCK);

	/* A page is freed only after its node has let go of it. */
	if (!frt_repeats_expect(&scan->repeats, page->pointer))
		frt_corrupt(&scan->index, page->pointer.block,
					"The page is not the one that its node points to.");

	/* A repeat is no sign of a cycle. */
	scan->visits--;
	return false;
}
