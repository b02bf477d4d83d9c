/*
 * rings.h
 *	  Finding the geometries that their own box does not cover.
 *
 * PostGIS takes a polygon's box from its shell alone.  An invalid polygon may have a
 * "stray ring": a hole that reaches beyond the geometry's box.  GEOS sees that ring,
 * so such a geometry cannot be judged by its box.
 */
#ifndef FRT_RINGS_H
#define FRT_RINGS_H

/* True too for bytes that it cannot read.  May leave garbage in the current context. */
extern bool frt_has_stray_ring(Datum geometry);

/* Does a geometry column's type modifier allow only points and lines? */
extern bool frt_modifier_excludes_rings(int32 modifier);

#endif
