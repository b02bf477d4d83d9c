/*
 * shape_test.c
 *	  Prepared shapes against an exact oracle.
 */
#include "properties.h"

#include <math.h>

#include "oracle.h"
#include "shape/forms.h"

#define AMPLE (64 << 20)

static Figure figure;

static FrtVerdict
judge_cell(FrtShape *shape, Cell cell)
{
	FrtRect rect = rect_of_cell(&figure, cell);

	return frt_shape_judge(shape, &rect);
}

static FrtVerdict
verdict_of(FrtVerdicts verdicts, int i)
{
	CHECK((verdicts.in & verdicts.unknown) == 0);
	return (verdicts.in >> i) & 1 ? FRT_IN : (FrtVerdict) ((verdicts.unknown >> i) & 1);
}

static uint64
random_candidates(void)
{
	uint64 candidates = frt_low_bits(random_below(2) ? 64 : random_below(65));

	while (random_below(2))
		candidates &= random_bits();
	return candidates;
}

/* Stretch one side far beyond the lattice, where every figure has ended. */
static void
check_endless_box(FrtShape *shape)
{
	Cell cell = random_cell(&figure);
	FrtRect rect = rect_of_cell(&figure, cell);
	double far = random_below(2) ? INFINITY : 1e300;
	int a = random_below(2);

	if (random_below(2))
	{
		cell.low.at[a] = Min(cell.low.at[a], -2 * LATTICE);
		rect.low[a] = -far;
	}
	else
	{
		cell.high.at[a] = Max(cell.high.at[a], 3 * LATTICE);
		rect.high[a] = far;
	}
	check_verdict(&figure, cell, frt_shape_judge(shape, &rect));
	(random_below(2) ? rect.low : rect.high)[random_below(2)] = NAN;
	CHECK(frt_shape_judge(shape, &rect) == FRT_UNKNOWN);
}

static void
check_group(FrtShape *shape)
{
	Cell cells[FRT_GROUP_SIZE];
	FrtBoxes boxes;
	FrtRect around = random_group(&figure, cells, &boxes);
	uint64 candidates = random_candidates();
	int spoilt = random_below(4 * FRT_GROUP_SIZE);
	FrtVerdicts verdicts;
	int i;

	if (spoilt < FRT_GROUP_SIZE)
	{
		boxes.high[random_below(2)][spoilt] = NAN;
		if (random_below(2))
			around.high[random_below(2)] = random_below(2) ? NAN : INFINITY;
	}
	verdicts = frt_shape_judge_boxes(shape, &around, &boxes, candidates);
	CHECK(((verdicts.in | verdicts.unknown) & ~candidates) == 0);
	for_each_bit (i, candidates)
	{
		CHECK(i != spoilt || verdict_of(verdicts, i) == FRT_UNKNOWN);
		check_verdict(&figure, cells[i], verdict_of(verdicts, i));
	}
}

static void
check_some_boxes(FrtShape *shape)
{
	for (int round = 0; round < 2; round++)
	{
		for (int i = 0; i < 40; i++)
		{
			Cell cell = random_cell(&figure);

			check_verdict(&figure, cell, judge_cell(shape, cell));
		}
		check_endless_box(shape);
		check_group(shape);
	}
}

void
shapes_decide_only_what_is_certain(void)
{
	CountingHost host;
	FrtShape *shape;

	random_figure(&figure, random_below(2));
	open_host(&host, random_below(3) ? AMPLE : random_below(400 + 16 * figure.nspots));
	shape = figure_shape(&figure, &host);
	if (shape != NULL)
		check_some_boxes(shape);
	close_host(&host);
}

/* The figure's path as one of its own, with a hole taken for a shell. */
static const Figure *
lone_path(int p)
{
	static Figure lone = {.npaths = 1};

	lone.paths[0] = figure.paths[p];
	lone.paths[0].role = Min(lone.paths[0].role, ROLE_SHELL);
	return &lone;
}

/* The verdict that a cell must get, as it is well clear of every border. */
static FrtVerdict
plain_verdict(Cell cell, int64 margin)
{
	Cell spot = {cell.low, cell.low};
	FrtVerdict verdict = FRT_UNKNOWN;

	if (figure.has_distance)
		margin +=
			2 * (cell.high.at[0] - cell.low.at[0] + cell.high.at[1] - cell.low.at[1]);
	if (!oracle_near(&figure, cell, figure.distance + margin))
		return oracle_region(&figure, cell.low);
	for (int p = 0; p < figure.npaths && figure.distance > margin; p++)
	{
		if (figure.paths[p].role == ROLE_HOLE)
		{
			if (oracle_near(lone_path(p), cell, margin) ||
				oracle_region(lone_path(p), cell.low) != FRT_OUT)
				return FRT_UNKNOWN;
		}
		else if (oracle_near(lone_path(p), spot, figure.distance - margin))
			verdict = FRT_IN;
	}
	return verdict;
}

/* Shapes give up on a whole ring where it winds twice, which the oracle does not. */
static bool
some_ring_winds_twice(Spot spot)
{
	for (int p = 0; p < figure.npaths; p++)
	{
		if (oracle_region(lone_path(p), spot) == FRT_UNKNOWN)
			return true;
	}
	return false;
}

static void
check_clear_boxes(FrtShape *shape)
{
	Cell cells[FRT_GROUP_SIZE];
	FrtBoxes boxes;
	FrtRect around = random_group(&figure, cells, &boxes);
	FrtVerdicts verdicts = frt_shape_judge_boxes(shape, &around, &boxes, PG_UINT64_MAX);

	for (int i = 0; i < FRT_GROUP_SIZE; i++)
	{
		FrtVerdict due =
			plain_verdict(cells[i], LATTICE >> (figure.has_distance ? 15 : 20));

		if (due != FRT_UNKNOWN && !some_ring_winds_twice(cells[i].low))
			CHECK(verdict_of(verdicts, i) == due && judge_cell(shape, cells[i]) == due);
	}
}

void
shapes_decide_what_is_clear(void)
{
	CountingHost host;
	FrtShape *shape;

	random_figure(&figure, true);
	open_host(&host, AMPLE);
	shape = figure_shape(&figure, &host);

	/* Only a ring that doubles back on a rectangle is refused. */
	if (shape == NULL)
		CHECK(figure.nspots == 5 && figure.paths[0].role == ROLE_SHELL);
	else
		check_clear_boxes(shape);
	close_host(&host);
}

/* A shape that is asked often gets grids, and a comb slabs too, if there is room. */
void
refined_shapes_judge_as_well(void)
{
	bool is_comb = random_below(2);
	CountingHost host;
	FrtShape *shape;
	Size first_bytes;

	do
		random_figure(&figure, true);
	while (figure.nspots < 40);
	if (is_comb)
		draw_comb(&figure);
	open_host(&host, AMPLE);
	shape = figure_shape(&figure, &host);
	CHECK(shape != NULL && host.nblocks == 1);
	first_bytes = host.bytes;
	if (random_below(4) == 0)
		host.host.budget = first_bytes + random_below(5000);

	for (int i = 0; i < 4000; i++)
		judge_cell(shape, random_cell(&figure));
	CHECK(host.bytes == frt_shape_bytes(shape));
	if (host.host.budget == AMPLE)
		CHECK(shape->outline.grid != NULL &&
			  (!is_comb || shape->outline.slabs != NULL));
	check_some_boxes(shape);
	check_clear_boxes(shape);
	close_host(&host);
}

void
shape_judges_equal_their_twins(void)
{
	CountingHost hosts[2];
	FrtShape *shapes[2];

	random_figure(&figure, random_below(2));
	for (int twin = 0; twin < 2; twin++)
	{
		frt_kernels = twin ? frt_vector_kernels() : &frt_portable_kernels;
		open_host(&hosts[twin], AMPLE);
		shapes[twin] = figure_shape(&figure, &hosts[twin]);
	}
	for (int round = 0; round < 8 && shapes[0] != NULL; round++)
	{
		Cell cells[FRT_GROUP_SIZE];
		FrtBoxes boxes;
		FrtRect around = random_group(&figure, cells, &boxes);
		uint64 candidates = random_candidates();
		FrtVerdicts verdicts[2];
		FrtVerdict singles[2][8];

		for (int twin = 0; twin < 2; twin++)
		{
			frt_kernels = twin ? frt_vector_kernels() : &frt_portable_kernels;
			verdicts[twin] =
				frt_shape_judge_boxes(shapes[twin], &around, &boxes, candidates);
			for (Size i = 0; i < lengthof(singles[0]); i++)
				singles[twin][i] = judge_cell(shapes[twin], cells[i]);
		}
		CHECK(verdicts[0].in == verdicts[1].in &&
			  verdicts[0].unknown == verdicts[1].unknown);
		CHECK(memcmp(singles[0], singles[1], sizeof(singles[0])) == 0);
	}
	close_host(&hosts[0]);
	close_host(&hosts[1]);
}

static Cell
side_of(Cell cell, int side)
{
	if (side % 2)
		cell.low.at[side / 2] = cell.high.at[side / 2];
	else
		cell.high.at[side / 2] = cell.low.at[side / 2];
	return cell;
}

/* The boxes are rounded outward to floats, as PostGIS's are. */
void
reached_rows_have_a_side_in(void)
{
	CountingHost host;
	FrtShape *shape;
	Cell cells[FRT_GROUP_SIZE];
	FrtBoxes boxes;
	FrtRect everywhere = {{-INFINITY, -INFINITY}, {INFINITY, INFINITY}};
	uint64 candidates = random_candidates();
	uint64 reached;
	int i;

	figure = (Figure){.unit = 1, .origin = {(int64) random_below(64) * LATTICE}};
	figure.has_distance = random_below(2);
	figure.distance = figure.has_distance ? random_below(LATTICE / 4) : 0;
	add_round_ring(&figure, 3 + random_below(30));
	open_host(&host, AMPLE);
	shape = figure_shape(&figure, &host);
	random_group(&figure, cells, &boxes);
	for (int n = 0; n < 2 * FRT_GROUP_SIZE; n++)
	{
		double *low = &boxes.low[n % 2][n / 2];
		double *high = &boxes.high[n % 2][n / 2];

		*low = (float) *low > *low ? nextafterf((float) *low, -INFINITY) : (float) *low;
		*high =
			(float) *high < *high ? nextafterf((float) *high, INFINITY) : (float) *high;
	}

	reached = frt_shape_reached(shape, &everywhere, &boxes, candidates);
	CHECK((reached & ~candidates) == 0);
	for_each_bit (i, candidates)
	{
		Cell cell = cells[i];
		int64 size =
			cell.high.at[0] - cell.low.at[0] + cell.high.at[1] - cell.low.at[1];
		bool may = false;
		bool must = false;

		/* The ring is convex, so a side is in if both of its ends are. */
		for (int s = 0; s < 4; s++)
		{
			Cell side = side_of(cell, s);
			bool in = oracle_within(&figure, side.low, figure.distance) &&
					  oracle_within(&figure, side.high, figure.distance);

			may |= in;
			must |= oracle_region(&figure, side.low) == FRT_IN &&
					!oracle_near(&figure, side, size / 100 + 5000);
		}
		CHECK((reached >> i) & 1 ? may : !must);
	}
	close_host(&host);
}

static void
check_row(FrtShape *shape, const FrtShapeHost *host, Cell cell)
{
	static Figure row;
	FrtVerdict of_box = judge_cell(shape, cell);
	FrtVerdict reaches;
	FrtVerdict lies_in;
	bool has_spot_out = false;
	Size length;
	uint8 *wkb;

	random_row(&row, &figure, cell);
	wkb = figure_wkb(&row, &length);
	reaches = frt_shape_judge_row(shape, host, wkb, length, true);
	lies_in = frt_shape_judge_row(shape, host, wkb, length, false);
	free(wkb);

	if (reaches != FRT_UNKNOWN)
		CHECK(oracle_may_reach(&figure, &row, figure.distance) == (reaches == FRT_IN));
	for (int i = 0; i < row.nspots; i++)
	{
		Cell spot = {row.spots[i], row.spots[i]};

		has_spot_out |= !oracle_within(&figure, spot.low, figure.distance);
		CHECK(reaches == FRT_IN || judge_cell(shape, spot) != FRT_IN);
	}
	CHECK(lies_in != FRT_OUT || has_spot_out);
	CHECK(lies_in != FRT_IN || (row.nspots == 1 && !has_spot_out));
	if (of_box == FRT_OUT && plain_verdict(cell, LATTICE >> 15) == FRT_OUT)
		CHECK(lies_in == FRT_OUT &&
			  (reaches == FRT_OUT ||
			   (figure.npaths > 1 && row.paths[0].role == ROLE_SHELL)));
}

void
shapes_judge_rows_by_their_vertices(void)
{
	Cell all = {{{-LATTICE, -LATTICE}}, {{2 * LATTICE, 2 * LATTICE}}};
	CountingHost host;
	FrtShape *shape;

	random_figure(&figure, true);
	open_host(&host, AMPLE);
	shape = figure_shape(&figure, &host);
	for (int i = 0; i < 20 && shape != NULL; i++)
		check_row(shape, &host.host, i % 4 ? random_cell(&figure) : all);
	close_host(&host);
}

void
thinned_shapes_fit_and_decide(void)
{
	CountingHost host;
	FrtShape *shape;
	Size budget = 2000 + random_below(20000);

	figure = (Figure){.unit = 0x1p-20, .has_distance = random_below(2)};
	figure.distance = figure.has_distance ? random_below(LATTICE / 4) : 0;
	add_round_ring(&figure, 4000);
	open_host(&host, budget);
	shape = figure_shape(&figure, &host);
	CHECK(shape != NULL);
	for (int i = 0; i < 50; i++)
	{
		Cell cell = random_cell(&figure);
		FrtVerdict due = plain_verdict(cell, (int64) LATTICE * 400 / budget);

		check_verdict(&figure, cell, judge_cell(shape, cell));
		CHECK(due == FRT_UNKNOWN || judge_cell(shape, cell) == due);
	}
	close_host(&host);
}

/* Is the spot in an edge's box, with a cross product that the server takes for 0? */
static bool
is_loosely_on(const Path *ring, Spot spot)
{
	for (int i = 1; i < ring->count; i++)
	{
		double from[2];
		double to[2];

		for (int a = 0; a < 2; a++)
		{
			from[a] = (double) (ring->spots[i - 1].at[a] - spot.at[a]) * figure.unit;
			to[a] = (double) (ring->spots[i].at[a] - spot.at[a]) * figure.unit;
		}
		if (from[0] * to[0] <= 0 && from[1] * to[1] <= 0 &&
			fabs(from[0] * to[1] - from[1] * to[0]) <= 1e-6)
			return true;
	}
	return false;
}

void
server_shapes_allow_for_its_tolerance(void)
{
	static double xy[2 * MAX_SPOTS];
	Path *path = &figure.paths[0];
	bool is_circle = random_below(4) == 0;
	CountingHost host;
	FrtShape *shape;

	do
		random_figure(&figure, true);
	while (path->role != (is_circle ? ROLE_POINT : ROLE_SHELL));
	figure.npaths = 1;
	figure.has_distance = is_circle;
	figure.distance *= is_circle;
	figure.unit = ldexp(1, -20 - random_below(20));
	for (int i = 0; i < path->count; i++)
		memcpy(xy + 2 * i,
			   rect_of_cell(&figure, (Cell){path->spots[i], path->spots[i]}).low,
			   2 * sizeof(double));

	open_host(&host, AMPLE);
	if (is_circle)
		shape = frt_shape_from_circle(&host.host, xy[0], xy[1],
									  (double) figure.distance * figure.unit);
	else
		shape = frt_shape_from_polygon(&host.host, xy, path->count - random_below(2));
	CHECK(shape != NULL);
	for (int i = 0; i < 40; i++)
	{
		Cell cell = random_cell(&figure);
		FrtVerdict verdict = judge_cell(shape, cell);
		FrtVerdict due =
			plain_verdict(cell, (int64) Min(2e-3 / figure.unit, 4 * LATTICE));

		check_verdict(&figure, cell, verdict);
		CHECK(due == FRT_UNKNOWN || verdict == due);
		if (verdict != FRT_UNKNOWN && !is_circle)
			CHECK(!is_loosely_on(path, cell.low) &&
				  !oracle_near(&figure, cell, (int64) (1.5e-6 / figure.unit)));
	}
	close_host(&host);
}

void
bad_shapes_are_refused(void)
{
	static const double bad[] = {NAN, INFINITY, -INFINITY, -1e31};
	static const Spot doubling_back[] = {
		{{0, 0}}, {{9, 0}}, {{9, 9}}, {{9, 0}}, {{0, 0}}};
	double number = bad[random_below(lengthof(bad))];
	double xy[] = {0, 0, 9, 0, 0, 9};
	CountingHost host;
	Size length;
	uint8 *wkb;

	open_host(&host, AMPLE);
	random_figure(&figure, false);
	wkb = figure_wkb(&figure, &length);
	CHECK(!frt_shape_from_wkb(&host.host, wkb, random_below((int) length), false, 0));
	CHECK(!frt_shape_from_wkb(&host.host, wkb, length, true, number));
	CHECK(!frt_shape_from_wkb(&host.host, wkb, length, true, -1e-300));

	/* A curve, or one of the further kinds of surface */
	memset(wkb + 1, 0, 4);
	wkb[wkb[0] ? 1 : 4] = 8 + random_below(10);
	CHECK(!frt_shape_from_wkb(&host.host, wkb, length, false, 0));
	free(wkb);

	figure = (Figure){.unit = 1};
	add_round_ring(&figure, 2);
	CHECK(!figure_shape(&figure, &host));
	figure = (Figure){.unit = 1};
	add_round_ring(&figure, 4);
	figure.spots[4].at[random_below(2)]++;
	CHECK(!figure_shape(&figure, &host));
	memcpy(figure.spots, doubling_back, sizeof(doubling_back));
	CHECK(!figure_shape(&figure, &host));

	xy[random_below(lengthof(xy))] = number;
	CHECK(!frt_shape_from_polygon(&host.host, xy, 3));
	CHECK(!frt_shape_from_polygon(&host.host, xy, 0));
	CHECK(!frt_shape_from_circle(&host.host, number, 0, 1));
	CHECK(!frt_shape_from_circle(&host.host, 0, 0, number));
	CHECK(host.bytes == 0);
}

/* A comb of a million vertices, whose every edge is as long as the shape is high. */
void
long_preparations_breathe(void)
{
	const int count = 1000000;
	double *xy = malloc(2 * sizeof(double) * count);
	FrtRect back = {{1000, -90}, {2000, -10}};
	CountingHost host;
	FrtShape *shape;

	for (int i = 0; i < count - 2; i++)
		memcpy(xy + 2 * i, (double[]){i, i % 2 * 1e6}, 2 * sizeof(double));
	memcpy(xy + 2 * (count - 2), (double[]){count, -100, 0, -100}, 4 * sizeof(double));
	open_host(&host, 12 * count);
	breaths = 0;
	shape = frt_shape_from_polygon(&host.host, xy, count);
	CHECK(breaths >= 100);
	CHECK(frt_shape_judge(shape, &back) == FRT_IN);
	close_host(&host);
	free(xy);
}
