/*
 * catalog.h
 *	  Telling PostGIS's own functions from all others, and finding them.
 *
 * A function is PostGIS's if it is written in C and lies in the schema of PostGIS's
 * types.  Only a superuser can create one in C, so no other role can pose as PostGIS,
 * and the search path plays no part.  A "signature" is a function's name with those of
 * its arguments' types, as in "st_transform(geometry,int4)".
 */
#ifndef FRT_CATALOG_H
#define FRT_CATALOG_H

extern Oid frt_schema_of_type(Oid type);

/* NULL unless the function is PostGIS's. */
extern char *frt_postgis_signature(Oid schema, Oid function);

/* InvalidOid if this release of PostGIS has no such function. */
extern Oid frt_postgis_function(Oid schema, const char *signature);

/* Parse a value of the type "geometry" or "geography". */
extern Datum frt_postgis_value(Oid schema, const char *type, char *text);

#endif
