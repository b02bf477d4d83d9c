/*
 * window.c
 *	  The unordered search: depth first, one page of matches at a time.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "scan/alternatives.h"
#include "scan/predicate.h"
#include "scan/scan.h"

void
frt_window_start(FrtScan *scan)
{
	FrtWindowSearch *search = &scan->window;

	search->npages = search->next_page = 0;
	search->nhits = search->next_hit = 0;
	search->retry_depth = -1;
	search->stack.depth = 0;
	scan->has_locked_query =
		frt_predicate_lock(&scan->index, &scan->query, scan->desc->xs_snapshot);
	search->tally = scan->tallied = 0;
	if (scan->desc->parallel_scan != NULL)
		scan->shared = (FrtParallelScan *) frt_parallel_area(scan->desc);
	if (scan->shared == NULL)
		frt_visit_push(&scan->index, &search->stack, FRT_ROOT_VISIT);
}

/* With no sieve, whatever the query's ranges find is in. */
static inline FrtVerdicts
sift_directory(const FrtScan *scan, const FrtDirectory *directory, bool may_judge)
{
	uint32 matches = frt_query_directory(&scan->query, directory);

	if (scan->sieve == NULL || matches == 0)
		return (FrtVerdicts){matches, 0};
	return may_judge ? frt_sift_directory(scan->sieve, &scan->index.layout, directory,
										  matches)
					 : (FrtVerdicts){0, matches};
}

/*
 * Push what the visit leads to, or for a classification node list its pages.  With
 * "uncached", the caller holds a lightweight lock.
 */
static void
expand(FrtScan *scan, FrtVisit *visit, FrtVisitStack *stack, FrtPiece *uncached)
{
	FrtWindowSearch *search = &scan->window;
	const FrtPiece *piece = frt_scan_visit(scan, visit, uncached);
	const FrtPieceChild *children = frt_piece_children(&scan->index, piece);
	int nhidden = 0;
	int first;
	FrtVisit sibling;

	if (frt_visit_sibling(visit, piece->right, piece->last_split, &sibling))
		frt_visit_push(&scan->index, stack, sibling);
	first = stack->depth;
	search->npages = search->next_page = 0;

	for (int block = 0; block < frt_piece_blocks(piece); block++)
	{
		FrtDirectory directory = frt_piece_directory(&scan->index, piece, block);
		FrtVerdicts verdicts =
			sift_directory(scan, &directory,
						   uncached == NULL || (scan->sieve && !scan->sieve->is_slow));
		int i;

		for_each_bit (i, verdicts.in | verdicts.unknown)
		{
			const FrtPieceChild *child = &children[block * FRT_BLOCK_CELLS + i];

			if (piece->level > 1)
			{
				frt_visit_push(&scan->index, stack,
							   (FrtVisit){child->head.pointer, piece->child_splits,
										  piece->level - 1});
				continue;
			}
			search->is_in[search->npages] = verdicts.in >> i & 1;
			search->pages[search->npages] = *child;
			search->pages[search->npages++].hidden = nhidden;
			if (child->head.marks)
			{
				memcpy(search->hidden + nhidden, frt_piece_hidden(piece, child),
					   child->head.ngroups * sizeof(uint64));
				nhidden += child->head.ngroups;
			}
		}
	}

	/* The first child comes off the stack first, which gives CLUSTER its order. */
	for (int last = stack->depth - 1; first < last; first++, last--)
	{
		sibling = stack->visits[first];
		stack->visits[first] = stack->visits[last];
		stack->visits[last] = sibling;
	}
}

/* Take a classification node from those that the participants share. */
static bool
claim_node(FrtScan *scan)
{
	FrtParallelScan *shared = scan->shared;
	FrtPieceBuffer buffer;
	bool claimed = false;

	LWLockAcquire(&shared->lock, LW_EXCLUSIVE);
	if (!shared->started)
		frt_visit_push(&scan->index, &shared->stack, FRT_ROOT_VISIT);
	shared->started = true;
	while (!claimed && shared->stack.depth > 0)
	{
		FrtVisit visit = shared->stack.visits[--shared->stack.depth];

		claimed = visit.level == 1;
		if (claimed)
			frt_visit_push(&scan->index, &scan->window.stack, visit);
		else
			expand(scan, &visit, &shared->stack, &buffer.piece);
	}
	LWLockRelease(&shared->lock);
	return claimed;
}

static bool
next_node(FrtScan *scan)
{
	FrtWindowSearch *search = &scan->window;

	scan->tallied += search->tally;
	search->tally = 0;
	if (search->stack.depth == 0)
	{
		if (scan->shared == NULL || !claim_node(scan))
			return false;
		search->retry_depth = -1;
	}
	search->visit = search->stack.visits[--search->stack.depth];

	/* TIDs are remembered for one node, and the siblings that it has shed since. */
	if (search->stack.depth < search->retry_depth)
		search->retry_depth = -1;
	if (search->retry_depth < 0)
		frt_repeats_forget(&scan->repeats);
	expand(scan, &search->visit, &search->stack, NULL);
	return true;
}

static void
drop_repeats(FrtScan *scan)
{
	FrtWindowSearch *search = &scan->window;
	const FrtLayout *layout = &scan->index.layout;
	int kept = 0;

	for (int i = 0; i < search->nhits; i++)
	{
		const FrtEntry *entry = frt_entry_at(layout, scan->entries, i);

		if (frt_is_repeat(&scan->repeats, entry))
			continue;
		frt_entry_copy(layout, frt_entry_at(layout, scan->entries, kept), entry);
		search->slots[kept++] = search->slots[i];
	}
	search->nhits = kept;
}

/*
 * Count those of the certain matches in the current group whose rows are all-visible,
 * and return them.
 *
 * Their TIDs are not remembered.  So if the visit has to be repeated, the node's tally
 * is dropped, and the repeat returns each match like any other search.
 */
static uint64
tally_group(FrtScan *scan, const FrtReader *reader, uint64 certain)
{
	BlockNumber blocks[FRT_GROUP_SIZE];

	if (reader->entries != NULL || (reader->group.kinds & scan->query.term.recheck) ||
		frt_repeats_are_expected(&scan->repeats))
		return 0;
	frt_group_blocks(&scan->index.layout, &reader->group, blocks);
	certain =
		frt_guard_vouches_for(&scan->guard, scan->desc->heapRelation, blocks, certain);
	scan->window.tally += __builtin_popcountll(certain);
	return certain;
}

static void
add_hits(FrtScan *scan, FrtReader *reader, FrtVerdicts verdicts)
{
	FrtWindowSearch *search = &scan->window;
	const FrtLayout *layout = &scan->index.layout;
	uint64 matches = verdicts.in | verdicts.unknown;
	int slot;

	if (search->nhits + FRT_GROUP_SIZE > scan->entries_room)
	{
		scan->entries_room *= 2;
		scan->entries =
			repalloc(scan->entries, scan->entries_room * frt_entry_size(layout));
	}
	frt_scan_decode(scan, reader, matches,
					frt_entry_at(layout, scan->entries, search->nhits));
	for_each_bit (slot, matches)
		search->slots[search->nhits++] =
			(reader->g * FRT_GROUP_SIZE + slot) |
			(verdicts.unknown >> slot & 1) * FRT_UNKNOWN_SLOT;
}

static uint64
large_enough(FrtScan *scan, const FrtReader *reader, uint64 candidates)
{
	uint64 small = frt_too_small(scan->sizes, reader, candidates);

	scan->too_small += __builtin_popcountll(small);
	return candidates & ~small;
}

static void
read_groups(FrtScan *scan, FrtReader *reader, const FrtPieceChild *page, bool is_in)
{
	FrtVerdicts groups;
	int g;

	/* An open page may have grown beyond the bounds by which it was judged. */
	if (reader->entries != NULL || is_in)
	{
		uint32 all = frt_reader_groups(reader, &scan->query);

		groups = scan->sieve && reader->entries ? (FrtVerdicts){0, all}
												: (FrtVerdicts){all, 0};
	}
	else
		groups = sift_directory(scan, &reader->leaf.directory, true);

	for_each_bit (g, groups.in | groups.unknown)
	{
		FrtVerdicts entries = {frt_reader_seek(reader, g, &scan->query), 0};

		if (page->head.marks)
			entries.in &= ~scan->window.hidden[page->hidden + g];
		if (entries.in != 0 && scan->sizes != NULL)
			entries.in = large_enough(scan, reader, entries.in);
		if (entries.in != 0 && (groups.unknown >> g & 1))
			entries = frt_sift_group(scan->sieve, reader, entries.in);
		if (entries.in != 0 && scan->tallies)
			entries.in &= ~tally_group(scan, reader, entries.in);
		if ((entries.in | entries.unknown) != 0)
			add_hits(scan, reader, entries);
	}
}

/* Unlock the page first, and read a copy of it. */
static pg_noinline void
read_groups_unlocked(FrtScan *scan, FrtReader *reader, const FrtPieceChild *page,
					 bool is_in)
{
	PGAlignedBlock copy;

	memcpy(copy.data, BufferGetPage(scan->buffer), BLCKSZ);
	LockBuffer(scan->buffer, BUFFER_LOCK_UNLOCK);
	frt_reader_move(reader, copy.data);
	read_groups(scan, reader, page, is_in);
}

static void
read_page(FrtScan *scan, int i)
{
	FrtWindowSearch *search = &scan->window;
	const FrtLayout *layout = &scan->index.layout;
	const FrtPieceChild *page = &search->pages[i];
	FrtReader reader;

	if (unlikely(!frt_scan_read(scan, &page->head, &reader)))
	{
		if (search->retry_depth < 0)
			search->retry_depth = search->stack.depth;
		frt_visit_push(&scan->index, &search->stack, search->visit);
		search->npages = search->next_page = 0;
		search->tally = 0;
		return;
	}
	if (scan->sieve != NULL && scan->sieve->is_slow)
		read_groups_unlocked(scan, &reader, page, search->is_in[i]);
	else
	{
		read_groups(scan, &reader, page, search->is_in[i]);
		LockBuffer(scan->buffer, BUFFER_LOCK_UNLOCK);
	}

	if (frt_repeats_are_expected(&scan->repeats))
		drop_repeats(scan);

	/* Only a later page of this node, or of its siblings, can cause a repeat. */
	if (search->next_page < search->npages || search->retry_depth >= 0)
		frt_repeats_remember(&scan->repeats, layout, scan->entries, search->nhits);
	scan->hit.slot.node = search->visit.pointer;
	scan->hit.slot.page = page->head.pointer;
}

bool
frt_window_next_page(FrtScan *scan)
{
	FrtWindowSearch *search = &scan->window;

	search->nhits = search->next_hit = 0;
	while (search->nhits == 0)
	{
		CHECK_FOR_INTERRUPTS();
		if (search->next_page < search->npages)
			read_page(scan, search->next_page++);
		else if (!next_node(scan))
			break;
	}
	if (!scan->keeps_pins)
		frt_scan_unpin(scan);
	return search->nhits > 0;
}
