/*
 * kept_shapes.h
 *	  The table of rows' prepared shapes that all backends share.
 *
 * A shape is never invalidated.  Its reader has the heap tuple in hand, and derives
 * from it a name that no other value can have (executor/row_shapes.h has the argument).
 * So the table works on a standby too, and any entry may go at any time.
 *
 * Shapes take only room that the pieces leave, and at most half of frtree.cache_size.
 * Callers hold no lightweight lock.
 */
#ifndef FRT_KEPT_SHAPES_H
#define FRT_KEPT_SHAPES_H

#include "mapping/area.h"
#include "nodes/pg_list.h"
#include "shape/shape.h"

/* It has no padding.  The table holds one shape for each place. */
typedef struct FrtKeptPlace
{
	FrtStorage index;
	uint32 image_version;
	int64 tid;
	int64 distance; /* its ordinal, or -1 for none */
} FrtKeptPlace;

typedef struct FrtKeptName
{
	FrtKeptPlace place;
	uint64 incarnation;
	uint64 writer; /* the row's xmin, with an epoch */
} FrtKeptName;

typedef enum FrtKeptOutcome
{
	FRT_KEPT_JUDGED,
	FRT_KEPT_MISSING,
	FRT_KEPT_SHAPELESS /* it was found that the row can have no shape here */
} FrtKeptOutcome;

/* The memory that a shape may take; and if it cannot do with that, the most. */
typedef struct FrtShapeBudget
{
	Size usual;
	Size most;
} FrtShapeBudget;

typedef struct FrtKeptUsage
{
	FrtStorage index;
	int64 shapes;
	int64 bytes;
	int64 hits;
} FrtKeptUsage;

/* False if this session must do without.  The next three need it to be true. */
extern bool frt_kept_attach(void);

/* The verdict is unknown if the row's SRID is another. */
extern FrtKeptOutcome frt_kept_judge(const FrtKeptName *name, int32 srid,
									 const FrtRect *box, FrtVerdict *verdict);

/*
 * Note a miss on a value of so many bytes.  True if its shape should now be kept, and
 * then room has been made.
 */
extern bool frt_kept_admits(const FrtKeptName *name, Size size, FrtShapeBudget *budget);

/* The shape must not have judged anything yet.  NULL records that there is none. */
extern void frt_kept_put(const FrtKeptName *name, int32 srid, const FrtShape *shape);

/* Give back any room that the pieces have since taken, or that a lowered cap denies. */
extern void frt_kept_yield(void);

/* An FrtKeptUsage for each index of this database that has shapes. */
extern List *frt_kept_usage(void);

#endif
