/*
 * spelling.h
 *	  How a query has put a spatial question that no operator of the index serves.
 *
 * The planner reads a spelling from a clause or a sort key (planner/spellings.c), and
 * the plan carries it as plain bytes.  Which lens it stands for depends on the SRID of
 * the rows, which the executor finds when it has its snapshot (executor/derived.c).
 */
#ifndef FRT_SPELLING_H
#define FRT_SPELLING_H

#include "lens/lens.h"

/* One mapping of a lens is left for the question itself. */
#define FRT_MAX_WRAPPERS (FRT_MAX_MAPPINGS - 1)

#define FRT_LONLAT_SRID 4326
#define FRT_MERCATOR_SRID 3857

/* The rows have several SRIDs, or the query may not be told which they have. */
#define FRT_ANY_SRID (-1)

typedef enum FrtWrapperKind
{
	FRT_AS_GEOGRAPHY,
	FRT_AS_GEOMETRY,
	FRT_TRANSFORM,
	FRT_SET_SRID
} FrtWrapperKind;

typedef struct FrtWrapper
{
	FrtWrapperKind kind;
	int32 srid; /* that it gives, if it takes one */
} FrtWrapper;

typedef enum FrtQuestion
{
	FRT_ASKS_NOTHING,	/* the clause is not a spelling */
	FRT_ASKS_BOXES,		/* an operator that holds only if two boxes overlap */
	FRT_ASKS_PREDICATE, /* a function that FrtPredicate describes */
	FRT_ASKS_DISTANCE	/* compared with a number, or as a sort key */
} FrtQuestion;

/* Where the question is asked. */
typedef enum FrtSurface
{
	FRT_ON_PLANE,
	FRT_ON_SPHEROID,	  /* of geographies, which their SRID gives */
	FRT_ON_SPHERE,		  /* of that spheroid's mean radius */
	FRT_ON_GIVEN_SPHEROID /* of geometries in degrees; the call names the body */
} FrtSurface;

typedef struct FrtSpelling
{
	FrtQuestion question;
	FrtSurface surface;
	double semi_axes[2]; /* of a given spheroid, else WGS 84: equatorial and polar */

	int nwrappers;
	FrtWrapper wrappers[FRT_MAX_WRAPPERS]; /* from the column outwards */

	/* The clause transforms the argument to each row's SRID; the search is to do so. */
	bool follows_srid;

	/* It is just the index's own <->, which the server's scans can order by. */
	bool is_own_operator;
} FrtSpelling;

/* Both casts take an unknown SRID, which is 0, for degrees on the Earth. */
static inline int32
frt_wrapped_srid(FrtWrapper wrapper, int32 srid)
{
	if (wrapper.kind == FRT_TRANSFORM || wrapper.kind == FRT_SET_SRID)
		return wrapper.srid;
	return srid == 0 ? FRT_LONLAT_SRID : srid;
}

/*
 * Make the lens for rows of "*srid", and leave there the SRID of the wrapped values.
 * False if a transform has no mapping.
 */
extern bool frt_lens_of_spelling(const FrtSpelling *spelling, int32 *srid,
								 FrtLens *lens);

#endif
