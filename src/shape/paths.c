/*
 * paths.c
 *	  The reader of well-known binary, in the ISO form that ST_AsBinary writes.
 *
 * A geometry is a byte that gives its byte order, a 32-bit type, and a body.
 * The type is one of those below, plus 1000 with Z, 2000 with M, or 3000 with
 * both.  A point's body is a vertex; a line's is a count and that many
 * vertices; a polygon's is a count of rings, each written as a line's body; and
 * that of any other is a count and that many geometries.
 *
 * Members simply follow their collection's count, so a tally of the geometries
 * still to come does for a stack, however deep the nesting.  Every count is
 * checked against the bytes that are left.
 */
#include "shape/paths.h"

#include <math.h>

enum
{
	WKB_POINT = 1,
	WKB_LINE,
	WKB_POLYGON,
	WKB_MULTIPOINT,
	WKB_MULTILINE,
	WKB_MULTIPOLYGON,
	WKB_COLLECTION
};

#ifdef WORDS_BIGENDIAN
#define WKB_NATIVE_ORDER 0
#else
#define WKB_NATIVE_ORDER 1
#endif

void
frt_paths_of_wkb(FrtPathReader *reader, const FrtShapeHost *host, const uint8 *wkb,
				 Size length)
{
	*reader = (FrtPathReader){
		.host = host, .next = wkb, .end = wkb + length, .geometries = 1};
}

void
frt_paths_of_ring(FrtPathReader *reader, const FrtShapeHost *host, const double *xy,
				  int npoints)
{
	*reader = (FrtPathReader){
		.host = host,
		.path = {(const uint8 *) xy, npoints, sizeof(FrtXY), false, FRT_PATH_SHELL},
		.path_waits = npoints > 0};
}

static bool
read_count(FrtPathReader *reader, uint32 *count)
{
	if ((Size) (reader->end - reader->next) < sizeof(*count))
		return false;
	memcpy(count, reader->next, sizeof(*count));
	reader->next += sizeof(*count);
	if (reader->path.swapped)
		*count = pg_bswap32(*count);
	return true;
}

static bool
read_vertices(FrtPathReader *reader, uint32 count, FrtPathRole role)
{
	uint64 bytes = (uint64) count * reader->path.stride;

	if (bytes > (uint64) (reader->end - reader->next))
		return false;
	reader->path.data = reader->next;
	reader->path.nvertices = count;
	reader->path.role = role;
	reader->path_waits = count > 0;
	reader->has_empty |= count == 0;
	reader->next += bytes;
	return true;
}

/* An empty point is written as a pair of NaNs. */
static bool
read_point(FrtPathReader *reader)
{
	FrtXY vertex;

	if (!read_vertices(reader, 1, FRT_PATH_LINE))
		return false;
	vertex = frt_path_vertex(&reader->path, 0);
	if (isnan(vertex[0]) && isnan(vertex[1]))
	{
		reader->path_waits = false;
		reader->has_empty = true;
	}
	return true;
}

/*
 * An open or short ring is refused.  PostGIS raises an error for it in some
 * functions, and in others gives answers that depend on the direction of a ray.
 */
static bool
read_ring(FrtPathReader *reader, FrtPathRole role)
{
	uint32 count;
	FrtXY first;
	FrtXY last;

	if (!read_count(reader, &count) || count < 4 || !read_vertices(reader, count, role))
		return false;
	first = frt_path_vertex(&reader->path, 0);
	last = frt_path_vertex(&reader->path, count - 1);
	return first[0] == last[0] && first[1] == last[1];
}

/* Read a geometry as far as its first path, or a collection as far as its count. */
static bool
begin_geometry(FrtPathReader *reader)
{
	static const uint8 axes[] = {2, 3, 3, 4};
	uint32 type;
	uint32 count;

	if (reader->next == reader->end || *reader->next > 1)
		return false;
	reader->path.swapped = *reader->next++ != WKB_NATIVE_ORDER;
	if (!read_count(reader, &type) || type / 1000 >= lengthof(axes))
		return false;
	reader->path.stride = axes[type / 1000] * sizeof(double);
	type %= 1000;

	Assert(reader->geometries > 0 && reader->holes == 0);
	reader->geometries--;
	if (reader->members > 0)
	{
		reader->members--;
		if (type != reader->member_type)
			return false;
	}
	if (type == WKB_POINT)
		return read_point(reader);
	if (type < WKB_POINT || type > WKB_COLLECTION || !read_count(reader, &count))
		return false;

	reader->has_empty |= count == 0;
	if (type == WKB_LINE)
		return count != 1 && read_vertices(reader, count, FRT_PATH_LINE);
	if (type == WKB_POLYGON)
	{
		reader->has_polygon = true;
		reader->holes = count > 0 ? count - 1 : 0;
		return count == 0 || read_ring(reader, FRT_PATH_SHELL);
	}

	reader->geometries += count;
	if (type == WKB_COLLECTION)
		reader->has_collection = true;
	else
	{
		reader->members = count;
		reader->member_type = type - (WKB_MULTIPOINT - WKB_POINT);
	}
	return reader->geometries <= (uint64) (reader->end - reader->next);
}

const FrtPath *
frt_next_path(FrtPathReader *reader)
{
	while (!reader->path_waits && !reader->failed)
	{
		if (++reader->steps % FRT_BREATH == 0)
			reader->host->breathe();
		if (reader->holes > 0)
		{
			reader->holes--;
			reader->failed = !read_ring(reader, FRT_PATH_HOLE);
		}
		else if (reader->geometries > 0)
			reader->failed = !begin_geometry(reader);
		else
		{
			reader->failed = reader->next != reader->end;
			return NULL;
		}
	}
	reader->path_waits = false;
	return reader->failed ? NULL : &reader->path;
}
