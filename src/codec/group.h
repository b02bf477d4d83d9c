/*
 * group.h
 *	  RSMBR compression of up to 64 neighbouring entries.
 *
 * A group is the key and included lanes, then the heap block and offset lanes.
 * The second lane of an interval holds sizes.  Each lane is
 *
 *	 +-------------+------------+-------------+------------+-----------------+
 *	 | width, flag | base bytes | coding, if  | base,      | value - base,   |
 *	 | 7 + 1 bits  | 1 byte     | flagged     | zigzagged  | in "width" bits |
 *	 +-------------+------------+-------------+------------+-----------------+
 *
 * Where it saves a bit, the block lane has no width and a "period" as its coding,
 * and the offset lane counts on from block to block with that many to each.
 *
 * The lanes of an included point are coded together, as point.h says.  A string lane
 * is all zeros here, since the strings are in the leaf's dictionaries.
 *
 * All arithmetic wraps, so any entries round-trip bit for bit, and any bytes
 * decode without a fault.
 */
#ifndef FRT_GROUP_H
#define FRT_GROUP_H

#include "codec/coding.h"
#include "codec/kernels.h"

/* No group is longer, since no lane is wider than 64 bits. */
#define FRT_MAX_GROUP_BYTES(nlanes, count) (((nlanes) + 2) * (3 + 8 + 8 * (count)))

typedef struct FrtLane
{
	FrtBits bits;
	int64 base;
	FrtCoding coding; /* of sizes: whether they are contracted; of blocks: the period */
} FrtLane;

/* A group opened for reading.  It points into the encoded bytes. */
typedef struct FrtGroup
{
	int count;
	uint16 kinds; /* the same for all entries */
	FrtLane lanes[FRT_MAX_LANES + 2];
} FrtGroup;

/* Ranges for the ends of one axis, with their last translation. */
typedef struct FrtAxisTest
{
	FrtRange low;
	FrtRange high;
	int coding; /* of the codes below, or -1 */
	FrtRange low_codes;
	FrtRange high_codes;
} FrtAxisTest;

/* "out" needs FRT_MAX_GROUP_BYTES + 8 bytes.  Returns the bytes used. */
extern int frt_group_encode(const FrtLayout *layout, const FrtEntry *const *entries,
							int count, uint8 *out, FrtBounds *bounds);

/* Whether an encoded group stores x as decimals. */
extern bool frt_group_is_decimal(const uint8 *data);

/* False if the bytes are no group.  FRT_OVERREAD more must be readable. */
extern bool frt_group_open(const FrtLayout *layout, const uint8 *data, int length,
						   int count, uint16 kinds, FrtGroup *group);

/* Those of the candidates that pass the test. */
extern uint64 frt_group_match(const FrtGroup *group, const FrtAxis *axis,
							  FrtAxisTest *test, uint64 candidates);

/*
 * Write the chosen entries to "out", with their lanes only if asked.  String lanes
 * are then of no use until frt_leaf_strings() has set them.
 */
extern int frt_group_decode(const FrtLayout *layout, const FrtGroup *group,
							uint64 chosen, bool with_lanes, void *out);

/* The heap block of each entry.  "blocks" has room for a full group. */
extern void frt_group_blocks(const FrtLayout *layout, const FrtGroup *group,
							 uint32 *blocks);

/* Decode both ends of a float axis.  Each array has room for a full group. */
extern void frt_group_floats(const FrtGroup *group, const FrtAxis *axis, double *low,
							 double *high);

/* The same for every spatial axis. */
extern void frt_group_boxes(const FrtLayout *layout, const FrtGroup *group,
							FrtBoxes *boxes);

#endif
