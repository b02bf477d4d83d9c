/*
 * page.h
 *	  The header that all pages share, the meta page, and page allocation.
 *
 *	 PageHeaderData | FrtPageHead | body, up to pd_lower | zeros
 *
 * Only an open page of format 2 departs from that; see open_format.h.
 *
 * A page's stamp changes each time the page is put to a new use, and every
 * pointer repeats it.  So pages are reused at once, and a reader that comes
 * too late can tell.
 */
#ifndef FRT_PAGE_H
#define FRT_PAGE_H

#include "codec/leaf.h"
#include "pages/index.h"

#define FRT_META_BLOCK 0
#define FRT_MAGIC 0x46525452

typedef enum FrtPageKind
{
	FRT_PAGE_FREE,
	FRT_PAGE_META,
	FRT_PAGE_NODE,	 /* see node.h */
	FRT_PAGE_PACKED, /* a leaf or an input tree; never changed */
	FRT_PAGE_OPEN	 /* see open_page.h; only appended to */
} FrtPageKind;

typedef struct FrtPageHead
{
	uint32 crc; /* CRC-32C, not inverted, from "stamp" to pd_lower */
	uint32 stamp;
	uint32 kind;
	uint32 unused;
} FrtPageHead;

typedef struct FrtPointer
{
	BlockNumber block;
	uint32 stamp;
} FrtPointer;

/* See record/record.h. */
typedef struct FrtSridRecord
{
	FrtSrids srids;
	uint64 complete_from; /* for snapshots with at least this xmin, with its epoch */

	/* The same for "looseness".  A page of release 1.1 ends before this. */
	uint64 checked_from;
} FrtSridRecord;

#define FRT_INCOMPLETE 0
#define FRT_ALWAYS_COMPLETE 1

typedef struct FrtMeta
{
	uint32 magic;
	uint32 version;
	uint64 build_id;
	uint32 vacuums; /* bulk deletions finished; see scan/guard.h */
	uint16 naxes;
	uint16 nlanes;

	/* A page of release 1.0 ends here, and the rest reads as zeros. */
	FrtSridRecord record;
} FrtMeta;

#define FRT_ROOT ((FrtPointer){1, 1})
#define FRT_BODY_OFFSET (SizeOfPageHeaderData + sizeof(FrtPageHead))
#define FRT_BODY_CAPACITY ((int) (BLCKSZ - FRT_BODY_OFFSET - FRT_LEAF_SLACK))

static inline FrtPageHead *
frt_page_head(Page page)
{
	return (FrtPageHead *) (page + SizeOfPageHeaderData);
}

static inline void *
frt_page_body(Page page)
{
	return page + FRT_BODY_OFFSET;
}

static inline int
frt_body_length(Page page)
{
	return ((PageHeader) page)->pd_lower - (int) FRT_BODY_OFFSET;
}

/* The body, with the tails of an open page. */
static inline int
frt_page_used(Page page)
{
	return frt_body_length(page) + BLCKSZ - ((PageHeader) page)->pd_upper;
}

static inline bool
frt_pointer_equal(FrtPointer a, FrtPointer b)
{
	return a.block == b.block && a.stamp == b.stamp;
}

static inline bool
frt_page_is(Page page, FrtPageKind kind, FrtPointer pointer)
{
	return frt_page_head(page)->kind == kind &&
		   frt_page_head(page)->stamp == pointer.stamp;
}

extern void frt_corrupt(const FrtIndex *index, BlockNumber block, const char *detail)
	__attribute__((noreturn));

/* For a block that is known to exist, whatever it holds. */
extern Buffer frt_page_pin(const FrtIndex *index, BlockNumber block,
						   BufferAccessStrategy strategy);

/* Pin and lock a page, whose body is then known to lie within it. */
extern Buffer frt_page_lock(const FrtIndex *index, BlockNumber block, int mode);
extern void frt_page_check_length(const FrtIndex *index, Buffer buffer);

/* Check the CRC.  Every rewrite must, lest it make damage look sound. */
extern void frt_page_verify(const FrtIndex *index, Buffer buffer);

/* Lay out a page image. */
extern void frt_page_fill(Page page, FrtPageKind kind, uint32 stamp, const void *body,
						  int length);

/* Returns an exclusively locked free page and the pointer for its next use. */
extern Buffer frt_page_allocate(const FrtIndex *index, FrtPointer *pointer);
extern FrtPointer frt_page_create(const FrtIndex *index, FrtPageKind kind,
								  const void *body, int length);

/* Free pages to which no node points, unless their stamps have changed. */
extern void frt_pages_free(const FrtIndex *index, const FrtPointer *pointers,
						   int count);

/* The format that the meta page names.  Needs only "rel" and "strategy". */
extern int frt_meta_format(const FrtIndex *index);

/* Copy out the meta page, checked.  No page is locked while it is. */
extern void frt_meta_read(const FrtIndex *index, FrtMeta *meta);
extern Buffer frt_meta_lock(const FrtIndex *index, int mode, FrtMeta *meta);

/* Replace the meta page, which is locked exclusively, and release it. */
extern void frt_meta_write(const FrtIndex *index, Buffer buffer, const FrtMeta *meta);

#endif
