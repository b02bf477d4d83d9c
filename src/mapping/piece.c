/*
 * piece.c
 *	  Deriving a piece of the mapping tree from its node.
 */
#include "postgres.h"

#include <float.h>

#include "mapping/piece.h"
#include "packing/cut.h"

void
frt_piece_make(const FrtIndex *index, const FrtNode *node, bool trust_scans,
			   FrtPiece *piece)
{
	const FrtLayout *layout = &index->layout;
	FrtPieceChild *children;
	uint64 *hidden;

	*piece = (FrtPiece){.right = node->head.right,
						.last_split = node->head.last_split,
						.child_splits = node->head.child_splits,
						.stamp = node->pointer.stamp,
						.level = node->head.level,
						.is_removed = node->head.removed_at != 0,
						.nchildren = node->head.nchildren};
	memcpy(piece->frame, node->bounds.axes, sizeof(piece->frame));
	children = frt_piece_children(index, piece);
	hidden = (uint64 *) (children + piece->nchildren);
	memset(piece + 1, 0, (char *) children - (char *) (piece + 1));

	for (int i = 0; i < piece->nchildren; i++)
	{
		const FrtChild *child = &node->children[i];
		uint16 *cells = frt_piece_cells(index, piece, i / FRT_BLOCK_CELLS);
		double margin = frt_plane_margin(layout, &child->bounds);

		frt_directory_store(layout->naxes, piece->frame, cells, FRT_BLOCK_CELLS,
							i % FRT_BLOCK_CELLS, &child->bounds);
		cells[2 * layout->naxes * FRT_BLOCK_CELLS + i % FRT_BLOCK_CELLS] =
			child->bounds.kinds;
		children[i] = (FrtPieceChild){child->head, (char *) hidden - (char *) piece,
									  (float) Min(margin, FLT_MAX)};
		for (int g = 0; child->head.marks && g < child->head.ngroups; g++)
			*hidden++ = frt_child_marks(child, FRT_DELETED, g) |
						(trust_scans ? frt_child_marks(child, FRT_FOUND_DEAD, g) : 0);
	}
	Assert((char *) hidden - (char *) piece <=
		   Min(sizeof(FrtPieceBuffer), PG_UINT16_MAX));
	piece->size = (char *) hidden - (char *) piece;
}
