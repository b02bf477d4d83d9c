/*
 * properties.c
 *	  Runs the property tests and prints TAP.  FRTREE_SEED chooses the cases, and an
 *	  argument chooses the properties whose names contain it.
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
	{NAMED(tails_round_trip), 1000},
	{NAMED(geometries_round_trip), 5000},
	{NAMED(points_cost_what_their_keys_lack), 200},
	{NAMED(equal_strings_are_stored_once), 100},
	{NAMED(integer_kernels_equal_their_twins), 5000},
	{NAMED(float_kernels_equal_their_twins), 5000},
	{NAMED(packing_keeps_each_entry_once), 40},
	{NAMED(shapes_decide_only_what_is_certain), 600},
	{NAMED(shapes_decide_what_is_clear), 300},
	{NAMED(refined_shapes_judge_as_well), 40},
	{NAMED(shape_judges_equal_their_twins), 300},
	{NAMED(reached_rows_have_a_side_in), 200},
	{NAMED(shapes_judge_rows_by_their_vertices), 300},
	{NAMED(thinned_shapes_fit_and_decide), 20},
	{NAMED(server_shapes_allow_for_its_tolerance), 500},
	{NAMED(bad_shapes_are_refused), 300},
	{NAMED(long_preparations_breathe), 2},
};

int
main(int argc, char **argv)
{
	const char *seed = getenv("FRTREE_SEED");

	setvbuf(stdout, NULL, _IOLBF, 0);
	for (Size p = 0; p < lengthof(properties); p++)
	{
		if (argc > 1 && strstr(properties[p].name, argv[1]) == NULL)
			continue;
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
