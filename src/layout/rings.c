/*
 * rings.c
 *	  Finding stray rings in PostGIS's stored form.  See rings.h.
 *
 * Each row that is indexed passes through here, so this reads the form that
 * liblwgeom/gserialized.txt documents, which pg_upgrade obliges PostGIS to keep:
 *
 *	 SRID, 3 bytes | flags | more flags, 8 bytes, if flagged | box, if flagged | body
 *
 * A body is a type and a count, of 4 bytes each.  There follow that many bodies in a
 * collection; for a polygon, each ring's count of points, padded to 8 bytes, and then
 * the points; and for anything else, the points.
 */
#include "postgres.h"

#include <math.h>

#include "compat.h"
#include "fmgr.h"
#include "layout/rings.h"
#include "miscadmin.h"

#define HAS_Z 0x01
#define HAS_M 0x02
#define HAS_BOX 0x04
#define HAS_MORE_FLAGS 0x50 /* a bit of its own, and that of version 2 */

/* The longest header, and a body's type and count. */
#define PREFIX_BYTES (4 + 8 + 8 * sizeof(float) + 8)

typedef enum Type
{
	POINT = 1,
	LINE,
	POLYGON,
	MULTIPOINT,
	MULTILINE,
	CIRCULAR_STRING = 8,
	TRIANGLE = 14
} Type;

typedef struct Extent
{
	double low[2];
	double high[2];
} Extent;

typedef struct Reader
{
	const char *next;
	const char *end;
	Size point_bytes;
	Extent holes;
	Extent others;
} Reader;

/* The next so many bytes, or NULL if there are fewer. */
static const char *
take(Reader *reader, uint64 length)
{
	const char *start = reader->next;

	if (length > (uint64) (reader->end - start))
		return NULL;
	reader->next += length;
	return start;
}

static uint32
count_at(const char *counts, uint32 i)
{
	uint32 count;

	memcpy(&count, counts + i * sizeof(count), sizeof(count));
	return count;
}

static bool
read_header(Reader *reader, const struct varlena *value)
{
	const Extent empty = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
	const char *header;
	int dimensions;

	*reader =
		(Reader){VARDATA_ANY(value), VARDATA_ANY(value) + VARSIZE_ANY_EXHDR(value),
				 .holes = empty, .others = empty};
	if ((header = take(reader, 4)) == NULL)
		return false;
	dimensions = 2 + !!(header[3] & HAS_Z) + !!(header[3] & HAS_M);
	reader->point_bytes = dimensions * sizeof(double);
	return take(reader, ((header[3] & HAS_MORE_FLAGS) == HAS_MORE_FLAGS ? 8 : 0) +
							(header[3] & HAS_BOX ? 2 * dimensions * sizeof(float) : 0));
}

static bool
read_points(Reader *reader, uint32 count, Extent *extent)
{
	const char *points = take(reader, (uint64) count * reader->point_bytes);

	for (uint32 i = 0; i < count && points != NULL; i++)
	{
		double xy[2];

		memcpy(xy, points + i * reader->point_bytes, sizeof(xy));
		for (int a = 0; a < 2; a++)
		{
			extent->low[a] = Min(xy[a], extent->low[a]);
			extent->high[a] = Max(xy[a], extent->high[a]);
		}
	}
	return points != NULL;
}

static bool
read_body(Reader *reader)
{
	const char *head = take(reader, 8);
	const char *rings = NULL;
	uint32 type;
	uint32 count;

	check_stack_depth();
	if (head == NULL)
		return false;
	type = count_at(head, 0);
	count = count_at(head, 1);
	if (type == POINT || type == LINE || type == CIRCULAR_STRING || type == TRIANGLE)
		return read_points(reader, count, &reader->others);
	if (type == POLYGON &&
		(rings = take(reader, TYPEALIGN64(8, (uint64) count * 4))) == NULL)
		return false;
	for (uint32 i = 0; i < count; i++)
	{
		if (!(rings != NULL ? read_points(reader, count_at(rings, i),
										  i == 0 ? &reader->others : &reader->holes)
							: read_body(reader)))
			return false;
	}
	return true;
}

static bool
has_no_rings(uint32 type)
{
	return type == POINT || type == LINE || type == MULTIPOINT || type == MULTILINE;
}

bool
frt_has_stray_ring(Datum geometry)
{
	struct varlena *stored = (struct varlena *) DatumGetPointer(geometry);
	bool is_toasted = VARATT_IS_EXTERNAL(stored) || VARATT_IS_COMPRESSED(stored);
	const char *head;
	Reader reader;

	/* Most geometries show by their first bytes that they have no hole. */
	if (!read_header(&reader, is_toasted
								  ? pg_detoast_datum_slice(stored, 0, PREFIX_BYTES)
								  : stored) ||
		(head = take(&reader, 8)) == NULL)
		return true;
	if (has_no_rings(count_at(head, 0)) ||
		(count_at(head, 0) == POLYGON && count_at(head, 1) < 2))
		return false;

	if (!read_header(&reader, pg_detoast_datum_packed(stored)) || !read_body(&reader))
		return true;
	return reader.holes.low[0] < reader.others.low[0] ||
		   reader.holes.low[1] < reader.others.low[1] ||
		   reader.holes.high[0] > reader.others.high[0] ||
		   reader.holes.high[1] > reader.others.high[1];
}

/* The type lies above the bits for z and m. */
bool
frt_modifier_excludes_rings(int32 modifier)
{
	return modifier >= 0 && has_no_rings((modifier & 0xFF) >> 2);
}
