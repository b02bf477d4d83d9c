/*
 * included.c
 *	  Converting the values of included columns to lanes and strings, and back.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "codec/geometry.h"
#include "fmgr.h"
#include "layout/included.h"

StaticAssertDecl(VARHDRSZ + FRT_MAX_POINT_BYTES <= (FRT_POINT_LANES + 1) * 8,
				 "a point must fit the space of its lanes");

static inline bool
is_geometry(const FrtIndex *index, int attribute)
{
	return index->layout.point_lanes >> index->attributes[attribute].lane & 1;
}

static inline bool
is_string(const FrtIndex *index, int attribute)
{
	return index->layout.string_lanes >> index->attributes[attribute].lane & 1;
}

static inline bool
is_null(const FrtIndex *index, const FrtEntry *entry, int attribute)
{
	return entry->lanes[index->layout.nlanes - 1] >> attribute & 1;
}

/* NULL if it would be longer than "room". */
static FrtString *
make_string(Datum value, int width, int room)
{
	Size length = width > 0 ? (Size) width : toast_raw_datum_size(value) - VARHDRSZ;
	const void *bytes = DatumGetPointer(value);
	FrtString *string;

	if (length > (Size) room)
		return NULL;
	if (width < 0)
	{
		const struct varlena *plain = PG_DETOAST_DATUM_PACKED(value);

		bytes = VARDATA_ANY(plain);
	}
	string = palloc(FRT_STRING_HEADER + length);
	frt_string_set_length(string, (int) length);
	memcpy(string->bytes, bytes, length);
	return string;
}

/* The same for a geometry; and NULL for a point, which is put in the lanes. */
static FrtString *
make_geometry(const FrtLayout *layout, FrtEntry *entry, int lane, Datum value, int room)
{
	const struct varlena *plain;
	const uint8 *bytes;
	FrtString *string;
	int length;

	if (toast_raw_datum_size(value) > VARHDRSZ + FRT_MAX_GEOMETRY_BYTES)
		return NULL;
	plain = PG_DETOAST_DATUM_PACKED(value);
	bytes = (const uint8 *) VARDATA_ANY(plain);
	length = VARSIZE_ANY_EXHDR(plain);
	if (frt_point_to_lanes(bytes, length, entry->lanes + lane))
		return NULL;

	string = palloc(FRT_STRING_HEADER + FRT_PACKING_ROOM(length));
	length = frt_geometry_pack(layout, entry, bytes, length, string->bytes);
	frt_string_set_length(string, length);
	return length <= room ? string : NULL;
}

void
frt_include(const FrtIndex *index, const Datum *values, const bool *isnull,
			FrtEntry *entry)
{
	const FrtLayout *layout = &index->layout;
	TupleDesc descriptor = RelationGetDescr(index->rel);
	int room = FRT_MAX_TAIL - frt_tail_size(layout, entry);

	for (int i = IndexRelationGetNumberOfKeyAttributes(index->rel);
		 i < descriptor->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(descriptor, i);
		int lane = index->attributes[i].lane;
		const FrtString *string = NULL;

		if (isnull[i])
			entry->lanes[layout->nlanes - 1] |= INT64CONST(1) << i;
		else if (is_geometry(index, i))
		{
			string = make_geometry(layout, entry, lane, values[i], room);
			lane += FRT_POINT_LANES;
		}
		else if (is_string(index, i))
			string = make_string(values[i], column->attlen, room);
		else if (column->attbyval)
			entry->lanes[lane] = (int64) values[i];
		else
			memcpy(entry->lanes + lane, DatumGetPointer(values[i]), column->attlen);

		if (string != NULL)
		{
			frt_entry_set_string(entry, lane, string);
			room -= frt_string_length(string);
		}
	}
	Assert(frt_tail_size(layout, entry) <= FRT_MAX_TAIL);
}

static inline bool
is_left_in_table(const FrtIndex *index, const FrtEntry *entry, int attribute)
{
	const int64 *lanes = entry->lanes + index->attributes[attribute].lane;

	return lanes[0] == 0 && !is_null(index, entry, attribute) &&
		   (is_geometry(index, attribute) ? lanes[FRT_POINT_LANES] == 0
										  : is_string(index, attribute));
}

uint32
frt_left_in_table(const FrtIndex *index, const FrtEntry *entry)
{
	int natts = RelationGetDescr(index->rel)->natts;
	uint32 attributes = 0;

	if (index->layout.string_lanes == 0)
		return 0;
	for (int i = IndexRelationGetNumberOfKeyAttributes(index->rel); i < natts; i++)
		attributes |= (uint32) is_left_in_table(index, entry, i) << i;
	return attributes;
}

static void report_damage(const FrtIndex *index, const FrtEntry *entry)
	__attribute__((noreturn));

static void
report_damage(const FrtIndex *index, const FrtEntry *entry)
{
	ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
			errmsg("index \"%s\" is damaged", RelationGetRelationName(index->rel)),
			errdetail_internal(
				"A value of the row at block %u, offset %u cannot be decoded.",
				entry->block, entry->offset),
			errhint("Please REINDEX it."));
}

static void *
geometry_value(const FrtIndex *index, const FrtEntry *entry, int lane, void *space)
{
	const FrtString *string = frt_entry_string(entry, lane + FRT_POINT_LANES);
	int length = string == NULL ? frt_point_from_lanes(entry->lanes + lane,
													   (uint8 *) space + VARHDRSZ)
								: frt_geometry_length(string);

	if (length < 0)
		report_damage(index, entry);
	if (string != NULL)
	{
		space = palloc(VARHDRSZ + length);
		if (!frt_geometry_unpack(&index->layout, entry, string,
								 (uint8 *) space + VARHDRSZ))
			report_damage(index, entry);
	}
	SET_VARSIZE(space, VARHDRSZ + length);
	return space;
}

static void *
string_value(const FrtIndex *index, const FrtEntry *entry, int lane, int width)
{
	const FrtString *string = frt_entry_string(entry, lane);
	int length = frt_string_length(string);
	char *value = palloc(VARHDRSZ + length);

	if (width > 0 && length != width)
		report_damage(index, entry);
	if (width < 0)
		SET_VARSIZE(value, VARHDRSZ + length);
	memcpy(width < 0 ? value + VARHDRSZ : value, string->bytes, length);
	return value;
}

Datum
frt_included_value(const FrtIndex *index, const FrtEntry *entry, int attribute,
				   bool *isnull, int64 *space)
{
	Form_pg_attribute column = TupleDescAttr(RelationGetDescr(index->rel), attribute);
	int lane = index->attributes[attribute].lane;

	*isnull = is_null(index, entry, attribute);
	if (column->attbyval)
		return (Datum) entry->lanes[lane];
	*isnull |= is_left_in_table(index, entry, attribute);
	if (*isnull)
		return (Datum) 0;
	if (is_geometry(index, attribute))
		return PointerGetDatum(geometry_value(index, entry, lane, space));
	if (is_string(index, attribute))
		return PointerGetDatum(string_value(index, entry, lane, column->attlen));
	return PointerGetDatum(entry->lanes + lane);
}

uint64
frt_string_lanes_of(const FrtIndex *index, uint32 attributes)
{
	uint64 lanes = 0;
	int i;

	for_each_bit (i, attributes)
		lanes |= UINT64CONST(1) << (index->attributes[i].lane +
									(is_geometry(index, i) ? FRT_POINT_LANES : 0));
	return lanes & index->layout.string_lanes;
}

int
frt_included_copy(Relation rel, int attribute)
{
	const int16 *columns = rel->rd_index->indkey.values;

	/* An expression is column 0, and none can be included. */
	for (int i = IndexRelationGetNumberOfKeyAttributes(rel);
		 i < IndexRelationGetNumberOfAttributes(rel); i++)
	{
		if (columns[i] == columns[attribute])
			return i;
	}
	return -1;
}
