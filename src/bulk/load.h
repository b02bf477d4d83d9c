/*
 * load.h
 *	  Writing a tree bottom up from entries in memory.
 */
#ifndef FRT_LOAD_H
#define FRT_LOAD_H

#include "packing/cut.h"
#include "pages/page.h"

/* A finished node, waiting for its parent. */
typedef struct FrtLink
{
	FrtPointer pointer;
	FrtBounds bounds;
	bool outsized;
} FrtLink;

typedef struct FrtLoader
{
	const FrtIndex *index;
	uint32 weight; /* of an entry, as last measured */
	int64 loaded;
	void *node_entries; /* a copy of those being packed */
	Size node_room;
	FrtLink *links;
	Size nlinks;
	Size links_room;
} FrtLoader;

extern void frt_loader_init(FrtLoader *loader, const FrtIndex *index);
extern void frt_loader_link(FrtLoader *loader, const FrtLink *link);

/* Give each entry an item of equal weight; returns a cutter that has measured them. */
extern FrtCutter frt_cutter_for(const FrtIndex *index, const void *entries,
								FrtItem *items, Size count);

/*
 * Write leaves and classification nodes for a region that no other call shares.
 * "items" is workspace, with room for each entry.
 */
extern void frt_load(FrtLoader *loader, const void *entries, FrtItem *items,
					 Size count);

/* Write the inner nodes, and fill in the root. */
extern void frt_load_finish(FrtLoader *loader);

#endif
