/*
 * rows.c
 *	  Converting rows to entries and back.  See columns.c for the lanes.
 */
#include "postgres.h"

#include "layout/included.h"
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
	const FrtLayout *layout = &index->layout;

	*entry =
		(FrtEntry){ItemPointerGetBlockNumber(tid), ItemPointerGetOffsetNumber(tid), 0};
	memset(entry->lanes, 0, layout->nlanes * sizeof(int64));

	for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(index->rel); i++)
	{
		const FrtAttribute *attribute = &index->attributes[i];

		entry->kinds |=
			FRT_KINDS_IN(attribute->column, make_key(index, i, values[i], isnull[i],
													 entry->lanes + attribute->lane));
	}
}

Datum
frt_entry_value(const FrtIndex *index, const FrtEntry *entry, int i, bool *isnull,
				FrtRowSpace *space)
{
	const FrtAttribute *attribute = &index->attributes[i];
	int64 *words = space->words + attribute->lane;

	if (attribute->class == NULL)
		return frt_included_value(index, entry, i, isnull, words);
	*isnull = attribute->class->make_value == NULL ||
			  (entry->kinds & FRT_NULL(attribute->column));
	return *isnull
			   ? (Datum) 0
			   : attribute->class->make_value(index->rel->rd_opcintype[i],
											  entry->lanes + attribute->lane, words);
}

void
frt_entry_values(const FrtIndex *index, const FrtEntry *entry, Datum *values,
				 bool *isnull, FrtRowSpace *space)
{
	for (int i = 0; i < RelationGetDescr(index->rel)->natts; i++)
		values[i] = frt_entry_value(index, entry, i, &isnull[i], space);
}
