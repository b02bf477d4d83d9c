/*
 * postgis_stored.h
 *	  Reading PostGIS's stored form: a value's SRID, and whether its box is true.
 *
 * A key is the box that PostGIS stores with a geometry.  To judge a geometry by that
 * box alone, it must lie within the box and touch each side, and PostGIS's functions
 * must take it for what its vertices say.  Otherwise the geometry is "loose":
 *
 * - some functions move the vertices and keep the old box;
 * - the box forgets the vertices before a NaN;
 * - it leaves out holes, which in an invalid polygon may stray beyond it;
 * - an arc is not bounded by its vertices, and a small one is boxed as a straight line;
 * - functions refuse surfaces and open rings, or stop at an empty member, each in its
 *   own way and by release.
 */
#ifndef FRT_POSTGIS_STORED_H
#define FRT_POSTGIS_STORED_H

typedef struct FrtBoxCheck
{
	bool is_loose;
	bool is_unbounded; /* loose, by a coordinate that is NaN or infinite */
	bool is_collection;

	/*
	 * ST_AsMVTGeom() may draw it however small it is, though it is no single point: it
	 * is a collection or a multipoint, or its box was dropped.
	 */
	bool stays_when_small;

	/*
	 * No finite vertex is farther than this outside the box, even summed over the axes.
	 * Holes do not count, since PostGIS overlooks a stray one when it measures.
	 */
	double overhang;
} FrtBoxCheck;

/* Of a geometry or a geography; 0 if it is unknown.  Fetches just the header. */
extern int32 frt_srid_of(Datum value);

/*
 * Hold a geometry's box against its coordinates, on so many axes at most.  An empty
 * geometry is not loose, nor one whose key is odd.  Bytes that cannot be read are.
 */
extern FrtBoxCheck frt_check_box(Datum geometry, int naxes);

/* The SRID that a column's type modifier enforces, or 0. */
extern int32 frt_modifier_srid(int32 modifier);

/* Does a column's type modifier allow only points? */
extern bool frt_modifier_is_point(int32 modifier);

/* Does it rule out values with m and no z? */
extern bool frt_modifier_excludes_bare_m(int32 modifier);

#endif
