/*
 * geometry.h
 *	  Storing the bytes of an included geometry with the help of its entry's key.
 *
 * After its length, PostGIS writes a geometry as a "head" of four bytes, which has the
 * SRID and flags, and then words of eight: a box, counts, and coordinates as doubles.
 * That is used here only as a guess at what will be short.  Any bytes come back as they
 * were, so nothing depends on PostGIS's keeping to it.
 *
 * A point goes in the lanes of point.h.  Its form is the head, shifted left by three
 * bits, plus the count of its coordinates.  Anything else becomes a string:
 *
 *	 +---+-----------+		+--------+------+---------+--------------------+
 *	 | 0 | the bytes |	or	| 1 + e  | head | nwords  | the words, each as |
 *	 +---+-----------+		| 8 bits | 32   | 10 bits | a tag of two bits  |
 *							+--------+------+---------+--------------------+
 *
 *	 tag 0, 1	an x or a y within the key, as its code less that of the key's low side,
 *				and as wide as the key is.  Codes are decimals of e places, or ordinals
 *				if e is 16.
 *	 tag 2		a repeat: the number of an earlier word, as wide as the last such
 *				number.  The first two are the key's x and y as pairs of floats,
 *				as in the box.
 *	 tag 3		eight bits that say which bytes are not 0, and those bytes.
 */
#ifndef FRT_CODEC_GEOMETRY_H
#define FRT_CODEC_GEOMETRY_H

#include "codec/point.h"
#include "codec/tail.h"

/* A larger geometry seldom fits a tail, and is not tried. */
#define FRT_MAX_GEOMETRY_BYTES 4100

/* The most that a point takes. */
#define FRT_MAX_POINT_BYTES (4 + 8 + 8 * FRT_POINT_COORDINATES)

/* False, with the FRT_POINT_LANES lanes untouched, unless the bytes are a point's. */
extern bool frt_point_to_lanes(const uint8 *bytes, int length, int64 *lanes);

/* Returns the length, or -1 if the lanes have no point. */
extern int frt_point_from_lanes(const int64 *lanes, uint8 *out);

/* The room in which a geometry is packed; the result is at most a byte longer. */
#define FRT_PACKING_ROOM(length) (2 * (length) + 32)

/* Returns the packed length.  The entry has its key. */
extern int frt_geometry_pack(const FrtLayout *layout, const FrtEntry *entry,
							 const uint8 *bytes, int length, uint8 *out);

/* The length that a packed geometry had, or -1 if the string is none. */
extern int frt_geometry_length(const FrtString *packed);

/* Write so many bytes.  False if the string is no packed geometry. */
extern bool frt_geometry_unpack(const FrtLayout *layout, const FrtEntry *entry,
								const FrtString *packed, uint8 *out);

#endif
