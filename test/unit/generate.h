/*
 * generate.h
 *	  Seeded layouts, entries, leaves and queries that favour the edge cases.
 */
#ifndef GENERATE_H
#define GENERATE_H

#include "codec/query.h"
#include "values.h"

#define CHECK(condition) ((condition) ? (void) 0 : fail(#condition, __FILE__, __LINE__))

extern void fail(const char *condition, const char *file, int line)
	__attribute__((noreturn));

extern void random_seed(uint64 seed);
extern uint64 random_bits(void);
extern int random_below(int limit);
extern int64 random_ordinal(bool is_float);

extern void random_layout(FrtLayout *layout);
extern uint16 random_kinds(const FrtLayout *layout);

/* Entries that resemble each other, lane by lane, as a group's do. */
extern void random_entries(const FrtLayout *layout, uint16 kinds, int count, void *out);

/* A leaf, in memory that ends where its readable slack does. */
typedef struct Sample
{
	FrtLayout layout;
	FrtBounds bounds;
	void *entries;
	int count;
	uint8 *data;
	int length;
} Sample;

extern void random_sample(Sample *sample);
extern void free_sample(Sample *sample);

/* The first bytes of a fuzzer's input choose the kernels and the sample. */
#define FUZZ_SEED_BYTES 3
extern bool sample_for_fuzzing(const uint8 *input, size_t size, Sample *sample);

/*
 * Each three bytes of the rest are a position and its new value; a position past the
 * end cuts the data short.  Returns the new length.
 */
extern int damage(uint8 *data, int length, const uint8 *input, size_t size);

#define MAX_CHOICES 2
#define MAX_TERMS 40

typedef struct SampleQuery
{
	FrtQuery query;
	FrtChoice choices[MAX_CHOICES];
	FrtTerm terms[MAX_CHOICES][MAX_TERMS]; /* as they were given to the choices */
	FrtEnds options[MAX_CHOICES][2 * MAX_TERMS * (FRT_MAX_AXES + 1)];
} SampleQuery;

/* A query whose limits lie on and beside the sample's values. */
extern FrtQuery *random_query(const Sample *sample, SampleQuery *space);

#endif
