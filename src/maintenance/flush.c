/*
 * flush.c
 *	  frtree_flush(): applying every buffer.
 */
#include "postgres.h"

#include "inspect/access.h"
#include "pages/reader.h"
#include "tree/reshape.h"
#include "tree/rewrite.h"
#include "tree/walk.h"

typedef struct Flush
{
	Relation heap;
	int64 applied;
	FrtPointer too_full; /* a node that must split first */
} Flush;

static bool
flush_node(const FrtIndex *index, FrtNode *node, void *arg)
{
	Flush *flush = arg;
	FrtCensus census;

	if (node->head.level > 1)
		return false;
	census = frt_node_census(index, node);
	if (census.deletes == 0 && frt_node_count(node, FRT_LEAF) == node->head.nchildren)
		return false;
	if (frt_flush(index, flush->heap, node))
		flush->applied += census.buffered + census.deletes;
	else if (node->head.nchildren > 1)
		flush->too_full = node->pointer;
	return true;
}

PG_FUNCTION_INFO_V1(frtree_flush);

Datum
frtree_flush(PG_FUNCTION_ARGS)
{
	FrtIndex index;
	Flush flush = {.heap = frt_open_for(PG_GETARG_OID(0), FRT_TO_MAINTAIN, &index)};

	for (;;)
	{
		flush.too_full.block = InvalidBlockNumber;
		frt_walk(&index, BUFFER_LOCK_EXCLUSIVE, flush_node, &flush);
		if (!BlockNumberIsValid(flush.too_full.block))
			break;
		frt_force_split(&index, flush.too_full);
	}
	frt_close(flush.heap, &index);
	PG_RETURN_INT64(flush.applied);
}
