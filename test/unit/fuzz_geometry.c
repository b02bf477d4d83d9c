/*
 * fuzz_geometry.c
 *	  libFuzzer target: a damaged included geometry is refused or unpacked, never with
 *	  a fault.
 *
 * An input is the seed of a packed geometry and a list of damage, as for a leaf.
 */
#include "codec/geometry.h"
#include "generate.h"

extern int LLVMFuzzerTestOneInput(const uint8 *input, size_t size);

int
LLVMFuzzerTestOneInput(const uint8 *input, size_t size)
{
	SampleGeometry sample;
	const FrtString *damaged;
	int length;

	if (size < FUZZ_SEED_BYTES)
		return 0;
	random_seed(input[0] << 16 | input[1] << 8 | input[2]);
	random_geometry(&sample);
	length =
		damage(sample.packed->bytes, frt_string_length(sample.packed), input, size);
	damaged = make_string(sample.packed->bytes, length);

	length = frt_geometry_length(damaged);
	CHECK(length <= FRT_MAX_GEOMETRY_BYTES);
	if (frt_geometry_unpack(&sample.layout, &sample.key.entry, damaged,
							allocate_for_case(Max(length, 0))))
		CHECK(length >= 0);
	free_allocations();
	return 0;
}
