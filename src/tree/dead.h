/*
 * dead.h
 *	  Marking the slots of entries whose rows are dead.
 */
#ifndef FRT_DEAD_H
#define FRT_DEAD_H

#include "access/genam.h"
#include "pages/node.h"

typedef struct FrtSlot
{
	FrtPointer node;
	FrtPointer page;
	int slot; /* group * FRT_GROUP_SIZE + bit */
} FrtSlot;

/* Mark slots as found dead, where they still exist, there is room and it is cheap. */
extern void frt_mark_found_dead(const FrtIndex *index, const FrtSlot *slots, int count);

/* Returns how many slots it marked; the caller writes the locked node. */
extern int frt_mark_deleted(const FrtIndex *index, FrtNode *node,
							IndexBulkDeleteCallback is_dead, void *arg);

#endif
