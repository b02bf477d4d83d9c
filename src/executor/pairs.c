/*
 * pairs.c
 *	  Judging a row's line or polygon against the argument.  See pairs.h.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "executor/pairs.h"
#include "opclass/postgis_stored.h"
#include "shape/edge_tree.h"
#include "utils/memutils.h"

/* A loose geometry gets no tree: PostGIS answers for it partly by its stored box. */
static void
make_side(FrtPairSide *side, MemoryContext parent, FmgrInfo *as_binary, Datum stored)
{
	Datum geometry = PointerGetDatum(PG_DETOAST_DATUM(stored));

	side->is_made = false;
	side->tree = NULL;
	if (side->host.arg == NULL)
		side->host = frt_shape_host(
			AllocSetContextCreate(parent, "frtree edges", ALLOCSET_DEFAULT_SIZES), 0);
	MemoryContextReset(side->host.arg);
	side->srid = frt_srid_of(geometry);
	if (!frt_check_box(geometry, 2).is_loose)
	{
		bytea *binary = DatumGetByteaPP(FunctionCall1(as_binary, geometry));
		Size length = VARSIZE_ANY_EXHDR(binary);
		uint8 *wkb = side->host.allocate(side->host.arg, length);

		memcpy(wkb, VARDATA_ANY(binary), length);
		side->tree = frt_edge_tree_from_wkb(&side->host, wkb, length);
	}
	side->is_made = true;
}

FrtVerdict
frt_pairs_judge(FrtPairs *pairs, FmgrInfo *as_binary, FrtTopology topology,
				HeapTuple row, Datum geometry, Datum argument)
{
	TransactionId xmin =
		row != NULL ? HeapTupleHeaderGetRawXmin(row->t_data) : InvalidTransactionId;

	if (!pairs->argument.is_made)
		make_side(&pairs->argument, pairs->context, as_binary, argument);
	if (pairs->argument.tree == NULL)
		return FRT_UNKNOWN;

	/* Within one scan of a table, no two rows share a TID and an xmin. */
	if (row == NULL || !pairs->row.is_made || pairs->xmin != xmin ||
		!ItemPointerEquals(&pairs->tid, &row->t_self))
	{
		make_side(&pairs->row, pairs->context, as_binary, geometry);
		if (row != NULL)
			pairs->tid = row->t_self;
		pairs->xmin = xmin;
	}
	if (pairs->row.tree == NULL || pairs->row.srid != pairs->argument.srid)
		return FRT_UNKNOWN;
	return frt_pair_judge(pairs->row.tree, pairs->argument.tree, topology);
}
