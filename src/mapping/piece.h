/*
 * piece.h
 *	  The mapping tree, one piece for each node.
 *
 * A piece is a node boiled down to what a search needs, in one allocation:
 *
 *	 FrtPiece
 *	 for each 32 children: cells[naxes][2][32], kinds[32]	(cache lines)
 *	 FrtPieceChild children[nchildren]
 *	 uint64 hidden[]
 */
#ifndef FRT_PIECE_H
#define FRT_PIECE_H

#include "codec/directory.h"
#include "pages/node.h"

typedef struct FrtPiece
{
	uint64 version; /* of the node's counter when the page was read */
	FrtPointer right;
	uint32 last_split;
	uint32 child_splits;
	uint32 stamp;
	uint16 size; /* bytes */
	uint8 level : 7;
	uint8 is_removed : 1; /* see tree/merge.h */
	uint8 nchildren;
	FrtRange frame[FRT_MAX_AXES];
} FrtPiece;

typedef struct FrtPieceChild
{
	FrtChildHead head; /* "marks" says whether it has hidden slots */
	uint32 hidden;	   /* their offset in the piece */
	float margin;	   /* of its spatial bounds */
} FrtPieceChild;

/* Marks take no more room than in the page, and the rest less. */
typedef union FrtPieceBuffer
{
	FrtPiece piece;
	char bytes[2 * BLCKSZ];
} FrtPieceBuffer;

/* Slots that scans found dead are hidden only with "trust_scans". */
extern void frt_piece_make(const FrtIndex *index, const FrtNode *node, bool trust_scans,
						   FrtPiece *piece);

static inline int
frt_piece_blocks(const FrtPiece *piece)
{
	return (piece->nchildren + FRT_BLOCK_CELLS - 1) / FRT_BLOCK_CELLS;
}

static inline uint16 *
frt_piece_cells(const FrtIndex *index, const FrtPiece *piece, int block)
{
	return (uint16 *) (piece + 1) +
		   (Size) block * (2 * index->layout.naxes + 1) * FRT_BLOCK_CELLS;
}

static inline FrtDirectory
frt_piece_directory(const FrtIndex *index, const FrtPiece *piece, int block)
{
	const uint16 *cells = frt_piece_cells(index, piece, block);

	return (FrtDirectory){
		piece->frame, cells, cells + (Size) 2 * index->layout.naxes * FRT_BLOCK_CELLS,
		FRT_BLOCK_CELLS,
		Min(FRT_BLOCK_CELLS, piece->nchildren - block * FRT_BLOCK_CELLS)};
}

static inline FrtPieceChild *
frt_piece_children(const FrtIndex *index, const FrtPiece *piece)
{
	return (FrtPieceChild *) frt_piece_cells(index, piece, frt_piece_blocks(piece));
}

static inline const uint64 *
frt_piece_hidden(const FrtPiece *piece, const FrtPieceChild *child)
{
	return (const uint64 *) ((const char *) piece + child->hidden);
}

#endif
