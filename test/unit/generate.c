/*
 * generate.c
 *	  Seeded test data.  See generate.h.
 */
#include "codec/point.h"
#include "generate.h"

#include <float.h>
#include <math.h>

/* The server's versions are in a library that these tests do without. */
#undef fprintf

typedef enum Style
{
	DECIMAL,
	DRIFTING,
	SINGLE,
	NEIGHBOURS,
	EXTREME,
	ANY_BITS,
	STYLES
} Style;

/* Draws the values of one axis or lane. */
typedef struct Source
{
	bool is_float;
	Style style;
	int64 centre;
	int spread_bits;
	double power;
} Source;

static uint64 state;

void
fail(const char *condition, const char *file, int line)
{
	fprintf(stderr, "%s:%d: failed: %s\n", file, line, condition);
	abort();
}

void
random_seed(uint64 seed)
{
	state = seed;
}

/* SplitMix64 */
uint64
random_bits(void)
{
	uint64 bits = state += UINT64CONST(0x9E3779B97F4A7C15);

	bits = (bits ^ bits >> 30) * UINT64CONST(0xBF58476D1CE4E5B9);
	bits = (bits ^ bits >> 27) * UINT64CONST(0x94D049BB133111EB);
	return bits ^ bits >> 31;
}

int
random_below(int limit)
{
	return (int) (random_bits() % limit);
}

static int64
random_signed(int bits)
{
	return (int64) random_bits() >> (63 - bits);
}

static int64
nudge(int64 ordinal, int bits)
{
	return (int64) ((uint64) ordinal + (uint64) random_signed(bits));
}

static int64
extreme(bool is_float)
{
	static const double doubles[] = {0.0,	  DBL_TRUE_MIN, DBL_MIN,  1.0, 0x1p43,
									 FLT_MAX, DBL_MAX,		INFINITY, NAN};
	int64 value = random_below(2) ? PG_INT64_MAX : 0;

	if (is_float && random_below(8))
		value = frt_ordinal(doubles[random_below(lengthof(doubles))]);
	return random_below(2) ? value : ~value;
}

static Source
random_source(bool is_float)
{
	Source source = {is_float};

	source.style = random_below(STYLES);
	source.centre = random_signed(random_below(46));
	source.spread_bits = random_below(30);
	source.power = frt_powers_of_ten[random_below(lengthof(frt_powers_of_ten))];
	if (source.style == NEIGHBOURS)
		source.centre = extreme(is_float);
	return source;
}

static int64
draw(const Source *source)
{
	int64 n = nudge(source->centre, source->spread_bits);

	if (source->style == NEIGHBOURS)
		return n;
	if (source->style == EXTREME)
		return extreme(source->is_float);
	if (source->style == ANY_BITS)
		return (int64) random_bits();
	if (!source->is_float)
		return (int64) ((uint64) n * (uint64) source->power);
	if (source->style == SINGLE)
		return frt_ordinal((float) ((double) n / source->power));
	n = frt_ordinal((double) n / source->power);
	return source->style == DRIFTING ? nudge(n, source->spread_bits % 8) : n;
}

int64
random_ordinal(bool is_float)
{
	Source source = random_source(is_float);

	return draw(&source);
}

/* Make some of the included lanes those of points and of strings. */
static void
random_included_lanes(FrtLayout *layout)
{
	for (int lane = layout->nkeylanes; lane < layout->nlanes; lane++)
	{
		if (lane + FRT_POINT_LANES <= layout->nlanes && random_below(3) == 0)
		{
			layout->point_lanes |= UINT64CONST(1) << lane;
			lane += FRT_POINT_LANES - 1;
		}
		else if (random_below(3) == 0)
			layout->string_lanes |= UINT64CONST(1) << lane;
	}
}

void
random_layout(FrtLayout *layout)
{
	bool is_interval = random_below(2);
	int nspatial = 2 + (int) random_below(FRT_MAX_SPATIAL_AXES - 1);

	*layout = (FrtLayout){random_below(2) ? 2 : 2 + random_below(FRT_MAX_AXES - 1)};
	layout->nspatial = Min(layout->naxes, nspatial);
	for (int a = 0; a < layout->naxes; a++)
	{
		FrtAxis *axis = &layout->axes[a];
		bool is_spatial = a < layout->nspatial;

		/* Three spatial axes are a globe's, and of four the last two are optional. */
		axis->column = Max(a - (layout->nspatial == 3 ? 2 : 1), 0);
		axis->is_float = is_spatial || random_below(2);
		axis->low = layout->nkeylanes++;
		axis->high = (is_spatial ? is_interval : random_below(3) == 0)
						 ? layout->nkeylanes++
						 : axis->low;
	}
	layout->nlanes = layout->nkeylanes;
	if (random_below(4) == 0)
		layout->nlanes += random_below(FRT_MAX_LANES - layout->nkeylanes + 1);
	else if (random_below(4) == 0)
		layout->nlanes += 1 + random_below(8);
	if (random_below(4))
		random_included_lanes(layout);
}

uint16
random_kinds(const FrtLayout *layout)
{
	uint16 kinds = 0;

	for (int column = 0; column <= layout->axes[layout->naxes - 1].column; column++)
	{
		const uint16 rare[] = {FRT_NULL(column), FRT_EMPTY(column), FRT_ODD};

		kinds |= random_below(8) ? FRT_NORMAL(column)
								 : rare[random_below(column == 0 ? 3 : 2)];
	}
	return kinds;
}

static void
fill_axis(const FrtLayout *layout, const FrtAxis *axis, int count, void *out)
{
	Source source = random_source(axis->is_float);
	bool rounded_sizes = random_below(4) == 0;

	for (int i = 0; i < count; i++)
	{
		int64 *lanes = frt_entry_at(layout, out, i)->lanes;
		int64 one = draw(&source);
		int64 other = draw(&source);

		if (rounded_sizes)
			other = (int64) ((uint64) one + frt_size_round_up(random_below(1 << 20)));
		lanes[axis->high] = Max(one, other);
		lanes[axis->low] = Min(one, other);
	}
}

/* Points that lie beside their keys or anywhere, and entries without one. */
static void
fill_points(const FrtLayout *layout, int first, int count, void *out)
{
	int absent = random_below(2) ? 0 : random_below(9);

	for (int lane = first; lane < first + FRT_POINT_LANES; lane++)
	{
		int c = lane - first - 1;
		bool follows_key = (c == 0 || c == 1) && random_below(2);

		fill_axis(layout, &(FrtAxis){0, lane, lane, lane > first}, count, out);
		for (int i = 0; i < count; i++)
		{
			int64 *lanes = frt_entry_at(layout, out, i)->lanes;

			if (follows_key)
				lanes[lane] = lanes[layout->axes[c].high];
			if (lane == first ? random_below(8) < absent : lanes[first] == 0)
				lanes[lane] = 0;
		}
	}
}

void
random_entries(const FrtLayout *layout, uint16 kinds, int count, void *out)
{
	Source blocks = random_source(false);
	Source offsets = random_source(false);

	/* Half of the time, the TIDs of a table that may end at the last block. */
	int rows_per_block = random_below(2) ? 1 + random_below(300) : 0;
	int nblocks = 1 + random_below(1 << random_below(20));
	uint32 first = random_below(2) ? PG_UINT32_MAX - nblocks : random_below(1000);

	for (int i = 0; i < count; i++)
	{
		FrtEntry *entry = frt_entry_at(layout, out, i);

		entry->block =
			rows_per_block ? first + random_below(nblocks) : (uint32) draw(&blocks);
		entry->offset =
			rows_per_block ? 1 + random_below(rows_per_block) : (uint16) draw(&offsets);
		entry->kinds = kinds;
	}
	for (int a = 0; a < layout->naxes; a++)
		fill_axis(layout, &layout->axes[a], count, out);
	for (int lane = layout->nkeylanes; lane < layout->nlanes; lane++)
	{
		if (layout->point_lanes >> lane & 1)
		{
			fill_points(layout, lane, count, out);
			lane += FRT_POINT_LANES - 1;
		}
		else if (layout->string_lanes >> lane & 1)
			random_strings(layout, lane, count, out);
		else
			fill_axis(layout, &(FrtAxis){0, lane, lane, false}, count, out);
	}
}

void
random_sample(Sample *sample)
{
	static int64 scratch[FRT_LEAF_SCRATCH / 8 + 1];
	const FrtLayout *layout = &sample->layout;
	const FrtEntry *entries[FRT_LEAF_ENTRIES];
	uint16 counts[FRT_LEAF_GROUPS];
	int ngroups = 1 + random_below(random_below(4) ? 4 : FRT_LEAF_GROUPS);
	int most = FRT_GROUP_SIZE;

	random_layout(&sample->layout);
	sample->entries = malloc(frt_entry_size(layout) * ngroups * FRT_GROUP_SIZE);
	do
	{
		sample->count = 0;
		for (int g = 0; g < ngroups; g++)
		{
			counts[g] = random_below(2) ? most : 1 + random_below(most);
			random_entries(layout, random_kinds(layout), counts[g],
						   frt_entry_at(layout, sample->entries, sample->count));
			sample->count += counts[g];
		}
		for (int i = 0; i < sample->count; i++)
			entries[i] = frt_entry_at(layout, sample->entries, i);
		sample->length = frt_leaf_encode(layout, entries, counts, ngroups,
										 (uint8 *) scratch, &sample->bounds);
		most = (most + 1) / 2;
		ngroups -= ngroups > 1;
	} while (sample->length > BLCKSZ);

	sample->data = calloc(1, sample->length + FRT_LEAF_SLACK);
	memcpy(sample->data, scratch, sample->length);
}

bool
sample_for_fuzzing(const uint8 *input, size_t size, Sample *sample)
{
	if (size < FUZZ_SEED_BYTES)
		return false;
	frt_kernels = input[0] % 2 ? frt_vector_kernels() : &frt_portable_kernels;
	random_seed(input[1] << 8 | input[2]);
	random_sample(sample);
	return true;
}

int
damage(uint8 *data, int length, const uint8 *input, size_t size)
{
	int cut = length;

	for (Size i = FUZZ_SEED_BYTES; i + 3 <= size; i += 3)
	{
		int position = (input[i] << 8 | input[i + 1]) % (length + 1);

		if (position < length)
			data[position] = input[i + 2];
		else
			cut = length * input[i + 2] / 256;
	}
	return cut;
}

void
free_sample(Sample *sample)
{
	free_allocations();
	free(sample->entries);
	free(sample->data);
}

static int64
random_limit(const Sample *sample, const FrtAxis *axis, int lane)
{
	const FrtEntry *entry =
		frt_entry_at(&sample->layout, sample->entries, random_below(sample->count));

	if (random_below(8) == 0)
		return random_ordinal(axis->is_float);
	return nudge(entry->lanes[lane], random_below(4) ? 1 : random_below(40));
}

static FrtRange
random_range(const Sample *sample, const FrtAxis *axis, int lane)
{
	FrtRange range = FRT_FULL_RANGE;

	if (random_below(2))
		range.min = random_limit(sample, axis, lane);
	if (random_below(2))
		range.max = random_limit(sample, axis, lane);
	return range;
}

static void
random_term(const Sample *sample, int first_axis, int naxes, FrtTerm *term)
{
	frt_term_init(term);
	for (int tests = random_below(3); tests > 0; tests--)
	{
		int a = first_axis + random_below(naxes);
		const FrtAxis *axis = &sample->layout.axes[a];
		FrtRange low = random_range(sample, axis, axis->low);

		frt_term_limit(term, a, low, random_range(sample, axis, axis->high));
		frt_term_allow(term, axis->column,
					   random_below(4) ? FRT_NORMAL(axis->column) : random_bits());
	}
}

/* Many of these are needed to match a group, so its search goes on to decode it. */
static void
narrow_term(const Sample *sample, int first_axis, int naxes, FrtTerm *term)
{
	const FrtEntry *entry =
		frt_entry_at(&sample->layout, sample->entries, random_below(sample->count));

	frt_term_init(term);
	for (int a = first_axis; a < first_axis + naxes; a++)
	{
		int64 low = entry->lanes[sample->layout.axes[a].low];
		int64 high = entry->lanes[sample->layout.axes[a].high];

		frt_term_limit(term, a, (FrtRange){low, low}, (FrtRange){high, high});
	}
}

static void
never_cancel(void)
{
}

static void
random_choice(const Sample *sample, FrtChoice *choice, FrtTerm *terms, void *options)
{
	int first_axis = random_below(sample->layout.naxes);
	int naxes = 1 + random_below(sample->layout.naxes - first_axis);
	bool is_long = random_below(2);
	int count = random_below(is_long ? MAX_TERMS + 1 : 4);

	*choice = (FrtChoice){first_axis, naxes, 0, options};
	for (int t = 0; t < count; t++)
	{
		if (is_long && random_below(MAX_TERMS))
			narrow_term(sample, first_axis, naxes, &terms[t]);
		else
			random_term(sample, first_axis, naxes, &terms[t]);
		frt_choice_add(choice, &terms[t]);
	}
	frt_choice_finish(choice, never_cancel);
}

FrtQuery *
random_query(const Sample *sample, SampleQuery *space)
{
	FrtQuery *query = &space->query;

	query->layout = &sample->layout;
	query->nchoices = random_below(2) ? 0 : random_below(MAX_CHOICES + 1);
	query->choices = space->choices;
	random_term(sample, 0, sample->layout.naxes, &query->term);
	for (int c = 0; c < query->nchoices; c++)
		random_choice(sample, &space->choices[c], space->terms[c], space->options[c]);
	return query;
}
