/*
 * columns.c
 *	  From an index's definition to the lanes of its entries.
 *
 * The spatial column's lanes come first, then the other keys', then those of the
 * included columns (included.h), and last a bitmap of the included NULLs.
 */
#include "postgres.h"

#include "codec/point.h"
#include "layout/columns.h"
#include "layout/limits.h"

/* As in a B-tree, a column that is listed before the spatial one counts more. */
#define LEADING_PRIORITY 16

/* A group of several uuids spends 16 bytes on each entry, so they are kept apart. */
#define LEADING_UUID_PRIORITY 256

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

/*
 * A column gets the lanes that suit it if that leaves one for each later column, and
 * otherwise is a string.  Nothing is asked of the catalogs that could change while the
 * index lasts.  So beside a PostGIS key, any value of variable width that is aligned
 * for doubles is taken for a geometry; a wrong guess costs a few bytes.
 */
static void
add_included(FrtIndex *index, bool has_postgis_key)
{
	TupleDesc descriptor = RelationGetDescr(index->rel);
	int first = IndexRelationGetNumberOfKeyAttributes(index->rel);
	FrtLayout *layout = &index->layout;

	for (int i = first; i < descriptor->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(descriptor, i);
		int room = FRT_MAX_INCLUDED_LANES - (layout->nlanes - layout->nkeylanes) -
				   (descriptor->natts - 1 - i);

		Assert(room >= 1);
		index->attributes[i].lane = layout->nlanes;
		if (column->attlen > 0 && column->attlen <= 8 * room)
		{
			layout->nlanes += (column->attlen + 7) / 8;
			continue;
		}
		if (column->attlen < 0 && column->attalign == TYPALIGN_DOUBLE &&
			has_postgis_key && room > FRT_POINT_LANES)
		{
			layout->point_lanes |= UINT64CONST(1) << layout->nlanes;
			layout->nlanes += FRT_POINT_LANES;
		}
		layout->string_lanes |= UINT64CONST(1) << layout->nlanes++;
	}
	layout->nlanes += first < descriptor->natts;
}

static void
check_limits(const FrtIndex *index)
{
	TupleDesc descriptor = RelationGetDescr(index->rel);
	FrtColumn columns[INDEX_MAX_KEYS] = {0};
	FrtRefusal refusal;

	for (int i = 0; i < descriptor->natts; i++)
		columns[i] = (FrtColumn){NameStr(TupleDescAttr(descriptor, i)->attname),
								 TupleDescAttr(descriptor, i)->atttypid,
								 index->attributes[i].class};
	refusal = frt_vet_columns(columns, descriptor->natts, index->format);
	if (refusal.message != NULL)
		ereport(ERROR, errcode(refusal.code), errmsg("%s", refusal.message),
				errhint("%s", refusal.hint));
}

void
frt_lay_out_columns(Relation rel, int format, FrtIndex *index)
{
	int nkeys = IndexRelationGetNumberOfKeyAttributes(rel);
	int spatial = 0;

	*index = (FrtIndex){.rel = rel, .format = format};
	for (int i = 0; i < nkeys; i++)
	{
		index->attributes[i].class = frt_column_class(rel, i + 1);
		if (frt_is_spatial(index->attributes[i].class))
			spatial = i;
	}
	check_limits(index);

	index->layout.nspatial = index->attributes[spatial].class->naxes;
	add_key(index, spatial, 1);
	for (int i = 0; i < nkeys; i++)
	{
		bool is_uuid = index->attributes[i].class->naxes == 2;

		if (i < spatial)
			add_key(index, i, is_uuid ? LEADING_UUID_PRIORITY : LEADING_PRIORITY);
		else if (i > spatial)
			add_key(index, i, 1);
	}
	add_included(index, index->attributes[spatial].class->has_srid);
}
