/*
 * fuzz_shape.c
 *	  Damaged or arbitrary WKB is refused, or gives a shape that judges without a
 *	  fault and without contradicting itself.
 *
 * Three bytes choose a figure and the kernels, and a fourth the budget.  If that
 * byte is odd, the rest is the WKB.  Otherwise each three further bytes are an
 * offset into the figure's WKB and the byte to put there.
 */
#include "figures.h"
#include "shape/edge_tree.h"
#include "shape/pair.h"

extern int LLVMFuzzerTestOneInput(const uint8 *input, size_t size);

#define HEADER_BYTES (FUZZ_SEED_BYTES + 1)

static Figure figure;

static uint8 *
wkb_of_input(const uint8 *input, size_t size, Size *length)
{
	uint8 *wkb;

	if (input[FUZZ_SEED_BYTES] % 2)
	{
		*length = size - HEADER_BYTES;
		return memcpy(malloc(*length), input + HEADER_BYTES, *length);
	}
	wkb = figure_wkb(&figure, length);
	for (size_t i = HEADER_BYTES; i + 3 <= size; i += 3)
		wkb[(input[i] | input[i + 1] << 8) % *length] = input[i + 2];
	return wkb;
}

/* A box cannot be in while one that covers it is out, or the reverse. */
static void
judge_group(FrtShape *shape)
{
	Cell cells[FRT_GROUP_SIZE];
	FrtBoxes boxes;
	FrtRect around = random_group(&figure, cells, &boxes);
	FrtVerdict whole = frt_shape_judge(shape, &around);
	FrtVerdicts each = frt_shape_judge_boxes(shape, &around, &boxes, PG_UINT64_MAX);
	uint64 out = ~(each.in | each.unknown);

	CHECK((each.in & each.unknown) == 0);
	CHECK(whole != FRT_IN || out == 0);
	CHECK(whole != FRT_OUT || each.in == 0);
	CHECK((frt_shape_reached(shape, &around, &boxes, PG_UINT64_MAX) & out) == 0);
	for (int i = 0; i < 8; i++)
	{
		FrtRect rect = rect_of_cell(&figure, cells[i]);
		FrtVerdict verdict = frt_shape_judge(shape, &rect);

		CHECK(verdict == FRT_UNKNOWN ||
			  ((verdict == FRT_IN ? out : each.in) >> i & 1) == 0);
	}
}

/* A geometry meets its own copy, and neither touches, crosses nor overlaps it. */
static void
judge_against_copy(const uint8 *wkb, Size length, FrtTopology topology)
{
	CountingHost host;
	FrtEdgeTree *tree;

	open_host(&host, PG_INT32_MAX);
	tree = frt_edge_tree_from_wkb(&host.host, wkb, length);
	if (tree != NULL)
		CHECK(frt_pair_judge(tree, frt_edge_tree_from_wkb(&host.host, wkb, length),
							 topology) !=
			  (frt_needs_border(topology) ? FRT_IN : FRT_OUT));
	close_host(&host);
}

int
LLVMFuzzerTestOneInput(const uint8 *input, size_t size)
{
	CountingHost host;
	FrtShape *shape;
	Size length;
	uint8 *wkb;

	if (size <= HEADER_BYTES)
		return 0;
	random_seed(input[0] | input[1] << 8 | input[2] << 16);
	frt_kernels = input[0] % 2 ? frt_vector_kernels() : &frt_portable_kernels;
	random_figure(&figure, input[1] % 2);
	open_host(&host, (Size) 4 * input[FUZZ_SEED_BYTES] * input[FUZZ_SEED_BYTES]);

	wkb = wkb_of_input(input, size, &length);
	shape = frt_shape_from_wkb(&host.host, wkb, length, figure.has_distance,
							   (double) figure.distance * figure.unit);
	/* No part of a geometry is clear of that geometry's own shape. */
	if (shape != NULL)
		CHECK(frt_shape_judge_row(shape, &host.host, wkb, length, input[2] % 2) !=
			  FRT_OUT);
	judge_against_copy(wkb, length, FRT_INTERSECTS + input[2] % FRT_OVERLAPS);
	free(wkb);
	for (int round = 0; round < 2 && shape != NULL; round++)
		judge_group(shape);
	close_host(&host);
	return 0;
}
