/*
 * postgis.h
 *	  What the classes for PostGIS's types share: calls of their support functions.
 */
#ifndef FRT_POSTGIS_H
#define FRT_POSTGIS_H

#include "access/gist.h"
#include "opclass/class.h"

/* The key that PostGIS would give a value in a GiST leaf. */
static inline const void *
frt_compress(FmgrInfo *compress, Datum value)
{
	GISTENTRY entry = {.key = value, .leafkey = true};
	GISTENTRY *result =
		(GISTENTRY *) DatumGetPointer(FunctionCall1(compress, PointerGetDatum(&entry)));

	return DatumGetPointer(result->key);
}

static inline const void *
frt_postgis_key(const FrtIndex *index, int attribute, Datum value)
{
	return frt_compress(index_getprocinfo(index->rel, attribute + 1, FRT_KEY_PROC),
						value);
}

/* The kind of a value whose key is no box.  One with a NaN can have such a key too. */
static inline uint16
frt_postgis_boxless_kind(const FrtIndex *index, int attribute, Datum value)
{
	FmgrInfo *is_empty = index_getprocinfo(index->rel, attribute + 1, FRT_EMPTY_PROC);

	return DatumGetBool(FunctionCall1(is_empty, value)) ? FRT_EMPTY(0) : FRT_ODD;
}

#endif
