/*
 * rows.c
 *	  Converting rows to entries and back.  See columns.c for the lanes.
 */
#include "postgres.h"

#include "layout/rows.h"

/* The kinds of a value, as for column 0.  Every column must have one. */
static inline uint16
make_key(const FrtIndex *index, int i, Datum value, bool isnull, int64 *lanes)
{
	const FrtClass *class = index->attributes[i].class;
	uint16 kinds = isnull ? FRT_NULL(0) : class->make_key(index, i, value, lanes);

	for (int column = 1; column <= class->noptional; column++)
	{
		if (!(kinds & FRT_NORMAL(column)))
			kinds |= FRT_EMPTY(column);
	}
	return kinds;
}

void
frt_entry_make(const FrtIndex *index, ItemPointer tid, const Datum *values,
			   const bool *isnull, FrtEntry *entry)
{
	TupleDesc descriptor = RelationGetDescr(index->rel);

	*entry =
		(FrtEntry){ItemPointerGetBlockNumber(tid), ItemPointerGetOffsetNumber(tid), 0};
	memset(entry->lanes, 0, index->layout.nlanes * sizeof(int64));

	for (int i = 0; i < descriptor->natts; i++)
	{
		const FrtAttribute *attribute = &index->attributes[i];
		int64 *lanes = entry->lanes + attribute->lane;

		if (attribute->class != NULL)
			entry->kinds |= FRT_KINDS_IN(
				attribute->column, make_key(index, i, values[i], isnull[i], lanes));
		else if (isnull[i])
			entry->lanes[index->layout.nlanes - 1] |= INT64CONST(1) << i;
		else if (TupleDescAttr(descriptor, i)->attbyval)
			lanes[0] = (int64) values[i];
		else
			memcpy(lanes, DatumGetPointer(values[i]),
				   TupleDescAttr(descriptor, i)->attlen);
	}
}

void
frt_entry_values(const FrtIndex *index, const FrtEntry *entry, Datum *values,
				 bool *isnull, FrtRowSpace *space)
{
	TupleDesc descriptor = RelationGetDescr(index->rel);

	for (int i = 0; i < descriptor->natts; i++)
	{
		const FrtAttribute *attribute = &index->attributes[i];
		const int64 *lanes = entry->lanes + attribute->lane;

		if (attribute->class == NULL)
		{
			isnull[i] = entry->lanes[index->layout.nlanes - 1] >> i & 1;
			values[i] = TupleDescAttr(descriptor, i)->attbyval ? (Datum) lanes[0]
															   : PointerGetDatum(lanes);
			continue;
		}
		isnull[i] = attribute->class->make_value == NULL ||
					(entry->kinds & FRT_NULL(attribute->column));
		values[i] =
			isnull[i] ? (Datum) 0
					  : attribute->class->make_value(index->rel->rd_opcintype[i], lanes,
													 space->words + attribute->lane);
	}
}
