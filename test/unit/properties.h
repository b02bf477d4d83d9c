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

extern void integer_kernels_equal_their_twins(void);
extern void float_kernels_equal_their_twins(void);

extern void packing_keeps_each_entry_once(void);

#endif
