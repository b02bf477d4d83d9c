/*
 * included_test.c
 *	  Included geometries and strings come back bit for bit, and take little room.
 */
#include <math.h>

#include "codec/geometry.h"
#include "properties.h"

void
tails_round_trip(void)
{
	FrtLayout layout;
	FrtEntryBuffer original;
	FrtEntryBuffer copy;
	uint8 *tail;
	int size;

	do
		random_layout(&layout);
	while (layout.string_lanes == 0);
	random_entries(&layout, random_kinds(&layout), 1, &original);
	size = frt_tail_size(&layout, &original.entry);
	tail = malloc(size);
	copy = original;

	CHECK(frt_tail_move(&layout, &copy.entry, tail) == size);
	CHECK(entries_are_equal(&layout, &original.entry, &copy.entry));
	CHECK(frt_tail_read(&layout, &copy.entry, tail, random_below(size)) == -1);
	free(tail);
	free_allocations();
}

static void
check_point(const uint8 *bytes, int length)
{
	int64 lanes[FRT_POINT_LANES];
	uint8 point[FRT_MAX_POINT_BYTES];

	if (!frt_point_to_lanes(bytes, length, lanes))
		return;
	CHECK(lanes[0] != 0);
	CHECK(frt_point_from_lanes(lanes, point) == length);
	CHECK(memcmp(point, bytes, length) == 0);
}

void
geometries_round_trip(void)
{
	SampleGeometry sample;
	uint8 *out;

	random_geometry(&sample);
	out = allocate_for_case(sample.length);
	CHECK(frt_string_length(sample.packed) <= sample.length + 1);
	CHECK(frt_geometry_length(sample.packed) == sample.length);
	CHECK(frt_geometry_unpack(&sample.layout, &sample.key.entry, sample.packed, out));
	CHECK(memcmp(out, sample.bytes, sample.length) == 0);
	check_point(sample.bytes, sample.length);
	free_allocations();
}

/* The key as PostGIS makes it: rounded outwards to single precision. */
static void
set_key(int64 *lanes, double value)
{
	float near = (float) value;

	lanes[0] = frt_ordinal(near > value ? nextafterf(near, -INFINITY) : near);
	lanes[1] = frt_ordinal(near < value ? nextafterf(near, INFINITY) : near);
}

static int
leaf_length(const FrtLayout *layout, const FrtEntryBuffer *buffers)
{
	static int64 scratch[FRT_LEAF_SCRATCH / 8 + 1];
	const FrtEntry *entries[FRT_GROUP_SIZE];
	FrtBounds bounds;

	for (int i = 0; i < FRT_GROUP_SIZE; i++)
		entries[i] = &buffers[i].entry;
	return frt_leaf_encode(layout, entries, &(uint16){FRT_GROUP_SIZE}, 1,
						   (uint8 *) scratch, &bounds);
}

/* Degrees to seven places leave at most 9 bits beside a key, and any double 30. */
void
points_cost_what_their_keys_lack(void)
{
	FrtEntryBuffer buffers[FRT_GROUP_SIZE] = {0};
	FrtLayout keys = plane_layout;
	FrtLayout layout = plane_layout;
	bool is_decimal = random_below(2);
	int64 corner[2];

	layout.point_lanes = UINT64CONST(1) << layout.nlanes;
	layout.nlanes += FRT_POINT_LANES;
	for (int a = 0; a < 2; a++)
		corner[a] = (int64) (2 + random_below(170)) * (random_below(2) ? 1 : -1);
	for (int i = 0; i < FRT_GROUP_SIZE; i++)
	{
		int64 *lanes = buffers[i].entry.lanes;

		/* An entry without a point must not widen the coordinates of the others. */
		lanes[keys.nlanes] = i > 0;
		for (int a = 0; a < 2; a++)
		{
			double value =
				(double) (corner[a] * 10000000 + random_below(10000000)) / 1e7;

			value += is_decimal ? 0 : random_below(1 << 30) * 0x1p-54;
			set_key(lanes + layout.axes[a].low, value);
			lanes[keys.nlanes + 1 + a] = i > 0 ? frt_ordinal(value) : 0;
		}
	}
	CHECK(leaf_length(&layout, buffers) - leaf_length(&keys, buffers) <=
		  4 * FRT_POINT_LANES + (1 + 2 * (is_decimal ? 9 : 30)) * FRT_GROUP_SIZE / 8);
}

void
equal_strings_are_stored_once(void)
{
	FrtEntryBuffer buffers[FRT_GROUP_SIZE] = {0};
	FrtLayout layout = plane_layout;
	int lane = layout.nlanes++;
	int length = 1 + random_below(500);
	uint8 bytes[2][500];
	int without;

	layout.string_lanes = UINT64CONST(1) << lane;
	without = leaf_length(&layout, buffers);
	for (int i = 0; i < 2 * length; i++)
		bytes[i % 2][i / 2] = (uint8) random_bits();
	for (int i = 0; i < FRT_GROUP_SIZE; i++)
		frt_entry_set_string(&buffers[i].entry, lane,
							 make_string(bytes[random_below(2)], length));

	/* Two strings, an alphabet, a header, and two bits for each entry. */
	CHECK(leaf_length(&layout, buffers) - without <=
		  2 * length + 128 + 16 + 2 * FRT_GROUP_SIZE / 8);
	free_allocations();
}
