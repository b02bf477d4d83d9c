/*
 * dead.c
 *	  Recording what scans find dead.
 */
#include "postgres.h"

#include "tree/dead.h"

void
frt_mark_found_dead(const FrtIndex *index, const FrtSlot *slots, int count)
{
	for (int first = 0, end; first < count; first = end)
	{
		FrtNode *node =
			frt_node_lock(index, slots[first].node, 1, BUFFER_LOCK_EXCLUSIVE);
		bool changed = false;

		for (end = first;
			 end < count && frt_pointer_equal(slots[end].node, slots[first].node);
			 end++)
		{
			FrtChild *child = node ? frt_node_find(node, slots[end].page) : NULL;
			uint8 marks;

			if (child == NULL)
				continue;
			marks = child->head.marks;
			frt_child_mark(child, FRT_FOUND_DEAD, slots[end].slot / FRT_GROUP_SIZE,
						   UINT64CONST(1) << slots[end].slot % FRT_GROUP_SIZE);
			if (marks == child->head.marks || frt_node_fits(index, node))
				changed = true;
			else
				child->head.marks = marks;
		}
		if (changed)
			frt_node_write(index, node, "marks");
		if (node != NULL)
			frt_node_release(node);
	}
}
