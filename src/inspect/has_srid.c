/*
 * has_srid.c
 *	  frtree_has_srid(): what an index knows of its rows' SRID.
 */
#include "postgres.h"

#include "inspect/access.h"
#include "record/record.h"

PG_FUNCTION_INFO_V1(frtree_has_srid);

Datum
frtree_has_srid(PG_FUNCTION_ARGS)
{
	FrtIndex index;
	Relation heap = frt_open_for(PG_GETARG_OID(0), FRT_TO_READ_KEYS, &index);
	bool certain = frt_rows_have_srid(&index, PG_GETARG_INT32(1));

	frt_close(heap, &index);
	PG_RETURN_BOOL(certain);
}
