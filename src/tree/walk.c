/*
 * walk.c
 *	  The traversal that VACUUM and the inspection functions share.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "pages/standby.h"
#include "tree/reshape.h"
#include "tree/walk.h"

void
frt_visit_count(const FrtIndex *index, const FrtVisit *visit, uint64 *count)
{
	if (++*count % 4096 == 0 &&
		*count > (uint64) 2 * RelationGetNumberOfBlocks(index->rel))
		frt_corrupt(index, visit->pointer.block,
					"Pointers between nodes form a cycle.");
}

void
frt_visit_lost(const FrtIndex *index, const FrtVisit *visit)
{
	/* Generic WAL cannot raise the recovery conflict itself. */
	if (frt_is_standby_statement())
		ereport(
			ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
			errmsg("canceling statement due to conflict with recovery"),
			errdetail("Block %u of index \"%s\" was reused during the scan.",
					  visit->pointer.block, RelationGetRelationName(index->rel)),
			errhint(
				"Retry, or turn on hot_standby_feedback. If the error persists, REINDEX."));
	frt_corrupt(index, visit->pointer.block, "The page is not the expected node.");
}

typedef struct Walk
{
	uint64 count;
	FrtVisitStack stack;
} Walk;

static Walk *
begin_walk(const FrtIndex *index)
{
	Walk *walk = palloc(sizeof(Walk));

	walk->count = 0;
	walk->stack.depth = 0;
	frt_visit_push(index, &walk->stack, FRT_ROOT_VISIT);
	return walk;
}

/* Lock the next node that the walk is to be shown, or end the walk. */
static FrtNode *
next_node(const FrtIndex *index, Walk *walk, int mode)
{
	FrtVisitStack *stack = &walk->stack;

	while (stack->depth > 0)
	{
		FrtVisit visit = stack->visits[--stack->depth];
		FrtVisit sibling;
		FrtNode *node;

		/* Checks for interrupts, and sleeps only in a throttled VACUUM. */
		frt_vacuum_delay();
		frt_visit_count(index, &visit, &walk->count);
		node = frt_node_lock(index, visit.pointer, visit.level,
							 visit.level == 1 ? mode : BUFFER_LOCK_SHARE);
		if (node == NULL)
			frt_visit_lost(index, &visit);

		if (frt_visit_sibling(&visit, node->head.right, node->head.last_split,
							  &sibling))
			frt_visit_push(index, stack, sibling);
		for (int i = node->head.nchildren - 1; i >= 0 && node->head.level > 1; i--)
			frt_visit_push(index, stack,
						   (FrtVisit){node->children[i].head.pointer,
									  node->head.child_splits, node->head.level - 1});
		if (node->head.removed_at == 0 ||
			(mode == BUFFER_LOCK_SHARE && visit.level == 1 && node->head.nchildren > 0))
			return node;
		frt_node_release(node);
	}
	pfree(walk);
	return NULL;
}

void
frt_walk(const FrtIndex *index, int mode, FrtNodeCallback callback, void *arg)
{
	Walk *walk = begin_walk(index);
	FrtNode *node;

	while ((node = next_node(index, walk, mode)) != NULL)
	{
		FrtPointer pointer = node->pointer;
		bool reshape = callback(index, node, arg);

		frt_node_release(node);
		if (reshape)
			frt_reshape(index, pointer);
	}
}

void
frt_walk_copying(const FrtIndex *index, FrtNodeReader copy, FrtNodeReader use,
				 void *arg)
{
	Walk *walk = begin_walk(index);
	FrtNode *node;

	while ((node = next_node(index, walk, BUFFER_LOCK_SHARE)) != NULL)
	{
		copy(index, node, arg);
		frt_node_unlock(node);
		use(index, node, arg);
		frt_node_release(node);
	}
}
