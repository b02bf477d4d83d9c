/*
 * geometry.c
 *	  From a PostGIS geometry to a prepared shape, by way of ST_AsBinary().
 */
#include "postgres.h"

#include "compat.h"
#include "executor/geometry.h"
#include "miscadmin.h"

/* A WKB's type, after a byte for its byte order, adds a thousand or more for z or m. */
#define WKB_HEADER_BYTES 5
#define WKB_FLAT_TYPES 1000

static void *
allocate(void *context, Size size)
{
	return MemoryContextAllocHuge(context, size);
}

static void
breathe(void)
{
	CHECK_FOR_INTERRUPTS();
}

FrtShapeHost
frt_shape_host(MemoryContext context, Size budget)
{
	return (FrtShapeHost){allocate, breathe, context, budget};
}

/* ST_AsBinary() writes in this machine's byte order. */
static bool
is_flat(const uint8 *wkb, Size length)
{
	uint32 type = WKB_FLAT_TYPES;

	if (length >= WKB_HEADER_BYTES)
		memcpy(&type, wkb + 1, sizeof(type));
	return type < WKB_FLAT_TYPES;
}

FrtShape *
frt_shape_of_geometry(const FrtShapeHost *host, FrtReading *reading, Datum geometry)
{
	bytea *binary = DatumGetByteaPP(FunctionCall1(&reading->as_binary, geometry));
	const uint8 *wkb = (const uint8 *) VARDATA_ANY(binary);
	Size length = VARSIZE_ANY_EXHDR(binary);

	if (reading->refuses_z && !is_flat(wkb, length))
		return NULL;
	return frt_shape_from_wkb(host, wkb, length, reading->has_distance,
							  reading->distance);
}
