/*
 * index.h
 *	  What a backend knows about an open index.
 */
#ifndef FRT_INDEX_H
#define FRT_INDEX_H

#include "codec/key.h"
#include "compat.h"
#include "utils/rel.h"

/* The page formats that are read and written.  An index keeps that of its build. */
#define FRT_OLDEST_FORMAT 1
#define FRT_NEWEST_FORMAT 2

#define FRT_DEFAULT_BUFFER_LIMIT 8192
#define FRT_MAX_NODE_LEAVES 32

typedef struct FrtOptions
{
	int32 vl_len_;
	int buffer_limit; /* entries */
	int node_leaves;
	bool under_row_security;
} FrtOptions;

/* Where an attribute of the index lies in an entry. */
typedef struct FrtAttribute
{
	const struct FrtClass *class; /* NULL if included */
	int column;					  /* of a key: the spatial column is 0 */
	int axis;					  /* of a key: its first */
	int lane;					  /* its first */
} FrtAttribute;

typedef enum FrtSridCount
{
	FRT_NO_SRID,
	FRT_ONE_SRID,
	FRT_MANY_SRIDS
} FrtSridCount;

/* As much of the SRIDs and the boxes of some rows as matters; see record/record.h. */
typedef struct FrtSrids
{
	/* Release 1.1 had "count" in all 16 bits. */
#ifdef WORDS_BIGENDIAN
	uint8 stays_when_small;
	uint8 count;
#else
	uint8 count;			/* an FrtSridCount */
	uint8 stays_when_small; /* some row does, and is not loose */
#endif
	uint16 looseness; /* 0 if no row is loose */
	int32 srid;		  /* if there is one, else 0 */
} FrtSrids;

/* Cached in rd_amcache, which may be freed at any time; users take a copy. */
typedef struct FrtIndex
{
	Relation rel;
	BufferAccessStrategy strategy; /* for reading; VACUUM and the check have one */
	FrtOptions options;
	int format;			   /* of its pages; known before the layout is */
	uint64 incarnation;	   /* tells this build from others in the same file */
	FrtSrids noted_srids;  /* the meta page is known to cover these */
	bool marks_loose_keys; /* every loose row's entry has FRT_LOOSE */
	FrtLayout layout;
	double priorities[FRT_MAX_AXES]; /* for packing */
	FrtAttribute attributes[INDEX_MAX_KEYS];
} FrtIndex;

#endif
