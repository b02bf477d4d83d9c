/*
 * fuzz_open.c
 *	  libFuzzer target: an open page gives back what was appended, and a damaged one
 *	  fails its CRC, and is refused or read without a fault.
 *
 * An input is the seed of some entries and a list of damage, as in fuzz_leaf.c.
 */
#include "postgres.h"

#include "generate.h"
#include "pages/open_format.h"

extern int LLVMFuzzerTestOneInput(const uint8 *input, size_t size);

/* Plan for some entries, and write fewer or as many of them. */
static bool
write_page(const Sample *sample, int planned, int count, Page page)
{
	int64 *scratch = malloc(planned * sizeof(int64[4]));
	FrtOpenPlan plan;

	memset(page, 0, BLCKSZ);
	((PageHeader) page)->pd_upper = BLCKSZ;
	frt_open_plan(&sample->layout, sample->entries, planned, scratch, &plan);
	free(scratch);
	return frt_open_fill(&sample->layout, &plan, sample->entries, count, page);
}

/* Append as an insert does, until the page is full, and return the count. */
static int
append_entries(const Sample *sample, Page page)
{
	static PGAlignedBlock replanned;
	const FrtLayout *layout = &sample->layout;
	int replans = random_below(8);
	int count = 1;

	CHECK(write_page(sample, 1 + random_below(sample->count), 1, page));
	for (; count < sample->count; count++)
	{
		FrtOpenPage open;
		FrtAppend append;
		FrtFit fit;

		CHECK(frt_open_start(layout, page, &open) && open.count == count);
		fit = frt_open_prepare(layout, &open,
							   frt_entry_at(layout, sample->entries, count), &append);
		if (fit == FRT_FITS)
			frt_patches_apply(page, append.patches, append.npatches);
		else if (fit == FRT_PLAN_IS_NARROW && replans-- > 0 &&
				 write_page(sample, count + 1, count + 1, replanned.data))
			memcpy(page, replanned.data, BLCKSZ);
		else
			break;
	}

	/* Replay puts zeros there. */
	for (int i = ((PageHeader) page)->pd_lower; i < ((PageHeader) page)->pd_upper; i++)
		CHECK(page[i] == 0);
	return count;
}

static bool
are_equal(const FrtLayout *layout, const FrtEntry *a, const FrtEntry *b)
{
	uint8 tails[2][FRT_MAX_TAIL];
	int size = frt_tail_write(layout, a, tails[0]);

	for (int lane = 0; lane < layout->nlanes; lane++)
	{
		if (!(layout->string_lanes >> lane & 1) && a->lanes[lane] != b->lanes[lane])
			return false;
	}
	return frt_entry_tid(a) == frt_entry_tid(b) && a->kinds == b->kinds &&
		   frt_tail_write(layout, b, tails[1]) == size &&
		   memcmp(tails[0], tails[1], size) == 0;
}

static void
read_page(const Sample *sample, const FrtOpenPage *open, bool is_sound)
{
	static FrtEntryBuffer decoded[FRT_GROUP_SIZE];
	const FrtLayout *layout = &sample->layout;
	SampleQuery space;
	FrtQuery *query = random_query(sample, &space);
	FrtOpenFilter filter;

	frt_open_filter(layout, open, &query->term, &filter);
	for (int g = 0; g * FRT_GROUP_SIZE < open->count; g++)
	{
		int count = Min(FRT_GROUP_SIZE, open->count - g * FRT_GROUP_SIZE);
		uint64 all = frt_low_bits(count);
		uint64 candidates = frt_open_candidates(layout, open, &filter, g, all);
		bool is_read = frt_open_decode(layout, open, g, all, decoded);

		CHECK((candidates & ~all) == 0);
		if (!is_sound)
			continue;
		CHECK(is_read);
		CHECK((frt_query_entries(query, decoded, all) & ~candidates) == 0);
		for (int i = 0; i < count; i++)
			CHECK(are_equal(
				layout, frt_entry_at(layout, decoded, i),
				frt_entry_at(layout, sample->entries, g * FRT_GROUP_SIZE + i)));
	}
}

int
LLVMFuzzerTestOneInput(const uint8 *input, size_t size)
{
	static PGAlignedBlock image;
	static PGAlignedBlock sound;
	Page page = image.data;
	const PageHeaderData *header = (const PageHeaderData *) sound.data;
	FrtOpenPage open;
	Sample sample;
	int count;

	if (!sample_for_fuzzing(input, size, &sample))
		return 0;
	count = append_entries(&sample, page);
	CHECK(frt_open_start(&sample.layout, page, &open) && open.count == count);
	CHECK(frt_open_matches_crc(&sample.layout, &open));
	for (int round = 0; round < 4; round++)
		read_page(&sample, &open, true);
	sound = image;

	/* The last four positions stand for the bytes of pd_lower and pd_upper. */
	for (Size i = FUZZ_SEED_BYTES; i + 3 <= size; i += 3)
	{
		int length = frt_body_length(sound.data);
		int used = frt_page_used(sound.data);
		int position = (input[i] << 8 | input[i + 1]) % (used + 4);

		page[position < length ? FRT_BODY_OFFSET + position
			 : position < used ? header->pd_upper + position - length
							   : offsetof(PageHeaderData, pd_lower) + position - used] =
			(char) input[i + 2];
	}
	if (frt_open_start(&sample.layout, page, &open))
	{
		/* Damage that moves pd_lower over zeros alone does no harm. */
		bool is_sound = frt_open_matches_crc(&sample.layout, &open);

		CHECK(!is_sound || open.count == count);
		read_page(&sample, &open, is_sound);
	}
	free_sample(&sample);
	return 0;
}
