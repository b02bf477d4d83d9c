/*
 * cache.c
 *	  Finding a node's piece: in this backend, in the shared store or in its page.
 *
 * A piece is good for as long as its node's version counter stands still.  WAL
 * replay advances no counters, so a standby reads nodes from their pages.  So does
 * a standby's snapshot after a promotion, as cached pieces hide what scans found dead.
 */
#include "postgres.h"

#include "access/xlog.h"
#include "mapping/cache.h"
#include "mapping/kept_shapes.h"
#include "pages/standby.h"
#include "pages/versions.h"
#include "miscadmin.h"

/* The last piece of some kind that this backend used. */
typedef struct PrivatePiece
{
	FrtPieceBuffer buffer pg_attribute_aligned(64);
	FrtCacheKey key; /* zero unless the version counter vouches for the piece */
} PrivatePiece;

bool frt_cache_enabled = true;

static PrivatePiece last_root;
static PrivatePiece last_other;

static FrtCacheKey
make_key(const FrtIndex *index, BlockNumber block)
{
	return (FrtCacheKey){index->incarnation, MyDatabaseId,
						 frt_storage_tablespace(index->rel),
						 frt_storage_number(index->rel), block};
}

static bool
is_usable(const FrtIndex *index)
{
	return frt_cache_enabled && !RelationUsesLocalBuffers(index->rel) &&
		   frt_store_attach();
}

/* The counter is read under the node's lock, so that it dates what was read. */
static bool
load(const FrtIndex *index, FrtPointer pointer, int level, bool trust_scans,
	 pg_atomic_uint64 *version, FrtPiece *piece)
{
	FrtNode *node = level == FRT_ANY_LEVEL
						? frt_node_lock_root(index, BUFFER_LOCK_SHARE)
						: frt_node_lock(index, pointer, level, BUFFER_LOCK_SHARE);

	if (node == NULL)
		return false;
	frt_piece_make(index, node, trust_scans, piece);

	/* A piece that others will use hides what scans found dead. */
	Assert(version == NULL || trust_scans);
	if (version != NULL)
		piece->version = pg_atomic_read_u64(version);
	frt_node_release(node);
	return true;
}

static inline bool
is_current(const FrtPiece *piece, FrtPointer pointer, int level, uint64 version)
{
	return piece->version == version && piece->stamp == pointer.stamp &&
		   (level == FRT_ANY_LEVEL || piece->level == level);
}

const FrtPiece *
frt_cache_piece(const FrtIndex *index, FrtPointer pointer, int level,
				FrtCacheCounts *counts)
{
	PrivatePiece *private = level == FRT_ANY_LEVEL ? &last_root : &last_other;
	FrtPiece *piece = &private->buffer.piece;
	FrtCacheKey key = make_key(index, pointer.block);
	pg_atomic_uint64 *slot = NULL;

	if (is_usable(index))
	{
		uint64 version;

		/* Replay advances no counters, so nothing here may be dated in recovery. */
		Assert(!RecoveryInProgress());

		/* What the caller did before, such as a predicate lock, comes first. */
		pg_memory_barrier();
		slot = frt_version_slot(index, pointer.block);
		version = pg_atomic_read_u64(slot);
		if ((memcmp(&private->key, &key, sizeof(key)) == 0 &&
			 is_current(piece, pointer, level, version)) ||
			(frt_store_get(&key, piece) && is_current(piece, pointer, level, version)))
		{
			private->key = key;
			counts->hits++;
			return piece;
		}
		counts->misses++;
	}

	memset(&private->key, 0, sizeof(FrtCacheKey));
	if (!load(index, pointer, level, true, slot, piece))
		return NULL;

	if (slot != NULL)
	{
		private->key = key;
		frt_store_put(&key, piece);
		frt_kept_yield();
	}
	return piece;
}

const FrtPiece *
frt_snapshot_piece(const FrtIndex *index, Snapshot snapshot, FrtPointer pointer,
				   int level, FrtCacheCounts *counts)
{
	if (likely(!frt_is_standby_snapshot(snapshot)))
		return frt_cache_piece(index, pointer, level, counts);
	memset(&last_other.key, 0, sizeof(FrtCacheKey));
	return frt_uncached_piece(index, snapshot, pointer, level,
							  &last_other.buffer.piece);
}

const FrtPiece *
frt_uncached_piece(const FrtIndex *index, Snapshot snapshot, FrtPointer pointer,
				   int level, FrtPiece *piece)
{
	return load(index, pointer, level, !frt_is_standby_snapshot(snapshot), NULL, piece)
			   ? piece
			   : NULL;
}

void
frt_cache_report(const FrtIndex *index, FrtCacheCounts counts)
{
	FrtCacheKey key = make_key(index, FRT_ROOT.block);

	if (counts.hits + counts.misses > 0 && is_usable(index))
		frt_store_count(&key, counts);
}
