/*
 * route.c
 *	  Choosing the classification node for a new entry.
 */
#include "postgres.h"

#include "mapping/cache.h"
#include "packing/cut.h"
#include "tree/route.h"

/* An entry is outsized for a node if its margin is above this share of the node's. */
#define OUTSIZED_SHARE 0.25

/* The smallest child that seems to cover the entry; cells are approximate. */
static const FrtPieceChild *
covering_child(const FrtIndex *index, const FrtPiece *piece, const FrtBounds *bounds)
{
	const FrtPieceChild *best = NULL;

	for (int block = 0; block < frt_piece_blocks(piece); block++)
	{
		FrtDirectory directory = frt_piece_directory(index, piece, block);
		uint32 covering = (uint32) frt_low_bits(directory.count);
		int i;

		for (int a = 0; a < index->layout.naxes; a++)
		{
			if (frt_axis_is_normal(&index->layout.axes[a], bounds->kinds))
				covering &= frt_directory_match(&directory, a, bounds->axes[a].min,
												bounds->axes[a].max);
		}
		for_each_bit (i, covering)
		{
			const FrtPieceChild *child =
				&frt_piece_children(index, piece)[block * FRT_BLOCK_CELLS + i];

			if ((bounds->kinds & ~directory.kinds[i]) == 0 && !child->head.outsized &&
				(best == NULL || child->margin < best->margin))
				best = child;
		}
	}
	return best;
}

bool
frt_look_up_node(const FrtIndex *index, const FrtBounds *bounds, FrtPointer *pointer)
{
	FrtCacheCounts counts = {0};
	double margin = frt_plane_margin(&index->layout, bounds);
	int level = FRT_ANY_LEVEL;

	*pointer = FRT_ROOT;
	while (level != 1)
	{
		const FrtPiece *piece = frt_cache_piece(index, *pointer, level, &counts);
		const FrtPieceChild *child =
			piece ? covering_child(index, piece, bounds) : NULL;

		if (child == NULL || margin > OUTSIZED_SHARE * child->margin)
			return false;
		*pointer = child->head.pointer;
		level = piece->level - 1;
	}
	return true;
}

FrtChild *
frt_choose_child(const FrtIndex *index, FrtNode *node, const FrtBounds *bounds,
				 const double *units)
{
	const FrtLayout *layout = &index->layout;
	FrtChild *best[2] = {NULL, NULL};
	double costs[2] = {0, 0};

	for (int i = 0; i < node->head.nchildren; i++)
	{
		FrtChild *child = &node->children[i];
		FrtBounds grown = child->bounds;
		double margin = frt_margin(layout, units, &grown);
		bool outsized = child->head.outsized;
		double cost;

		frt_bounds_merge(layout, &grown, bounds);
		cost = frt_margin(layout, units, &grown) - margin;

		/* The ground gained is about the growth times the child's size. */
		cost = cost * (margin + cost) + margin * margin / 1024;

		/* Keep kinds apart; but a loose key has a place, like the keys about it. */
		if ((grown.kinds ^ child->bounds.kinds) & ~FRT_LOOSE)
			cost += layout->naxes * layout->naxes;
		if (best[outsized] == NULL || cost < costs[outsized])
		{
			best[outsized] = child;
			costs[outsized] = cost;
		}
	}
	if (best[false] == NULL && best[true] == NULL)
		frt_corrupt(index, node->pointer.block, "An inner node has no children.");
	if (best[true] != NULL &&
		(best[false] == NULL ||
		 frt_margin(layout, units, bounds) >
			 OUTSIZED_SHARE * frt_margin(layout, units, &best[false]->bounds)))
		return best[true];
	return best[false];
}
