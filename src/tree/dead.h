/*
 * dead.h
 *	  Entries whose rows are dead, ahead of VACUUM.
 */
#ifndef FRT_DEAD_H
#define FRT_DEAD_H

#include "storage/node.h"

typedef struct FrtSlot
{
	FrtPointer node;
	FrtPointer page;
	int slot; /* group * FRT_GROUP_SIZE + bit */
} FrtSlot;

/* Mark slots as found dead, where they still exist and there is room. */
extern void frt_mark_found_dead(const FrtIndex *index, const FrtSlot *slots, int count);

#endif
