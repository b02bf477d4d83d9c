/*
 * walk.h
 *	  Visiting each node once, while others split and remove nodes.
 *
 * Entries move only within a node, or to a new right sibling.  A node that is
 * unlinked or merged keeps its right link and its children until no snapshot can
 * lead to it; see merge.h.
 */
#ifndef FRT_WALK_H
#define FRT_WALK_H

#include "pages/node.h"

typedef struct FrtVisit
{
	FrtPointer pointer;
	uint32 splits_seen; /* later splits have siblings that the visitor missed */
	int level;
} FrtVisit;

#define FRT_ROOT_VISIT ((FrtVisit){FRT_ROOT, PG_UINT32_MAX, FRT_ANY_LEVEL})

/* Depth first, it holds one node's children a level; wide trees are shallow. */
typedef struct FrtVisitStack
{
	int depth;
	FrtVisit visits[8 * FRT_MAX_CHILDREN];
} FrtVisitStack;

static inline void
frt_visit_push(const FrtIndex *index, FrtVisitStack *stack, FrtVisit visit)
{
	if (unlikely(stack->depth >= (int) lengthof(stack->visits)))
		frt_corrupt(index, visit.pointer.block, "The tree is too deep for its width.");
	stack->visits[stack->depth++] = visit;
}

/* If the node has split unseen, account for that and return its sibling. */
static inline bool
frt_visit_sibling(FrtVisit *visit, FrtPointer right, uint32 last_split,
				  FrtVisit *sibling)
{
	if (last_split <= visit->splits_seen)
		return false;
	*sibling = (FrtVisit){right, visit->splits_seen, visit->level};
	visit->splits_seen = last_split;
	return true;
}

/* Count a visit; more visits than pages mean that pointers form a cycle. */
extern void frt_visit_count(const FrtIndex *index, const FrtVisit *visit,
							uint64 *count);
extern void frt_visit_lost(const FrtIndex *index, const FrtVisit *visit)
	__attribute__((noreturn));

/*
 * The callback gets each node locked: a classification node in "mode", others
 * shared.  If it returns true, the node is reshaped once it is unlocked.
 *
 * A shared walk meets each entry once, perhaps in a classification node that has been
 * merged since.
 * An exclusive walk passes over such a node, as nothing may change it.  So it meets
 * each entry only if no merge runs beside it, as in VACUUM or a concurrent build.
 */
typedef bool (*FrtNodeCallback)(const FrtIndex *index, FrtNode *node, void *arg);

extern void frt_walk(const FrtIndex *index, int mode, FrtNodeCallback callback,
					 void *arg);

/*
 * A page's lock stalls writers and holds off a cancel, so nothing that may sort,
 * spill or read the table belongs under it.  In this walk "copy" gets each node
 * locked shared, and then "use" gets the same node with no lock held.
 */
typedef void (*FrtNodeReader)(const FrtIndex *index, FrtNode *node, void *arg);

extern void frt_walk_copying(const FrtIndex *index, FrtNodeReader copy,
							 FrtNodeReader use, void *arg);

#endif
