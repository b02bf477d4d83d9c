/*
 * pack.h
 *	  Packing entries into full, spatially tight leaves.
 */
#ifndef FRT_PACK_H
#define FRT_PACK_H

#include "codec/leaf.h"
#include "packing/cut.h"

typedef struct FrtPackedLeaf
{
	FrtBounds bounds;
	int count;
	int ngroups;
	int length;
	uint8 *data; /* FRT_LEAF_SCRATCH bytes */
} FrtPackedLeaf;

/* Leaves are tried this many at a time. */
#define FRT_PACK_BATCH 48

typedef struct FrtPacker
{
	FrtCutter cutter;
	int capacity; /* bytes for a leaf */
	void (*emit)(void *arg, const FrtPackedLeaf *leaf);
	void *arg;

	bool outsized; /* for "emit": the leaf's entries dwarf the others */

	/* workspace */
	int nleaves;
	FrtItem *firsts[FRT_PACK_BATCH];
	FrtPackedLeaf leaves[FRT_PACK_BATCH];
	int64 scratch[FRT_PACK_BATCH][FRT_LEAF_SCRATCH / 8 + 1];
} FrtPacker;

/*
 * Emit leaves that hold each item once.  The weights are a first guess, which
 * costs time if it is poor; on return they are as measured.
 */
extern void frt_pack(FrtPacker *packer, FrtItem *items, Size count);

#endif
