/*
 * dead.c
 *	  Marking what scans find dead, and what VACUUM deletes.
 */
#include "postgres.h"

#include "pages/reader.h"
#include "tree/dead.h"

#define BUCKETS 2048

/* A hint is not worth more WAL than this for each entry. */
#define MAX_HINT_BYTES 512

/* An entry that VACUUM is to be asked about. */
typedef struct Candidate
{
	BlockNumber block;
	OffsetNumber offset;
	uint8 child;
	uint16 slot;
} Candidate;

static inline void
mark_slot(FrtChild *child, FrtMark mark, int slot)
{
	if (!(child->head.marks & (1 << mark)))
		memset(child->marks[mark], 0, sizeof(child->marks[mark]));
	child->head.marks |= 1 << mark;
	child->marks[mark][slot / FRT_GROUP_SIZE] |= UINT64CONST(1)
												 << slot % FRT_GROUP_SIZE;
}

/* A child's first mark of a kind moves the marks of those after it, which logs them. */
static int
bytes_moved(const FrtNode *node, const FrtChild *child)
{
	int bytes = 0;

	while (++child < node->children + node->head.nchildren)
		bytes += __builtin_popcount(child->head.marks) * child->head.ngroups *
				 (int) sizeof(uint64);
	return bytes;
}

/* The slots are of this locked node.  Returns whether any was marked. */
static bool
mark_in_node(const FrtIndex *index, FrtNode *node, const FrtSlot *slots, int count)
{
	bool changed = false;

	for (int i = 0; i < count; i++)
	{
		FrtChild *child = frt_node_find(node, slots[i].page);
		uint8 marks;

		if (child == NULL)
			continue;
		marks = child->head.marks;
		mark_slot(child, FRT_FOUND_DEAD, slots[i].slot);
		if (marks == child->head.marks ||
			(frt_node_fits(index, node) &&
			 bytes_moved(node, child) <= count * MAX_HINT_BYTES))
			changed = true;
		else
			child->head.marks = marks;
	}
	return changed;
}

void
frt_mark_found_dead(const FrtIndex *index, const FrtSlot *slots, int count)
{
	for (int first = 0, end = 0; first < count; first = end)
	{
		FrtNode *node =
			frt_node_lock(index, slots[first].node, 1, BUFFER_LOCK_EXCLUSIVE);

		while (end < count && frt_pointer_equal(slots[end].node, slots[first].node))
			end++;
		if (node == NULL)
			continue;
		if (mark_in_node(index, node, slots + first, end - first))
			frt_node_write(index, node, "marks");
		frt_node_release(node);
	}
}

static int
list_candidates(const FrtIndex *index, const FrtNode *node, int i, Candidate *out)
{
	const FrtChild *child = &node->children[i];
	FrtGroupBuffer group;
	FrtReader reader;
	int count = 0;

	frt_reader_lock(&reader, index, child);
	for (int g = 0; g < reader.ngroups; g++)
	{
		uint64 live =
			frt_reader_seek(&reader, g, NULL) & ~frt_child_marks(child, FRT_DELETED, g);
		int next = 0;
		int slot;

		frt_reader_decode(&reader, live, false, &group);
		for_each_bit (slot, live)
		{
			const FrtEntry *entry = frt_entry_at(&index->layout, &group, next++);

			out[count++] =
				(Candidate){entry->block, entry->offset, i, g * FRT_GROUP_SIZE + slot};
		}
	}
	UnlockReleaseBuffer(reader.buffer);
	return count;
}

/* VACUUM finds TIDs twice as fast if they come roughly in order. */
static void
sort_roughly(const Candidate *candidates, int count, Candidate *out)
{
	int starts[BUCKETS + 1] = {0};
	BlockNumber last = 0;
	int shift = 0;

	for (int i = 0; i < count; i++)
		last = Max(last, candidates[i].block);
	while (last >> shift >= BUCKETS)
		shift++;
	for (int i = 0; i < count; i++)
		starts[(candidates[i].block >> shift) + 1]++;
	for (int b = 1; b < BUCKETS; b++)
		starts[b] += starts[b - 1];
	for (int i = 0; i < count; i++)
		out[starts[candidates[i].block >> shift]++] = candidates[i];
}

int
frt_mark_deleted(const FrtIndex *index, FrtNode *node, IndexBulkDeleteCallback is_dead,
				 void *arg)
{
	Size room = frt_node_slots(node);
	Candidate *candidates = palloc(2 * room * sizeof(Candidate));
	Candidate *sorted = candidates + room;
	int count = 0;
	int marked = 0;

	for (int i = 0; i < node->head.nchildren; i++)
		count += list_candidates(index, node, i, candidates + count);
	sort_roughly(candidates, count, sorted);

	for (int i = 0; i < count; i++)
	{
		FrtChild *child = &node->children[sorted[i].child];
		ItemPointerData tid;

		ItemPointerSet(&tid, sorted[i].block, sorted[i].offset);
		if (!is_dead(&tid, arg))
			continue;
		mark_slot(child, FRT_DELETED, sorted[i].slot);
		marked++;

		/* What scans found dead is being deleted, as a rule. */
		child->head.marks &= ~(1 << FRT_FOUND_DEAD);
	}
	pfree(candidates);
	return marked;
}
