/*
 * open_format.h
 *	  The open page of format 2, to which an entry is added by one short patch.
 *
 *	 page header | FrtOpenPlan | record | record | ... | CRC | zeros |    | tails
 *																pd_lower  pd_upper
 *
 * The records of a page have one size, so a search tests them where they lie.  A
 * record has a field for each part of an entry, at the bit that the plan names:
 *
 *	 block | offset | kinds | where its tail is | a field for each lane | ... | 1
 *
 * A field holds a code (codec/coding.h) less the plan's base, modulo 2^64.  The high
 * end of an interval is held as its distance from the low end.  A part that is the
 * same in all entries takes no bits.  Tails (codec/tail.h) grow down from the end.
 *
 * Each separate stretch of a page costs a WAL record four bytes more, so an append
 * changes only one: the record replaces the CRC, and a new CRC follows it.  The
 * CRC runs from the stamp through the plan, and then over each record and its tail.
 * Nothing stores the count.  The last bit of a record is set, and a record is longer
 * than a CRC, so the count is found by stepping back from pd_lower over the zeros.
 * pd_lower itself advances only now and then.
 *
 * A plan has room for values somewhat beyond those that it was made for.  If an entry
 * does not suit it, the page is written anew under a wider one.  Entries keep their
 * order, and so their slots.
 */
#ifndef FRT_OPEN_FORMAT_H
#define FRT_OPEN_FORMAT_H

#include "codec/query.h"
#include "codec/tail.h"
#include "pages/wal.h"

#define FRT_OPEN_ENTRIES (16 * FRT_GROUP_SIZE)

enum
{
	FRT_FIELD_BLOCK,
	FRT_FIELD_OFFSET,
	FRT_FIELD_KINDS,
	FRT_FIELD_TAIL,
	FRT_FIELD_LANES /* the first of them */
};

#define FRT_MAX_FIELDS (FRT_FIELD_LANES + FRT_MAX_LANES)
#define FRT_MAX_RECORD (FRT_MAX_FIELDS * 8 + 1)

/* A field lies within the eight bytes from its first, so one load reads it. */
typedef struct FrtField
{
	uint64 base;
	uint16 position; /* bits */
	uint8 width;	 /* bits */
	FrtCoding coding;
	uint32 unused;
} FrtField;

/* A page has only as many fields as its layout needs. */
typedef struct FrtOpenPlan
{
	uint32 record_size; /* bytes */
	uint32 unused;
	FrtField fields[FRT_MAX_FIELDS];
} FrtOpenPlan;

/* A page whose plan has been checked. */
typedef struct FrtOpenPage
{
	Page page;
	const FrtOpenPlan *plan;
	const uint8 *records;
	int count;
} FrtOpenPage;

/* The changes to a page that add one entry, and the bytes to which they point. */
typedef struct FrtAppend
{
	int npatches;
	FrtPatch patches[FRT_MAX_PATCHES];
	LocationIndex limits[2]; /* pd_lower and pd_upper */
	uint8 record[FRT_MAX_RECORD + sizeof(uint64)];
	uint8 tail[FRT_MAX_TAIL];
} FrtAppend;

typedef enum FrtFit
{
	FRT_FITS,
	FRT_PAGE_IS_FULL,
	FRT_PLAN_IS_NARROW
} FrtFit;

/* Make a plan that suits the entries.  "scratch" has room for 4 * count numbers. */
extern void frt_open_plan(const FrtLayout *layout, const void *entries, int count,
						  int64 *scratch, FrtOpenPlan *plan);

/* Lay out the body of an empty page.  False if its entries do not all fit. */
extern bool frt_open_fill(const FrtLayout *layout, const FrtOpenPlan *plan,
						  const void *entries, int count, Page page);

/* Leaves the page as it is. */
extern FrtFit frt_open_prepare(const FrtLayout *layout, const FrtOpenPage *open,
							   const FrtEntry *entry, FrtAppend *append);

/* These three return false on bytes that no writer wrote. */
extern bool frt_open_start(const FrtLayout *layout, Page page, FrtOpenPage *open);
extern bool frt_open_matches_crc(const FrtLayout *layout, const FrtOpenPage *open);

/* The entry of slot i of group g goes to place i.  Strings point into the page. */
extern bool frt_open_decode(const FrtLayout *layout, const FrtOpenPage *open, int g,
							uint64 slots, void *out);

/* The values of a field, without its base.  Both ends are inside. */
typedef struct FrtFieldRange
{
	uint64 min;
	uint64 max;
} FrtFieldRange;

/* What a query's term asks of the field of each axis's low end, in one page. */
typedef struct FrtOpenFilter
{
	uint64 axes;
	FrtFieldRange ranges[FRT_MAX_AXES];
} FrtOpenFilter;

extern void frt_open_filter(const FrtLayout *layout, const FrtOpenPage *open,
							const FrtTerm *term, FrtOpenFilter *filter);

/* Those of the slots that may match.  Their entries are yet to be tested. */
extern uint64 frt_open_candidates(const FrtLayout *layout, const FrtOpenPage *open,
								  const FrtOpenFilter *filter, int g, uint64 slots);

#endif
