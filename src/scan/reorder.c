/*
 * reorder.c
 *	  Holding rows back until their turn.  See reorder.h.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "layout/columns.h"
#include "layout/included.h"
#include "lib/pairingheap.h"
#include "scan/reorder.h"
#include "utils/memutils.h"

/* A rank is a distance's ordinal.  Infinity is followed by NaN, then NULL. */
#define RANK_NULL PG_INT64_MAX
#define RANK_NAN (RANK_NULL - 1)

typedef struct Row
{
	pairingheap_node link;
	int64 rank;
	bool recheck;
	HeapTupleData tuple; /* its t_self is the entry's TID; its bytes follow */
} Row;

struct FrtReorder
{
	AttrNumber attribute; /* the included copy of the key's column */
	FmgrInfo distance;	  /* a scan key's would lose its cache at each rescan */
	MemoryContext rows;
	pairingheap queue;
	Row *taken;	 /* the executor is still reading it */
	int64 bound; /* no row that is yet to be added has a lower rank */
	bool is_finished;
};

static int64
rank_of(Datum distance, bool isnull)
{
	if (isnull)
		return RANK_NULL;
	return isnan(DatumGetFloat8(distance))
			   ? RANK_NAN
			   : frt_ordinal(DatumGetFloat8(distance) + 0.0);
}

/* The heap puts the greatest first.  Ties come in the table's order. */
static int
compare_rows(const pairingheap_node *left, const pairingheap_node *right, void *unused)
{
	Row *a = (Row *) left;
	Row *b = (Row *) right;

	if (a->rank != b->rank)
		return a->rank < b->rank ? 1 : -1;
	return ItemPointerCompare(&b->tuple.t_self, &a->tuple.t_self);
}

FrtReorder *
frt_reorder_create(IndexScanDesc desc, MemoryContext context)
{
	ScanKey key = desc->orderByData;
	FrtReorder *reorder;
	int copy;

	/* The planner gives a lossy class no more than one distance. */
	if (desc->numberOfOrderBys != 1)
		return NULL;
	copy = frt_included_copy(desc->indexRelation, key->sk_attno - 1);
	if (copy < 0 || frt_column_class(desc->indexRelation, key->sk_attno)->make_value)
		return NULL;

	reorder = MemoryContextAlloc(context, sizeof(FrtReorder));
	reorder->attribute = copy + 1;
	fmgr_info_copy(&reorder->distance, &key->sk_func, context);
	reorder->rows =
		AllocSetContextCreate(context, "frtree reorder", ALLOCSET_DEFAULT_SIZES);
	return reorder;
}

void
frt_reorder_reset(FrtReorder *reorder)
{
	MemoryContextReset(reorder->rows);
	reorder->queue = (pairingheap){compare_rows};
	reorder->taken = NULL;
	reorder->bound = PG_INT64_MIN;
	reorder->is_finished = false;
}

/* The operator's garbage goes with the tuple's memory. */
static int64
measure(FrtReorder *reorder, IndexScanDesc desc)
{
	LOCAL_FCINFO(call, 2);
	ScanKey key = desc->orderByData;
	MemoryContext outer;
	Datum distance;

	InitFunctionCallInfoData(*call, &reorder->distance, 2, key->sk_collation, NULL,
							 NULL);
	call->args[0].value = heap_getattr(desc->xs_hitup, reorder->attribute,
									   desc->xs_hitupdesc, &call->args[0].isnull);
	call->args[1] = (NullableDatum){key->sk_argument, key->sk_flags & SK_ISNULL};
	if (call->args[0].isnull || call->args[1].isnull)
		return RANK_NULL;

	outer = MemoryContextSwitchTo(GetMemoryChunkContext(desc->xs_hitup));
	distance = FunctionCallInvoke(call);
	MemoryContextSwitchTo(outer);
	return rank_of(distance, call->isnull);
}

void
frt_reorder_add(FrtReorder *reorder, IndexScanDesc desc)
{
	HeapTuple tuple = desc->xs_hitup;
	Row *row = MemoryContextAlloc(reorder->rows, MAXALIGN(sizeof(Row)) + tuple->t_len);

	reorder->bound = rank_of(desc->xs_orderbyvals[0], desc->xs_orderbynulls[0]);
	row->rank = measure(reorder, desc);
	if (row->rank < reorder->bound)
		elog(ERROR, "index \"%s\" has a key that lies beyond its row",
			 RelationGetRelationName(desc->indexRelation));

	row->recheck = desc->xs_recheck;
	row->tuple = *tuple;
	row->tuple.t_self = desc->xs_heaptid;
	row->tuple.t_data =
		memcpy((char *) row + MAXALIGN(sizeof(Row)), tuple->t_data, tuple->t_len);
	pairingheap_add(&reorder->queue, &row->link);
}

void
frt_reorder_finish(FrtReorder *reorder)
{
	reorder->is_finished = true;
	reorder->bound = RANK_NULL;
}

bool
frt_reorder_is_finished(const FrtReorder *reorder)
{
	return reorder->is_finished;
}

bool
frt_reorder_take(FrtReorder *reorder, IndexScanDesc desc)
{
	if (pairingheap_is_empty(&reorder->queue) ||
		((Row *) pairingheap_first(&reorder->queue))->rank > reorder->bound)
		return false;
	if (reorder->taken != NULL)
		pfree(reorder->taken);
	reorder->taken = (Row *) pairingheap_remove_first(&reorder->queue);

	desc->xs_heaptid = reorder->taken->tuple.t_self;
	desc->xs_hitup = &reorder->taken->tuple;
	desc->xs_recheck = reorder->taken->recheck;
	desc->xs_recheckorderby = false;
	return true;
}
