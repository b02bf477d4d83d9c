/*
 * values.c
 *	  Seeded strings and geometries for included columns.  See values.h.
 */
#include "codec/geometry.h"
#include "generate.h"

const FrtLayout plane_layout = {.naxes = 2,
								.nkeylanes = 4,
								.nlanes = 4,
								.nspatial = 2,
								.axes = {{0, 0, 1, true}, {0, 2, 3, true}}};

static void **allocations;
static Size nallocations;
static Size allocations_room;

void *
allocate_for_case(Size size)
{
	if (nallocations == allocations_room)
	{
		void **larger = realloc(allocations, (2 * nallocations + 1) * sizeof(void *));

		CHECK(larger != NULL);
		allocations = larger;
		allocations_room = 2 * nallocations + 1;
	}
	return allocations[nallocations++] = malloc(size);
}

void
free_allocations(void)
{
	while (nallocations > 0)
		free(allocations[--nallocations]);
}

FrtString *
make_string(const uint8 *bytes, int length)
{
	FrtString *string = allocate_for_case(FRT_STRING_HEADER + length);

	frt_string_set_length(string, length);
	memcpy(string->bytes, bytes, length);
	return string;
}

void
random_strings(const FrtLayout *layout, int lane, int count, void *entries)
{
	int limit =
		FRT_MAX_TAIL / __builtin_popcountll(layout->string_lanes) - FRT_STRING_HEADER;
	int longest = 1 << random_below(11);
	int nletters = 1 + random_below(1 << random_below(9));
	int first_letter = random_below(2) ? 0 : random_below(256);
	int absent = random_below(4) ? random_below(2) : 8;
	uint8 bytes[FRT_MAX_TAIL];
	int length = 0;

	longest = Min(longest, limit);
	for (int i = 0; i < count; i++)
	{
		/* Keep the start of the last string, or all of it. */
		if (random_below(4))
		{
			int kept = random_below(length + 1);

			length = random_below(8) ? random_below(longest + 1) : longest;
			for (int b = kept; b < length; b++)
				bytes[b] = (uint8) (first_letter + random_below(nletters));
		}
		frt_entry_set_string(frt_entry_at(layout, entries, i), lane,
							 random_below(8) < absent ? NULL
													  : make_string(bytes, length));
	}
}

static bool
strings_are_equal(const FrtString *a, const FrtString *b)
{
	if (a == NULL || b == NULL)
		return a == b;
	return frt_string_length(a) == frt_string_length(b) &&
		   memcmp(a->bytes, b->bytes, frt_string_length(a)) == 0;
}

bool
entries_are_equal(const FrtLayout *layout, const FrtEntry *a, const FrtEntry *b)
{
	for (int lane = 0; lane < layout->nlanes; lane++)
	{
		if (layout->string_lanes >> lane & 1
				? !strings_are_equal(frt_entry_string(a, lane),
									 frt_entry_string(b, lane))
				: a->lanes[lane] != b->lanes[lane])
			return false;
	}
	return memcmp(a, b, offsetof(FrtEntry, lanes)) == 0;
}

/* Coordinates from "vertices", among counts, repeats and noise. */
static void
random_words(SampleGeometry *sample, const void *vertices, int nvertices)
{
	static const uint32 point_word[2] = {1, 1};
	uint8 *words = sample->bytes + 4;
	int noise = random_below(3) ? 0 : random_below(16);

	for (Size i = 0; i < (Size) (sample->length - 4) / 8; i++)
	{
		const FrtEntry *vertex =
			frt_entry_at(&plane_layout, vertices, random_below(nvertices));
		double coordinate = frt_double(vertex->lanes[i % 2 * 2 + random_below(2)]);
		uint32 counts[2] = {random_below(8), random_below(300)};

		if (i == 0 || random_below(16) == 0)
			memcpy(words + 8 * i, random_below(2) ? point_word : counts, 8);
		else if (random_below(16) >= noise)
			memcpy(words + 8 * i, &coordinate, 8);
	}
}

void
random_geometry(SampleGeometry *sample)
{
	int nvertices = 1 + random_below(FRT_GROUP_SIZE);
	void *vertices = allocate_for_case(nvertices * frt_entry_size(&plane_layout));
	int nwords = random_below(1 + (1 << random_below(10)));
	int nbounded = random_below(4) ? nvertices : 1;
	FrtBounds bounds;
	uint8 *packed;

	random_entries(&plane_layout, FRT_NORMAL(0), nvertices, vertices);
	frt_bounds_clear(&bounds);
	for (int i = 0; i < nbounded; i++)
		frt_bounds_add(&plane_layout, &bounds,
					   frt_entry_at(&plane_layout, vertices, i));
	sample->layout = plane_layout;
	memcpy(sample->key.entry.lanes, bounds.axes, 2 * sizeof(FrtRange));

	sample->length = random_below(16) ? 4 + 8 * nwords : random_below(40);
	sample->bytes = allocate_for_case(sample->length);
	for (int i = 0; i < sample->length; i++)
		sample->bytes[i] = (uint8) random_bits();
	if (sample->length >= 4)
		random_words(sample, vertices, nvertices);

	packed = allocate_for_case(FRT_PACKING_ROOM(sample->length));
	sample->packed =
		make_string(packed, frt_geometry_pack(&plane_layout, &sample->key.entry,
											  sample->bytes, sample->length, packed));
}
