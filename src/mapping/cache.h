/*
 * cache.h
 *	  Getting the current piece for a node.
 */
#ifndef FRT_CACHE_H
#define FRT_CACHE_H

#include "mapping/store.h"
#include "utils/snapshot.h"

extern bool frt_cache_enabled;

/*
 * The current piece for a node, from the cache or else from its page; NULL if
 * that page has been put to another use.  The piece is private, and valid until
 * the next call.  The caller holds no lightweight lock, and is a writer.
 */
extern const FrtPiece *frt_cache_piece(const FrtIndex *index, FrtPointer pointer,
									   int level, FrtCacheCounts *counts);

/* The same for a reader: the piece hides no entry that the snapshot may need. */
extern const FrtPiece *frt_snapshot_piece(const FrtIndex *index, Snapshot snapshot,
										  FrtPointer pointer, int level,
										  FrtCacheCounts *counts);

/* The same from the page alone, into an FrtPieceBuffer.  Locks may be held. */
extern const FrtPiece *frt_uncached_piece(const FrtIndex *index, Snapshot snapshot,
										  FrtPointer pointer, int level,
										  FrtPiece *piece);

/* Add to the index's totals. */
extern void frt_cache_report(const FrtIndex *index, FrtCacheCounts counts);

#endif
