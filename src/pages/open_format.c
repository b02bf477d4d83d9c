/*
 * open_format.c
 *	  Writing and reading an open page of format 2.  See open_format.h.
 */
#include "postgres.h"

#include "codec/coding.h"
#include "codec/kernels.h"
#include "pages/open_format.h"
#include "port/pg_crc32c.h"

#define CRC_SIZE ((int) sizeof(pg_crc32c))
#define LAST_BIT 0x80

/*
 * pd_lower advances by this much.  Each advance costs WAL a few bytes, and the zeros
 * below it lengthen the page's image after a checkpoint.
 */
#define LOWER_STEP 256
#define HIGHEST_LOWER ((int) FRT_BODY_OFFSET + FRT_BODY_CAPACITY)

/* Under this coding, of floats or of integers, a code is the ordinal itself. */
#define PLAIN_CODING 0

static inline int
count_fields(const FrtLayout *layout)
{
	return FRT_FIELD_LANES + layout->nlanes;
}

static inline int
plan_size(const FrtLayout *layout)
{
	return (int) (offsetof(FrtOpenPlan, fields) +
				  count_fields(layout) * sizeof(FrtField));
}

static inline const uint8 *
record_at(const FrtOpenPage *open, int i)
{
	return open->records + (Size) i * open->plan->record_size;
}

/* Included lanes are coded as axes of single integers, and strings not at all. */
static inline int
count_axes(const FrtLayout *layout)
{
	return layout->naxes + layout->nlanes - layout->nkeylanes;
}

static inline FrtAxis
axis_at(const FrtLayout *layout, int a)
{
	int lane = layout->nkeylanes + a - layout->naxes;

	return a < layout->naxes ? layout->axes[a] : (FrtAxis){0, lane, lane, false};
}

static inline bool
is_string(const FrtLayout *layout, FrtAxis axis)
{
	return layout->string_lanes >> axis.low & 1;
}

static inline uint64
load_word(const uint8 *bytes)
{
	uint64 word;

	memcpy(&word, bytes, sizeof(word));
	return frt_little_endian(word);
}

/* Without the base.  The load may pass the record's end, but not the page's. */
static inline uint64
get_bits(FrtField field, const uint8 *record)
{
	return load_word(record + field.position / 8) >> field.position % 8 &
		   frt_low_bits(field.width);
}

static inline uint64
get_field(FrtField field, const uint8 *record)
{
	return field.base + get_bits(field, record);
}

/* False if the field cannot hold the value. */
static inline bool
put_field(FrtField field, uint64 value, uint8 *record)
{
	uint8 *bytes = record + field.position / 8;
	uint64 bits = value - field.base;
	uint64 word = frt_little_endian(load_word(bytes) | bits << field.position % 8);

	memcpy(bytes, &word, sizeof(word));
	return bits <= frt_low_bits(field.width);
}

/* False if the coding has no code for the ordinal. */
static inline bool
find_code(bool is_float, FrtCoding coding, int64 ordinal, int64 *code)
{
	*code = ordinal;
	if (coding == PLAIN_CODING)
		return true;
	*code =
		frt_coding_translate(is_float, coding, (FrtRange){ordinal, PG_INT64_MAX}).min;
	return frt_coding_ordinal(is_float, coding, *code) == ordinal;
}

/* Plans */

/*
 * A field for the values, and for as much again on either side.  Values that advance,
 * such as times and heap blocks, then suit it for a page after those that it was made
 * for.  And each new plan of a page at least triples some field, so there are few.
 */
static FrtField
plan_field(FrtRange values, FrtCoding coding)
{
	uint64 span = (uint64) values.max - (uint64) values.min;
	int width = span == 0 ? 0 : span >> 61 ? 64 : 64 - __builtin_clzll(3 * span);

	return (FrtField){.base = (uint64) values.min - (frt_low_bits(width) - span) / 2,
					  .width = width,
					  .coding = coding};
}

static void
plan_axis(const FrtLayout *layout, FrtAxis axis, const void *entries, int count,
		  int64 *scratch, FrtField *lanes)
{
	int total = axis.low == axis.high ? count : 2 * count;
	int64 *ordinals = scratch; /* of the low ends, then of the high ends */
	int64 *codes = scratch + total;
	FrtRange extent = FRT_EMPTY_RANGE;
	FrtRange lows = FRT_EMPTY_RANGE;
	FrtRange sizes = FRT_EMPTY_RANGE;
	FrtCoding coding;
	bool is_lossless = true;

	for (int i = 0; i < total; i++)
	{
		ordinals[i] = i < count
						  ? frt_entry_at(layout, entries, i)->lanes[axis.low]
						  : frt_entry_at(layout, entries, i - count)->lanes[axis.high];
		frt_range_add(&extent, ordinals[i]);
	}
	coding = axis.is_float ? frt_code_floats(ordinals, total, extent, codes)
						   : frt_code_integers(ordinals, total, codes);

	/* An append finds its codes one by one, which fails for the least ordinal. */
	for (int i = 0; i < total; i++)
		is_lossless &= find_code(axis.is_float, coding, ordinals[i], &codes[i]);
	if (!is_lossless)
	{
		coding = PLAIN_CODING;
		codes = ordinals;
	}

	for (int i = 0; i < count; i++)
		frt_range_add(&lows, codes[i]);
	for (int i = count; i < total; i++)
		frt_range_add(&sizes, (int64) ((uint64) codes[i] - (uint64) codes[i - count]));
	lanes[axis.low] = plan_field(lows, coding);
	if (axis.high != axis.low)
		lanes[axis.high] = plan_field(sizes, PLAIN_CODING);
}

void
frt_open_plan(const FrtLayout *layout, const void *entries, int count, int64 *scratch,
			  FrtOpenPlan *plan)
{
	FrtField *fields = plan->fields;
	FrtRange blocks = FRT_EMPTY_RANGE;
	FrtRange offsets = FRT_EMPTY_RANGE;
	FrtRange kinds = FRT_EMPTY_RANGE;
	int position = 0;

	Assert(count > 0);
	memset(plan, 0, plan_size(layout));
	for (int i = 0; i < count; i++)
	{
		const FrtEntry *entry = frt_entry_at(layout, entries, i);

		frt_range_add(&blocks, entry->block);
		frt_range_add(&offsets, entry->offset);
		frt_range_add(&kinds, entry->kinds);
	}
	fields[FRT_FIELD_BLOCK] = plan_field(blocks, PLAIN_CODING);
	fields[FRT_FIELD_OFFSET] = plan_field(offsets, PLAIN_CODING);
	fields[FRT_FIELD_KINDS] = plan_field(kinds, PLAIN_CODING);
	fields[FRT_FIELD_TAIL].width = layout->string_lanes ? 8 * sizeof(LocationIndex) : 0;
	for (int a = 0; a < count_axes(layout); a++)
	{
		if (!is_string(layout, axis_at(layout, a)))
			plan_axis(layout, axis_at(layout, a), entries, count, scratch,
					  fields + FRT_FIELD_LANES);
	}

	for (int f = 0; f < count_fields(layout); f++)
	{
		if (position % 8 + fields[f].width > 64)
			position = (int) TYPEALIGN(8, position);
		fields[f].position = position;
		position += fields[f].width;
	}
	plan->record_size = Max(position / 8, CRC_SIZE) + 1;
	Assert(plan->record_size <= FRT_MAX_RECORD);
}

/* Writing */

static bool
encode(const FrtLayout *layout, const FrtOpenPlan *plan, const FrtEntry *entry,
	   int tail, uint8 *record)
{
	const FrtField *fields = plan->fields;
	const FrtField *lanes = fields + FRT_FIELD_LANES;
	bool suits = true;

	memset(record, 0, plan->record_size + sizeof(uint64));
	suits &= put_field(fields[FRT_FIELD_BLOCK], entry->block, record);
	suits &= put_field(fields[FRT_FIELD_OFFSET], entry->offset, record);
	suits &= put_field(fields[FRT_FIELD_KINDS], entry->kinds, record);
	if (layout->string_lanes)
		suits &= put_field(fields[FRT_FIELD_TAIL], tail, record);
	for (int a = 0; a < count_axes(layout); a++)
	{
		FrtAxis axis = axis_at(layout, a);
		FrtCoding coding = lanes[axis.low].coding;
		int64 low;
		int64 high;

		if (is_string(layout, axis))
			continue;
		suits &= find_code(axis.is_float, coding, entry->lanes[axis.low], &low);
		suits &= put_field(lanes[axis.low], low, record);
		if (axis.high == axis.low)
			continue;
		suits &= find_code(axis.is_float, coding, entry->lanes[axis.high], &high);
		suits &= put_field(lanes[axis.high], (uint64) high - (uint64) low, record);
	}
	record[plan->record_size - 1] |= LAST_BIT;
	return suits;
}

static inline void
add_patch(FrtAppend *append, Size offset, const void *bytes, int length)
{
	append->patches[append->npatches++] = (FrtPatch){offset, length, bytes};
}

FrtFit
frt_open_prepare(const FrtLayout *layout, const FrtOpenPage *open,
				 const FrtEntry *entry, FrtAppend *append)
{
	const PageHeaderData *header = (const PageHeaderData *) open->page;
	const uint8 *place = record_at(open, open->count);
	int size = (int) open->plan->record_size;
	int start = (int) (place - (const uint8 *) open->page);
	int end = start + size + CRC_SIZE;
	int tail_size = frt_tail_write(layout, entry, append->tail);
	int upper = header->pd_upper - tail_size;
	int lower = Min((int) TYPEALIGN(LOWER_STEP, end), Min(upper, HIGHEST_LOWER));
	pg_crc32c crc;

	if (open->count == FRT_OPEN_ENTRIES || end > lower)
		return FRT_PAGE_IS_FULL;
	if (!encode(layout, open->plan, entry, upper, append->record))
		return FRT_PLAN_IS_NARROW;

	/* The old CRC is carried on, so damage that it would show still shows. */
	memcpy(&crc, place, CRC_SIZE);
	COMP_CRC32C(crc, append->record, size);
	if (tail_size > 0)
		COMP_CRC32C(crc, append->tail, tail_size);
	memcpy(append->record + size, &crc, CRC_SIZE);

	append->npatches = 0;
	append->limits[0] = lower;
	append->limits[1] = upper;
	if (lower != header->pd_lower || upper != header->pd_upper)
		add_patch(append, offsetof(PageHeaderData, pd_lower), append->limits,
				  sizeof(append->limits));
	add_patch(append, start, append->record, size + CRC_SIZE);
	if (tail_size > 0)
		add_patch(append, upper, append->tail, tail_size);
	return FRT_FITS;
}

static pg_crc32c
crc_up_to(Page page, const uint8 *end)
{
	const uint8 *start = (const uint8 *) &frt_page_head(page)->stamp;
	pg_crc32c crc;

	INIT_CRC32C(crc);
	COMP_CRC32C(crc, start, end - start);
	return crc;
}

bool
frt_open_fill(const FrtLayout *layout, const FrtOpenPlan *plan, const void *entries,
			  int count, Page page)
{
	uint8 *records = (uint8 *) frt_page_body(page) + plan_size(layout);
	FrtOpenPage open = {page, plan, records, 0};
	FrtAppend append;
	pg_crc32c crc;

	Assert(count > 0);
	memcpy(frt_page_body(page), plan, plan_size(layout));
	frt_page_head(page)->crc = 0;
	crc = crc_up_to(page, records);
	memcpy(records, &crc, CRC_SIZE);
	for (; open.count < count; open.count++)
	{
		FrtFit fit = frt_open_prepare(
			layout, &open, frt_entry_at(layout, entries, open.count), &append);

		Assert(fit != FRT_PLAN_IS_NARROW);
		if (fit != FRT_FITS)
			return false;
		frt_patches_apply(page, append.patches, append.npatches);
	}
	return true;
}

/* Reading */

bool
frt_open_start(const FrtLayout *layout, Page page, FrtOpenPage *open)
{
	const PageHeaderData *header = (const PageHeaderData *) page;
	const FrtOpenPlan *plan = frt_page_body(page);
	int room = frt_body_length(page) - plan_size(layout) - CRC_SIZE;
	uint32 size = plan->record_size;

	if (room < 0 || header->pd_lower > Min(header->pd_upper, HIGHEST_LOWER) ||
		header->pd_upper > BLCKSZ || size <= CRC_SIZE || size > FRT_MAX_RECORD)
		return false;
	for (int f = 0; f < count_fields(layout); f++)
	{
		FrtField field = plan->fields[f];

		if (field.position % 8 + field.width > 64 ||
			(uint32) field.position + field.width >= 8 * size)
			return false;
	}
	*open = (FrtOpenPage){page, plan, (const uint8 *) plan + plan_size(layout),
						  room / (int) size};
	while (open->count > 0 && !(record_at(open, open->count)[-1] & LAST_BIT))
		open->count--;
	return open->count > 0 && open->count <= FRT_OPEN_ENTRIES;
}

bool
frt_open_matches_crc(const FrtLayout *layout, const FrtOpenPage *open)
{
	const PageHeaderData *header = (const PageHeaderData *) open->page;
	const uint8 *page = (const uint8 *) open->page;
	const uint8 *end = record_at(open, open->count);
	pg_crc32c crc = crc_up_to(open->page, layout->string_lanes ? open->records : end);
	uint64 upper = BLCKSZ;
	uint8 zeros = 0;

	for (int i = 0; layout->string_lanes && i < open->count; i++)
	{
		uint64 tail = get_field(open->plan->fields[FRT_FIELD_TAIL], record_at(open, i));

		if (tail > upper)
			return false;
		COMP_CRC32C(crc, record_at(open, i), open->plan->record_size);
		COMP_CRC32C(crc, page + tail, upper - tail);
		upper = tail;
	}
	for (const uint8 *byte = end + CRC_SIZE; byte < page + header->pd_lower; byte++)
		zeros |= *byte;
	return memcmp(&crc, end, CRC_SIZE) == 0 && zeros == 0 && upper == header->pd_upper;
}

static void
decode_axis(const FrtLayout *layout, const FrtOpenPage *open, FrtAxis axis,
			const uint8 *first, uint64 slots, void *out)
{
	const FrtField low = open->plan->fields[FRT_FIELD_LANES + axis.low];
	const FrtField size = open->plan->fields[FRT_FIELD_LANES + axis.high];
	const Size record_size = open->plan->record_size;
	const Size entry_size = frt_entry_size(layout);
	int i;

	for_each_bit (i, slots)
	{
		const uint8 *record = first + i * record_size;
		FrtEntry *entry = (FrtEntry *) ((char *) out + i * entry_size);
		uint64 code = get_field(low, record);

		entry->lanes[axis.low] =
			frt_coding_ordinal(axis.is_float, low.coding, (int64) code);
		if (axis.high != axis.low)
			entry->lanes[axis.high] = frt_coding_ordinal(
				axis.is_float, low.coding, (int64) (code + get_field(size, record)));
	}
}

bool
frt_open_decode(const FrtLayout *layout, const FrtOpenPage *open, int g, uint64 slots,
				void *out)
{
	const FrtField *fields = open->plan->fields;
	const uint8 *first = record_at(open, g * FRT_GROUP_SIZE);
	int i;

	for_each_bit (i, slots)
	{
		const uint8 *record = first + (Size) i * open->plan->record_size;
		FrtEntry *entry = frt_entry_at(layout, out, i);
		uint64 tail;

		*entry = (FrtEntry){(uint32) get_field(fields[FRT_FIELD_BLOCK], record),
							(uint16) get_field(fields[FRT_FIELD_OFFSET], record),
							(uint16) get_field(fields[FRT_FIELD_KINDS], record)};
		if (layout->string_lanes == 0)
			continue;
		tail = get_field(fields[FRT_FIELD_TAIL], record);
		if (tail > BLCKSZ ||
			frt_tail_read(layout, entry, (const uint8 *) open->page + tail,
						  BLCKSZ - (int) tail) < 0)
			return false;
	}
	for (int a = 0; a < count_axes(layout) && slots != 0; a++)
	{
		if (!is_string(layout, axis_at(layout, a)))
			decode_axis(layout, open, axis_at(layout, a), first, slots, out);
	}
	return true;
}

/* Searching */

#define NO_VALUES ((FrtFieldRange){1, 0})

/* Cut a range down to the hull of "length" more than "first", taken modulo 2^64. */
static FrtFieldRange
narrow(FrtFieldRange range, uint64 first, uint64 length)
{
	uint64 last = first + length;

	if (first <= last)
		return (FrtFieldRange){Max(range.min, first), Min(range.max, last)};

	/* The values wrap round, and so leave a gap from "last" to "first". */
	if (first > range.max)
		range.max = Min(range.max, last);
	else if (last < range.min)
		range.min = Max(range.min, first);
	return range;
}

static FrtFieldRange
range_of_low_ends(const FrtOpenPage *open, FrtAxis axis, FrtEnds ends)
{
	const FrtField *lanes = open->plan->fields + FRT_FIELD_LANES;
	FrtField low = lanes[axis.low];
	FrtField size = axis.high == axis.low ? (FrtField){0} : lanes[axis.high];
	FrtRange lows = frt_coding_translate(axis.is_float, low.coding, ends.low);
	FrtRange highs = frt_coding_translate(axis.is_float, low.coding, ends.high);
	FrtFieldRange range = {0, frt_low_bits(low.width)};
	uint64 spread = frt_low_bits(size.width);
	uint64 length;

	if (lows.min > lows.max || highs.min > highs.max)
		return NO_VALUES;
	range = narrow(range, (uint64) lows.min - low.base,
				   (uint64) lows.max - (uint64) lows.min);

	/* Keep the low ends from which some size of this page leads to a good high end. */
	if (__builtin_add_overflow((uint64) highs.max - (uint64) highs.min, spread,
							   &length))
		return range;
	return narrow(range, (uint64) highs.min - size.base - spread - low.base, length);
}

void
frt_open_filter(const FrtLayout *layout, const FrtOpenPage *open, const FrtTerm *term,
				FrtOpenFilter *filter)
{
	int a;

	filter->axes = term->axes;
	for_each_bit (a, term->axes)
		filter->ranges[a] =
			range_of_low_ends(open, layout->axes[a], frt_term_ends(term, a));
}

/* This is most of a search's work in the page, so the field is tested unshifted. */
static uint64
within_range(const FrtOpenPage *open, FrtField field, FrtFieldRange range,
			 const uint8 *first, uint64 slots)
{
	const Size size = open->plan->record_size;
	const uint8 *bytes = first + field.position / 8;
	const uint64 mask = frt_low_bits(field.width) << field.position % 8;
	const uint64 least = range.min << field.position % 8;
	const uint64 length = (range.max - range.min) << field.position % 8;
	uint64 beyond = 0;
	int i;

	if (range.min > range.max)
		return 0;

	/* Slots from the first on, as on a query's first axis, need no search for bits. */
	if ((slots & (slots + 1)) == 0)
	{
#pragma GCC unroll 4
		for (i = __builtin_popcountll(slots) - 1; i >= 0; i--)
			beyond += beyond + ((load_word(bytes + i * size) & mask) - least > length);
	}
	else
	{
		for_each_bit (i, slots)
			beyond |= (uint64) ((load_word(bytes + i * size) & mask) - least > length)
					  << i;
	}
	return slots & ~beyond;
}

/* Ranges say nothing of a value that is not normal. */
static uint64
lacking_axis(const FrtOpenPage *open, const FrtAxis *axis, const uint8 *first,
			 uint64 slots)
{
	const FrtField kinds = open->plan->fields[FRT_FIELD_KINDS];
	uint64 lacking = 0;
	int i;

	if (kinds.width == 0)
		return frt_axis_is_normal(axis, (uint16) kinds.base) ? 0 : slots;
	for_each_bit (i, slots)
	{
		const uint8 *record = first + (Size) i * open->plan->record_size;

		lacking |= (uint64) !frt_axis_is_normal(axis, (uint16) get_field(kinds, record))
				   << i;
	}
	return lacking;
}

uint64
frt_open_candidates(const FrtLayout *layout, const FrtOpenPage *open,
					const FrtOpenFilter *filter, int g, uint64 slots)
{
	const uint8 *first = record_at(open, g * FRT_GROUP_SIZE);
	int a;

	for_each_bit (a, filter->axes)
	{
		const FrtAxis *axis = &layout->axes[a];

		slots = within_range(open, open->plan->fields[FRT_FIELD_LANES + axis->low],
							 filter->ranges[a], first, slots) |
				lacking_axis(open, axis, first, slots);
	}
	return slots;
}
