/*
 * gnomonic.c
 *	  Projecting a polygon and boxes from the centre of the globe.  See gnomonic.h.
 */
#include "lens/gnomonic.h"

#include <math.h>

#include "shape/paths.h"

#define RADIANS (M_PI / 180)

/* Cosines of the angle from the point of contact: for a vertex, 60 degrees. */
#define LEAST_VERTEX_HEIGHT 0.5
#define LEAST_BOX_HEIGHT 0.1

/* In radians.  PostGIS tells no angle below 2e-8 from zero when it tests an edge. */
#define MARGIN 5e-8

static inline double
dot(const double *a, const double *b)
{
	return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void
to_vector(double longitude, double latitude, double *vector)
{
	vector[0] = cos(latitude) * cos(longitude);
	vector[1] = cos(latitude) * sin(longitude);
	vector[2] = sin(latitude);
}

/* Touch the globe above the middle of the box.  The axes point east and north. */
static void
choose_plane(FrtGnomonic *plane, const FrtCuboid *box)
{
	double x = box->low[0] + box->high[0];
	double y = box->low[1] + box->high[1];
	double longitude = atan2(y, x);
	double latitude = atan2(box->low[2] + box->high[2], hypot(x, y));

	to_vector(longitude + M_PI_2, 0, plane->basis[0]);
	to_vector(longitude, latitude + M_PI_2, plane->basis[1]);
	to_vector(longitude, latitude, plane->basis[2]);
}

/* "data" is the path's own, but may be written to. */
static bool
project_path(const FrtGnomonic *plane, const FrtShapeHost *host, const FrtPath *path,
			 uint8 *data)
{
	for (uint32 i = 0; i < path->nvertices; i++)
	{
		FrtXY vertex = frt_path_vertex(path, i);
		double vector[3];
		double height;

		if (i % FRT_BREATH == FRT_BREATH - 1)
			host->breathe();
		to_vector(vertex[0] * RADIANS, vertex[1] * RADIANS, vector);
		height = dot(vector, plane->basis[2]);
		if (!(height >= LEAST_VERTEX_HEIGHT))
			return false;
		vertex = (FrtXY){dot(vector, plane->basis[0]) / height,
						 dot(vector, plane->basis[1]) / height};
		memcpy(data + (Size) i * path->stride, &vertex, sizeof(vertex));
	}
	return true;
}

FrtShape *
frt_gnomonic_shape(FrtGnomonic *plane, const FrtShapeHost *host, const FrtCuboid *box,
				   uint8 *wkb, Size length)
{
	FrtPathReader reader;
	const FrtPath *path;

	/* PostGIS stretches such a box over the whole globe, and guesses at the inside. */
	if (frt_cuboid_straddles(box, 0) && frt_cuboid_straddles(box, 1) &&
		frt_cuboid_straddles(box, 2))
		return NULL;

	choose_plane(plane, box);
	frt_paths_of_wkb(&reader, host, wkb, length);
	while ((path = frt_next_path(&reader)) != NULL)
	{
		if (path->swapped || !project_path(plane, host, path, wkb + (path->data - wkb)))
			return NULL;
	}
	return reader.failed ? NULL : frt_shape_from_wkb(host, wkb, length, false, 0);
}

FrtRect
frt_gnomonic_image(const FrtGnomonic *plane, const FrtCuboid *box)
{
	FrtCuboid turned = {{0}};
	FrtRect image;

	/* The ranges of the box along the three vectors. */
	for (int v = 0; v < 3; v++)
	{
		for (int a = 0; a < 3; a++)
		{
			double first = plane->basis[v][a] * box->low[a];
			double second = plane->basis[v][a] * box->high[a];

			turned.low[v] += Min(first, second);
			turned.high[v] += Max(first, second);
		}
	}
	frt_cuboid_pad(&turned, MARGIN);
	if (!(turned.low[2] >= LEAST_BOX_HEIGHT))
		return (FrtRect){{-FRT_FAR, -FRT_FAR}, {FRT_FAR, FRT_FAR}};

	for (int v = 0; v < 2; v++)
	{
		image.low[v] =
			turned.low[v] / (turned.low[v] < 0 ? turned.low[2] : turned.high[2]);
		image.high[v] =
			turned.high[v] / (turned.high[v] < 0 ? turned.high[2] : turned.low[2]);
	}
	return image;
}
