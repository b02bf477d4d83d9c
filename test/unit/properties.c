/*
 * properties.c
 *	  Runs the property tests and prints TAP.  FRTREE_SEED chooses the cases.
 */
#include "properties.h"

#undef printf

#define NAMED(function) #function, function

static const struct
{
	const char *name;
	void (*try_case)(void);
	int cases;
} properties[] = {
	{NAMED(leaves_round_trip), 1000},
	{NAMED(boxes_equal_entries), 500},
	{NAMED(filters_equal_a_naive_test), 1000},
	{NAMED(rounded_sizes_cover_and_round_trip), 20000},
	{NAMED(integer_kernels_equal_their_twins), 5000},
	{NAMED(float_kernels_equal_their_twins), 5000},
	{NAMED(packing_keeps_each_entry_once), 40},
};

int
main(void)
{
	const char *seed = getenv("FRTREE_SEED");

	setvbuf(stdout, NULL, _IOLBF, 0);
	for (Size p = 0; p < lengthof(properties); p++)
	{
		printf("# %s\n", properties[p].name);
		random_seed(seed ? strtoull(seed, NULL, 10) : 1);
		for (int i = 0; i < properties[p].cases; i++)
		{
			frt_kernels = i % 2 ? frt_vector_kernels() : &frt_portable_kernels;
			properties[p].try_case();
		}
		printf("ok - %s\n", properties[p].name);
	}
	return 0;
}
