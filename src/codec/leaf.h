/*
 * leaf.h
 *	  A packed leaf: up to 32 groups behind a directory of their boxes.
 *
 *	 uint16 ngroups, decimal_groups, unused[2]
 *	 FrtRange frame[naxes]
 *	 uint16 cells[naxes][2][ngroups]
 *	 uint16 kinds[ngroups], counts[ngroups], ends[ngroups]
 *	 the groups; "ends" count from the first
 *	 a dictionary for each string lane (format 2); see dictionary.h
 *
 * A leaf starts 8-byte aligned, and FRT_LEAF_SLACK bytes after it are readable.
 */
#ifndef FRT_LEAF_H
#define FRT_LEAF_H

#include "codec/dictionary.h"
#include "codec/directory.h"
#include "codec/group.h"

#define FRT_LEAF_GROUPS FRT_BLOCK_CELLS
#define FRT_LEAF_ENTRIES (FRT_LEAF_GROUPS * FRT_GROUP_SIZE)
#define FRT_LEAF_SLACK FRT_OVERREAD

/* Room for a leaf while it is written; a group may overshoot a whole page. */
#define FRT_LEAF_SCRATCH                                                               \
	(BLCKSZ + FRT_MAX_GROUP_BYTES(FRT_MAX_LANES, FRT_GROUP_SIZE) + 8)

typedef struct FrtLeaf
{
	FrtDirectory directory;
	int decimal_groups;
	const uint16 *counts;
	const uint16 *ends;
	const uint8 *groups;
	int group_bytes;			 /* with the dictionaries */
	FrtDictionary *dictionaries; /* NULL until a string is asked for */
} FrtLeaf;

/*
 * Encode entries, taken counts[g] at a time, into FRT_LEAF_SCRATCH bytes.
 * Returns the length, and leaves no usable leaf if that is above BLCKSZ.
 */
extern int frt_leaf_encode(const FrtLayout *layout, const FrtEntry *const *entries,
						   const uint16 *counts, int ngroups, uint8 *out,
						   FrtBounds *bounds);

/* These return false on bytes that no encoder wrote. */
extern bool frt_leaf_open(const FrtLayout *layout, const uint8 *data, int length,
						  FrtLeaf *leaf);
extern bool frt_leaf_group(const FrtLayout *layout, const FrtLeaf *leaf, int g,
						   FrtGroup *group);

/*
 * Set the string lanes of the chosen entries of group g, which frt_group_decode() has
 * written to "entries"; those that are not in "lanes" get no string.  The strings do
 * not point into the leaf.  While it stays open, entries that have equal strings share
 * one, so nothing allocated may be freed.
 */
extern bool frt_leaf_strings(const FrtLayout *layout, FrtLeaf *leaf, int g,
							 uint64 chosen, uint64 lanes, FrtAllocator allocate,
							 void *entries);

#endif
