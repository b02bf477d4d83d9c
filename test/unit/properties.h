/*
 * properties.h
 *	  Each function tries one random case of a property, and aborts if it fails.
 */
#ifndef PROPERTIES_H
#define PROPERTIES_H

#include "generate.h"

extern void leaves_round_trip(void);
extern void boxes_equal_entries(void);
extern void filters_equal_a_naive_test(void);
extern void rounded_sizes_cover_and_round_trip(void);

extern void tails_round_trip(void);
extern void geometries_round_trip(void);
extern void points_cost_what_their_keys_lack(void);
extern void equal_strings_are_stored_once(void);

extern void integer_kernels_equal_their_twins(void);
extern void float_kernels_equal_their_twins(void);

extern void packing_keeps_each_entry_once(void);

extern void shapes_decide_only_what_is_certain(void);
extern void shapes_decide_what_is_clear(void);
extern void refined_shapes_judge_as_well(void);
extern void shape_judges_equal_their_twins(void);
extern void reached_rows_have_a_side_in(void);
extern void shapes_judge_rows_by_their_vertices(void);
extern void thinned_shapes_fit_and_decide(void);
extern void server_shapes_allow_for_its_tolerance(void);
extern void bad_shapes_are_refused(void);
extern void long_preparations_breathe(void);

#endif
