/*
 * postgis_stored.c
 *	  Reading PostGIS's stored form.  See postgis_stored.h.
 *
 * Each row that is indexed passes through here, so this reads the form that
 * liblwgeom/gserialized.txt documents, which pg_upgrade obliges PostGIS to keep:
 *
 *	 SRID, 3 bytes | flags | more flags, 8 bytes, if flagged | box, if flagged | body
 *
 * The box is a pair of floats, low and high, for each axis.  A body is a type and a
 * count, of 4 bytes each.  There follow that many bodies in a collection; for a
 * polygon, each ring's count of points, padded to 8 bytes, and then the points; and
 * for anything else, the points.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "compat.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "opclass/postgis_stored.h"

/* Both versions of the format begin with 21 signed bits, high byte first. */
#define SRID_BYTES 3
#define SRID_SIGN (1 << 20)

#define HAS_Z 0x01
#define HAS_M 0x02
#define HAS_BOX 0x04
#define HAS_MORE_FLAGS 0x50 /* a bit of its own, and that of version 2 */

#define MAX_AXES 4
#define MIN_RING_POINTS 4

typedef enum Type
{
	POINT = 1,
	LINE,
	POLYGON,
	MULTIPOINT,
	COLLECTION = 7, /* the last of the straight types */
	CIRCULAR_STRING,
	TRIANGLE = 14,
	TIN /* the last whose form is known */
} Type;

typedef struct Extent
{
	double low[MAX_AXES];
	double high[MAX_AXES];
} Extent;

typedef struct Reader
{
	const char *next;
	const char *end;
	const char *box; /* NULL if PostGIS works it out when it is needed */
	Size point_bytes;
	int naxes; /* that are checked */

	/* What has been met so far */
	Extent holes;
	Extent others;
	bool has_points;
	bool is_irregular; /* a curve, a surface, an empty member or an open ring */
	bool is_unbounded;
} Reader;

int32
frt_srid_of(Datum value)
{
	struct varlena *stored = (struct varlena *) DatumGetPointer(value);
	struct varlena *header = VARATT_IS_EXTERNAL(stored) || VARATT_IS_COMPRESSED(stored)
								 ? pg_detoast_datum_slice(stored, 0, SRID_BYTES)
								 : stored;
	const uint8 *bytes = (const uint8 *) VARDATA_ANY(header);
	int32 bits;

	if (VARSIZE_ANY_EXHDR(header) < SRID_BYTES)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("spatial value is too short to have an SRID"),
				errhint("Replace or delete the value."));
	bits = bytes[0] << 16 | bytes[1] << 8 | bytes[2];
	if (header != stored)
		pfree(header);
	return (bits & (SRID_SIGN - 1)) - (bits & SRID_SIGN);
}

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

static inline double
coordinate_at(const char *point, int axis)
{
	double coordinate;

	memcpy(&coordinate, point + axis * sizeof(coordinate), sizeof(coordinate));
	return coordinate;
}

static bool
read_header(Reader *reader, const struct varlena *value, int naxes)
{
	const char *header;
	int dimensions;

	*reader =
		(Reader){VARDATA_ANY(value), VARDATA_ANY(value) + VARSIZE_ANY_EXHDR(value)};
	if ((header = take(reader, 4)) == NULL)
		return false;
	dimensions = 2 + !!(header[3] & HAS_Z) + !!(header[3] & HAS_M);
	reader->point_bytes = dimensions * sizeof(double);
	reader->naxes = Min(naxes, dimensions);
	for (int a = 0; a < reader->naxes; a++)
	{
		reader->holes.low[a] = reader->others.low[a] = INFINITY;
		reader->holes.high[a] = reader->others.high[a] = -INFINITY;
	}
	if ((header[3] & HAS_MORE_FLAGS) == HAS_MORE_FLAGS && take(reader, 8) == NULL)
		return false;
	return !(header[3] & HAS_BOX) ||
		   (reader->box = take(reader, 2 * dimensions * sizeof(float))) != NULL;
}

static bool
read_points(Reader *reader, uint32 count, Extent *extent)
{
	const char *points = take(reader, (uint64) count * reader->point_bytes);

	if (points == NULL)
		return false;
	for (int a = 0; a < reader->naxes; a++)
	{
		double low = extent->low[a];
		double high = extent->high[a];

		for (uint32 i = 0; i < count; i++)
		{
			double coordinate = coordinate_at(points + i * reader->point_bytes, a);

			if (likely(isfinite(coordinate)))
			{
				low = Min(coordinate, low);
				high = Max(coordinate, high);
			}
			else
				reader->is_unbounded = true;
		}
		extent->low[a] = low;
		extent->high[a] = high;
	}
	reader->has_points |= count > 0;
	return true;
}

static bool
read_ring(Reader *reader, uint32 count, Extent *extent)
{
	const char *first = reader->next;

	if (!read_points(reader, count, extent))
		return false;
	for (int a = 0; a < 2; a++)
		reader->is_irregular |=
			count < MIN_RING_POINTS ||
			coordinate_at(first, a) !=
				coordinate_at(reader->next - reader->point_bytes, a);
	return true;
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
	if (type < POINT || type > TIN)
		return false;
	reader->is_irregular |= type > COLLECTION || count < (type == LINE ? 2 : 1);
	if (type == POINT || type == LINE || type == CIRCULAR_STRING || type == TRIANGLE)
		return read_points(reader, count, &reader->others);
	if (type == POLYGON &&
		(rings = take(reader, TYPEALIGN64(8, (uint64) count * 4))) == NULL)
		return false;
	for (uint32 i = 0; i < count; i++)
	{
		if (!(rings != NULL ? read_ring(reader, count_at(rings, i),
										i == 0 ? &reader->others : &reader->holes)
							: read_body(reader)))
			return false;
	}
	return true;
}

/*
 * Is a side of a box no farther from the outermost vertex than rounding it outward to a
 * float explains?  shape/reached.c allows for as much.
 */
static bool
is_tight(float side, double outermost)
{
	return fabs(side - outermost) <= fabsf(side) * (double) FLT_EPSILON + FLT_MIN;
}

/* False if the stored box has no finite ends on this axis. */
static bool
compare_axis(const Reader *reader, int a, FrtBoxCheck *check)
{
	double low = reader->others.low[a];
	double high = reader->others.high[a];
	double overhang;
	float ends[2];

	check->is_loose |= reader->holes.low[a] < low || reader->holes.high[a] > high;
	if (reader->box == NULL)
		return true;
	memcpy(ends, reader->box + a * sizeof(ends), sizeof(ends));
	if (!(fabsf(ends[0]) < FLT_MAX && fabsf(ends[1]) < FLT_MAX))
		return false;
	overhang = Max(ends[0] - low, high - ends[1]);
	check->overhang += Max(overhang, 0);
	check->is_loose |=
		overhang > 0 || !is_tight(ends[0], low) || !is_tight(ends[1], high);
	return true;
}

/*
 * A point without a stored box is its own box.  Most rows are such, so this is quick.
 */
static inline bool
is_bare_point(const struct varlena *value)
{
	const char *bytes = VARDATA_ANY(value);

	return VARSIZE_ANY_EXHDR(value) >= 8 && !(bytes[3] & HAS_BOX) &&
		   (bytes[3] & HAS_MORE_FLAGS) != HAS_MORE_FLAGS && count_at(bytes, 1) == POINT;
}

/* PostGIS stores no box for one point or one segment, which it reads off instead. */
static bool
stays_when_small(const Reader *reader, const char *body)
{
	uint32 type = count_at(body, 0);
	bool is_short = (Size) (reader->next - body) <= 2 * (8 + reader->point_bytes);

	return type == COLLECTION ||
		   (!is_short && (type == MULTIPOINT || reader->box == NULL));
}

static pg_noinline FrtBoxCheck
check_coordinates(const struct varlena *value, int naxes)
{
	FrtBoxCheck check = {0};
	Reader reader;
	const char *body;

	if (!read_header(&reader, value, naxes))
		return (FrtBoxCheck){.is_loose = true};
	body = reader.next;
	if (!read_body(&reader))
		return (FrtBoxCheck){.is_loose = true};
	check.is_collection = count_at(body, 0) == COLLECTION;
	if (!reader.has_points)
		return check;
	check.stays_when_small = stays_when_small(&reader, body);
	check.is_unbounded = reader.is_unbounded;
	check.is_loose = reader.is_irregular || reader.is_unbounded;
	for (int a = 0; a < reader.naxes; a++)
	{
		/* Such a box makes an odd key, by which nothing is judged in any case. */
		if (!compare_axis(&reader, a, &check) && a < 2)
			return (FrtBoxCheck){0};
	}
	return check;
}

FrtBoxCheck
frt_check_box(Datum geometry, int naxes)
{
	struct varlena *stored = (struct varlena *) DatumGetPointer(geometry);
	struct varlena *value = VARATT_IS_EXTERNAL(stored) || VARATT_IS_COMPRESSED(stored)
								? pg_detoast_datum(stored)
								: stored;
	FrtBoxCheck check = {0};

	Assert(naxes <= MAX_AXES);
	if (!is_bare_point(value))
		check = check_coordinates(value, naxes);
	if (value != stored)
		pfree(value);
	return check;
}

/* A modifier has two bits for z and m, six for the type, and then the SRID's 21. */
int32
frt_modifier_srid(int32 modifier)
{
	return modifier < 0 || (modifier >> 8 & SRID_SIGN)
			   ? 0
			   : modifier >> 8 & (SRID_SIGN - 1);
}

bool
frt_modifier_is_point(int32 modifier)
{
	return modifier >= 0 && (modifier & 0xFF) >> 2 == POINT;
}

bool
frt_modifier_excludes_bare_m(int32 modifier)
{
	return modifier >= 0 && (modifier & 3) != 1;
}
