/*
 * values.h
 *	  Seeded strings and geometries for included columns, and the memory that they take.
 */
#ifndef VALUES_H
#define VALUES_H

#include "codec/leaf.h"

/* Each allocation is one of its own for ASan, and all are freed together. */
extern void *allocate_for_case(Size size);
extern void free_allocations(void);

extern FrtString *make_string(const uint8 *bytes, int length);

/* Fill a lane with strings that repeat and resemble each other, or with none. */
extern void random_strings(const FrtLayout *layout, int lane, int count, void *entries);

/* Strings are compared by their bytes. */
extern bool entries_are_equal(const FrtLayout *layout, const FrtEntry *a,
							  const FrtEntry *b);

/* That of an index of geometries with nothing included. */
extern const FrtLayout plane_layout;

/* Bytes that are more or less like a geometry's, and a key more or less theirs. */
typedef struct SampleGeometry
{
	FrtLayout layout;
	uint8 *bytes;
	int length;
	FrtString *packed;
	FrtEntryBuffer key;
} SampleGeometry;

extern void random_geometry(SampleGeometry *sample);

#endif
