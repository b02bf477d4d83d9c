/*
 * paths.h
 *	  Reads a geometry as a sequence of paths: its points, lines and rings.
 */
#ifndef FRT_PATHS_H
#define FRT_PATHS_H

#include "shape/vectors.h"
#include "shape/shape.h"

typedef enum FrtPathRole
{
	FRT_PATH_LINE,	/* or a point, which has one vertex */
	FRT_PATH_SHELL, /* its holes follow it */
	FRT_PATH_HOLE
} FrtPathRole;

typedef struct FrtPath
{
	const uint8 *data;
	uint32 nvertices; /* at least one */
	uint32 stride;	  /* bytes from one vertex to the next */
	bool swapped;	  /* not in this machine's byte order? */
	FrtPathRole role;
} FrtPath;

/* A copy of a reader reads the same paths again. */
typedef struct FrtPathReader
{
	const FrtShapeHost *host;
	const uint8 *next;
	const uint8 *end;
	FrtPath path;		/* the one last read */
	bool path_waits;	/* is "path" yet to be returned? */
	uint64 geometries;	/* announced and not yet begun */
	uint32 members;		/* how many of those belong to the current multi form */
	uint32 member_type; /* and the type that they must have */
	uint32 holes;		/* left in the current polygon */
	uint32 steps;		/* counts up to the next breath */

	/* What has been met so far */
	bool failed;
	bool has_polygon;
	bool has_collection;
	bool has_empty;
} FrtPathReader;

/* Long loops call the host's breathe() once in so many steps. */
#define FRT_BREATH 16384

extern void frt_paths_of_wkb(FrtPathReader *reader, const FrtShapeHost *host,
							 const uint8 *wkb, Size length);

/* One ring, whose last vertex need not repeat its first. */
extern void frt_paths_of_ring(FrtPathReader *reader, const FrtShapeHost *host,
							  const double *xy, int npoints);

/* NULL at the end, and also on bad or unsupported input, which sets "failed". */
extern const FrtPath *frt_next_path(FrtPathReader *reader);

static inline FrtXY
frt_path_vertex(const FrtPath *path, uint32 i)
{
	const uint8 *bytes = path->data + (Size) i * path->stride;
	FrtXY vertex;

	memcpy(&vertex, bytes, sizeof(vertex));
	if (unlikely(path->swapped))
	{
		uint64 words[2];

		memcpy(words, bytes, sizeof(words));
		words[0] = pg_bswap64(words[0]);
		words[1] = pg_bswap64(words[1]);
		memcpy(&vertex, words, sizeof(vertex));
	}
	return vertex;
}

#endif
