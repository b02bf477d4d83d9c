/*
 * columns.c
 *	  From an index's definition to the lanes of its entries.
 *
 * The spatial column's lanes come first, then the other keys', then eight bytes
 * of an included value to a lane, and last a bitmap of the included NULLs.
 */
#include "postgres.h"

#include "layout/columns.h"
#include "utils/builtins.h"

/* As in a B-tree, a column that is listed before the spatial one counts more. */
#define LEADING_PRIORITY 16

const FrtClass *
frt_column_class(Relation rel, int attno)
{
	return (const FrtClass *) DatumGetPointer(
		FunctionCall1(index_getprocinfo(rel, attno, FRT_CLASS_PROC), (Datum) 0));
}

static void
add_key(FrtIndex *index, int i, double priority)
{
	FrtAttribute *attribute = &index->attributes[i];
	const FrtClass *class = attribute->class;
	FrtLayout *layout = &index->layout;
	int column = layout->naxes == 0 ? 0 : layout->axes[layout->naxes - 1].column + 1;

	*attribute = (FrtAttribute){class, column, layout->naxes, layout->nlanes};
	for (int a = 0; a < class->naxes; a++)
	{
		column += a >= class->naxes - class->noptional;
		index->priorities[layout->naxes] = priority;
		layout->axes[layout->naxes++] =
			(FrtAxis){column, layout->nlanes, layout->nlanes + class->is_interval,
					  class->is_float};
		layout->nlanes += 1 + class->is_interval;
	}
	layout->nkeylanes = layout->nlanes;
}

static void
add_included(FrtIndex *index)
{
	TupleDesc descriptor = RelationGetDescr(index->rel);
	int first = IndexRelationGetNumberOfKeyAttributes(index->rel);
	int bytes = 0;

	for (int i = first; i < descriptor->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(descriptor, i);

		if (attribute->attlen < 0)
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("frtree cannot include column \"%s\" of type %s",
						   NameStr(attribute->attname),
						   format_type_be(attribute->atttypid)),
					errhint("Only types of fixed width can be included."));
		bytes += attribute->attlen;
		index->attributes[i].lane = index->layout.nlanes;
		index->layout.nlanes += (attribute->attlen + 7) / 8;
	}
	if (bytes > FRT_MAX_INCLUDED_BYTES ||
		index->layout.nlanes - index->layout.nkeylanes > FRT_MAX_INCLUDED_LANES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("included columns are too wide for frtree"),
				errhint("Include at most %d bytes.", FRT_MAX_INCLUDED_BYTES));
	index->layout.nlanes += bytes > 0;
}

void
frt_lay_out_columns(Relation rel, FrtIndex *index)
{
	int nkeys = IndexRelationGetNumberOfKeyAttributes(rel);
	int nspatial = 0;
	int spatial = 0;

	*index = (FrtIndex){.rel = rel};
	if (nkeys > FRT_MAX_COLUMNS)
		ereport(ERROR, errcode(ERRCODE_TOO_MANY_COLUMNS),
				errmsg("an frtree index cannot have more than %d key columns",
					   FRT_MAX_COLUMNS),
				errhint("Move columns that are not searched to an INCLUDE clause."));

	for (int i = 0; i < nkeys; i++)
	{
		const FrtClass *class = frt_column_class(rel, i + 1);

		index->attributes[i].class = class;
		if (class->naxes > 1)
		{
			nspatial++;
			spatial = i;
		}
	}
	if (nspatial != 1)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("an frtree index needs exactly one spatial column"),
				errhint("Index one column of type box, point, polygon, circle, "
						"geometry, geography or cube."));

	index->layout.nspatial = index->attributes[spatial].class->naxes;
	if (index->layout.nspatial + nkeys - 1 > FRT_MAX_AXES)
		ereport(ERROR, errcode(ERRCODE_TOO_MANY_COLUMNS),
				errmsg("an frtree index with %d spatial axes cannot have more than %d "
					   "key columns",
					   index->layout.nspatial,
					   FRT_MAX_AXES + 1 - index->layout.nspatial),
				errhint("Move columns that are not searched to an INCLUDE clause."));

	add_key(index, spatial, 1);
	for (int i = 0; i < nkeys; i++)
	{
		if (i != spatial)
			add_key(index, i, i < spatial ? LEADING_PRIORITY : 1);
	}
	add_included(index);
}
