/*
 * geometry.h
 *	  From a PostGIS geometry to a prepared shape.
 */
#ifndef FRT_GEOMETRY_H
#define FRT_GEOMETRY_H

#include "fmgr.h"
#include "shape/shape.h"

/* How a geometry is to be read. */
typedef struct FrtReading
{
	FmgrInfo as_binary;
	bool has_distance;
	double distance;
	bool refuses_z;
} FrtReading;

/* Shapes take their memory from the context, and can be cancelled. */
extern FrtShapeHost frt_shape_host(MemoryContext context, Size budget);

/* NULL if it can judge nothing.  Leaves garbage in the current memory context. */
extern FrtShape *frt_shape_of_geometry(const FrtShapeHost *host, FrtReading *reading,
									   Datum geometry);

#endif
