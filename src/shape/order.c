/*
 * order.c
 *	  A radix sort of chains, in place, along a Hilbert curve.
 *
 * The parts of a shape come in any order, and a tree over them prunes only if
 * neighbours share a fork.  A chain's first vertex stands for it.
 */
#include "shape/order.h"

#include "shape/paths.h"

#define CURVE_BITS 16 /* for each axis */
#define DIGIT_BITS 4
#define DIGITS (1 << DIGIT_BITS)

static uint32
curve_cell(float coordinate)
{
	return (uint32) ((coordinate + FRT_FRAME) * ((1 << CURVE_BITS) / (2 * FRT_FRAME)));
}

/* The curve enters a lower quadrant transposed, and the last one mirrored too. */
static uint32
curve_position(uint32 x, uint32 y)
{
	uint32 position = 0;

	for (int bit = CURVE_BITS - 1; bit >= 0; bit--)
	{
		uint32 east = (x >> bit) & 1;
		uint32 north = (y >> bit) & 1;
		uint32 change = north ? 0 : x ^ y ^ (east ? PG_UINT32_MAX : 0);

		position = position << 2 | east << 1 | (east ^ north);
		x ^= change;
		y ^= change;
	}
	return position;
}

static inline uint32
digit_of(const FrtChain *chain, int shift)
{
	return (chain->tree >> shift) % DIGITS;
}

/* The order of as few chains as share a fork does not matter. */
static void
sort_by_digit(const FrtShapeHost *host, FrtChain *chains, uint32 count, int shift)
{
	uint32 next[DIGITS];
	uint32 ends[DIGITS] = {0};
	uint32 start = 0;

	if (count <= FRT_FAN / 2 || shift < 0)
		return;
	if (count >= FRT_BREATH / DIGITS)
		host->breathe();

	for (uint32 i = 0; i < count; i++)
		ends[digit_of(&chains[i], shift)]++;
	for (int digit = 0; digit < DIGITS; digit++)
	{
		next[digit] = start;
		ends[digit] = start += ends[digit];
	}

	start = 0;
	for (int digit = 0; digit < DIGITS; digit++)
	{
		/* Each exchange puts one chain among those of its digit for good. */
		while (next[digit] < ends[digit])
		{
			uint32 from = next[digit];
			FrtChain chain = chains[from];
			uint32 to = next[digit_of(&chain, shift)]++;

			chains[from] = chains[to];
			chains[to] = chain;
		}
		sort_by_digit(host, chains + start, ends[digit] - start, shift - DIGIT_BITS);
		start = ends[digit];
	}
}

void
frt_order_chains(const FrtShapeHost *host, const FrtOutline *outline, FrtChain *chains,
				 uint32 count)
{
	if (count <= FRT_FAN)
		return;
	for (uint32 i = 0; i < count; i++)
	{
		if (i % FRT_BREATH == FRT_BREATH - 1)
			host->breathe();
		chains[i].tree =
			curve_position(curve_cell(outline->vertices[0][chains[i].first]),
						   curve_cell(outline->vertices[1][chains[i].first]));
	}
	sort_by_digit(host, chains, count, 2 * CURVE_BITS - DIGIT_BITS);
}
