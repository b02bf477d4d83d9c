/*
 * figures.c
 *	  Draws figures and boxes that favour coincidences, and writes them as WKB.
 */
#include "figures.h"

#include <math.h>

int breaths;

static int64
random_between(int64 low, int64 high)
{
	return low + (int64) (random_bits() % (uint64) (high - low + 1));
}

/* Of any magnitude below 2^bits, and often zero. */
static int64
random_size(int bits)
{
	return random_below(4) == 0 ? 0 : random_between(0, (1 << random_below(bits)) - 1);
}

static int64
random_nudge(int bits)
{
	return random_below(2) ? random_size(bits) : -random_size(bits);
}

static Path *
add_path(Figure *figure, Role role, int count)
{
	Path *path = &figure->paths[figure->npaths++];

	*path = (Path){role, count, figure->spots + figure->nspots};
	figure->nspots += count;
	CHECK(figure->npaths <= MAX_PATHS && figure->nspots <= MAX_SPOTS);
	return path;
}

static Spot
on_circle(Spot centre, double radius, double turns)
{
	return (Spot){{centre.at[0] + (int64) (radius * cos(2 * M_PI * turns)),
				   centre.at[1] + (int64) (radius * sin(2 * M_PI * turns))}};
}

void
add_round_ring(Figure *figure, int count)
{
	Path *path = add_path(figure, ROLE_SHELL, count + 1);
	Spot middle = {{LATTICE / 2, LATTICE / 2}};

	for (int i = 0; i <= count; i++)
		path->spots[i] = on_circle(middle, 0.5 * LATTICE, (double) (i % count) / count);
}

void
draw_comb(Figure *figure)
{
	const int teeth = MAX_PATHS;
	int style = random_below(3);
	int axis = random_below(2);
	int64 lean = random_below(2) ? LATTICE / 2 : 0;
	Spot *spots = figure->spots;

	figure->npaths = figure->nspots = 0;
	figure->distance = Min(figure->distance, LATTICE / 1024);
	for (int i = 0; i < (style == 0 ? teeth : 1); i++)
		add_path(figure, style == 2 ? ROLE_SHELL : ROLE_LINE,
				 style == 0 ? 2 : 2 * teeth);
	for (int i = 0; i < 2 * teeth; i++)
	{
		spots[i].at[axis] =
			i * (LATTICE / 4 / teeth) + (i % 2 ? lean : LATTICE / 2 - lean);
		spots[i].at[!axis] = i % 2 ? LATTICE - random_size(24) : random_size(24);
	}
	spots[2 * teeth - 1] = spots[0];
}

/* A rectangle, a tangle, or a star that goes round up to three times either way. */
static void
random_path(Figure *figure, Role role, int most, int64 step)
{
	int style = random_below(4);
	int count = role == ROLE_POINT ? 1 : style == 0 ? 5 : 4 + random_below(most);
	Path *path = add_path(figure, role, role == ROLE_LINE ? count - 2 : count);
	int64 radius = LATTICE >> (1 + (role != ROLE_SHELL) + random_below(3));
	Spot centre = {{random_between(radius, LATTICE - radius),
					random_between(radius, LATTICE - radius)}};
	int turns =
		(random_below(4) ? 1 : 2 + random_below(2)) * (random_below(2) ? 1 : -1);

	for (int i = 0; i < path->count; i++)
	{
		Spot spot;

		if (style == 0)
			spot = (Spot){{centre.at[0] + ((i + 1) & 2 ? radius : -radius),
						   centre.at[1] + (i & 2 ? radius : -radius) / 2}};
		else if (style == 1)
			spot = on_circle(centre, random_below(radius), random_below(360) / 360.0);
		else
			spot =
				on_circle(centre, radius - (style == 2 ? random_below(radius / 2) : 0),
						  (double) turns * i / count);
		path->spots[i] = (Spot){{spot.at[0] / step * step, spot.at[1] / step * step}};
	}
	if (role >= ROLE_SHELL)
		path->spots[count - 1] = path->spots[0];
}

void
random_figure(Figure *figure, bool tame)
{
	static const int part_counts[] = {1, 1, 1, 2, 3, 12, 80};
	int nparts = part_counts[random_below(lengthof(part_counts))];
	int most = nparts > 3 ? 12 : 1 << random_below(10);
	int64 step = random_below(2) ? 1 : LATTICE >> (3 + random_below(4));
	Role role = random_below(2) ? ROLE_SHELL : ROLE_POINT + random_below(2);

	figure->npaths = figure->nspots = 0;
	figure->is_collection = !tame && random_below(5) == 0;
	figure->has_empty = !tame && random_below(20) == 0;
	for (int p = 0; p < nparts; p++)
	{
		int nholes = random_below(2) ? 0 : 1 + random_below(nparts == 1 ? 12 : 2);

		if (figure->is_collection)
			role = ROLE_POINT + random_below(3);
		random_path(figure, role, most, step);
		for (int h = 0; h < nholes && role == ROLE_SHELL; h++)
			random_path(figure, ROLE_HOLE, most, step);
	}

	figure->has_distance = random_below(2);
	figure->distance = 0;
	if (figure->has_distance && random_below(6) > 0)
		figure->distance =
			random_below(2) ? LATTICE >> random_below(8) : random_size(28);
	figure->unit = ldexp(1, tame ? -random_below(28) : random_below(140) - 95);
	for (int a = 0; a < 2; a++)
		figure->origin[a] = random_nudge(28) * (tame ? 1 : 1 << random_below(24));
}

void
random_row(Figure *row, const Figure *figure, Cell cell)
{
	Role role = ROLE_POINT + random_below(3);
	int nparts = 1 + (random_below(4) == 0);

	row->npaths = row->nspots = 0;
	row->unit = figure->unit;
	memcpy(row->origin, figure->origin, sizeof(row->origin));
	for (int p = 0; p < nparts; p++)
	{
		Path *path = add_path(row, role, role == ROLE_POINT ? 1 : 4 + random_below(3));

		for (int i = 0; i < path->count; i++)
		{
			for (int a = 0; a < 2; a++)
				path->spots[i].at[a] = random_between(cell.low.at[a], cell.high.at[a]);
		}
		if (role == ROLE_SHELL)
			path->spots[path->count - 1] = path->spots[0];
	}
}

static Spot
random_spot(const Figure *figure)
{
	static const int directions[][2] = {{5, 0}, {0, 5}, {3, 4}, {4, -3}};
	const Path *path = &figure->paths[random_below(figure->npaths)];
	int i = random_below(path->count);
	Spot from = path->spots[i];
	Spot to = path->spots[Min(i + 1, path->count - 1)];
	double normal[2] = {to.at[1] - from.at[1], from.at[0] - to.at[0]};
	double length = hypot(normal[0], normal[1]);
	const int *direction = directions[random_below(lengthof(directions))];
	int64 away = figure->distance * (random_below(3) - 1);
	int eighths = random_below(8);
	bool anywhere = random_below(3) == 0;
	Spot spot;

	for (int a = 0; a < 2; a++)
	{
		if (anywhere)
			spot.at[a] = random_between(-LATTICE / 4, LATTICE + LATTICE / 4);
		else if (eighths == 0 || length == 0)
			spot.at[a] = from.at[a] + away * direction[a] / 5;
		else
			spot.at[a] = from.at[a] + (to.at[a] - from.at[a]) * eighths / 8 +
						 (int64) (away * normal[a] / length);
		spot.at[a] += random_nudge(random_below(2) ? 8 : 24);
	}
	return spot;
}

/* A cell with a corner at the spot. */
static Cell
cell_at(Spot spot, int bits)
{
	Cell cell = {spot, spot};

	for (int a = 0; a < 2; a++)
	{
		if (random_below(2))
			cell.low.at[a] -= random_size(bits);
		else
			cell.high.at[a] += random_size(bits);
	}
	return cell;
}

Cell
random_cell(const Figure *figure)
{
	return cell_at(random_spot(figure), 29);
}

FrtRect
rect_of_cell(const Figure *figure, Cell cell)
{
	FrtRect rect;

	for (int a = 0; a < 2; a++)
	{
		rect.low[a] = (double) (figure->origin[a] + cell.low.at[a]) * figure->unit;
		rect.high[a] = (double) (figure->origin[a] + cell.high.at[a]) * figure->unit;
	}
	return rect;
}

FrtRect
random_group(const Figure *figure, Cell *cells, FrtBoxes *boxes)
{
	FrtRect around = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
	Spot centre = random_spot(figure);
	int bits = random_below(2) ? 27 : 1 + random_below(27);
	bool scattered = random_below(4) == 0;

	for (int i = 0; i < FRT_GROUP_SIZE; i++)
	{
		Spot spot = {
			{centre.at[0] + random_nudge(bits), centre.at[1] + random_nudge(bits)}};
		FrtRect rect;

		cells[i] = scattered ? random_cell(figure) : cell_at(spot, bits);
		rect = rect_of_cell(figure, cells[i]);
		for (int a = 0; a < 2; a++)
		{
			boxes->low[a][i] = rect.low[a];
			boxes->high[a][i] = rect.high[a];
			around.low[a] = Min(around.low[a], rect.low[a]);
			around.high[a] = Max(around.high[a], rect.high[a]);
		}
	}
	return around;
}

typedef struct Writer
{
	uint8 *next;
	bool little;
	int extra; /* 0 to 3: none, Z, M or both */
} Writer;

static void
put_word(Writer *writer, uint64 word, int bytes)
{
	for (int i = 0; i < bytes; i++)
		*writer->next++ = (uint8) (word >> 8 * (writer->little ? i : bytes - 1 - i));
}

static void
put_header(Writer *writer, int type)
{
	writer->little = random_below(4) > 0;
	put_word(writer, writer->little, 1);
	put_word(writer, type + 1000 * writer->extra, 4);
}

/* Without a spot, writes the NaNs of an empty point. */
static void
put_spot(Writer *writer, const Figure *figure, const Spot *spot)
{
	for (int a = 0; a < 2 + (writer->extra + 1) / 2; a++)
	{
		double value = NAN;
		uint64 word;

		if (spot != NULL && a < 2)
			value = (double) (figure->origin[a] + spot->at[a]) * figure->unit;
		memcpy(&word, &value, sizeof(word));
		put_word(writer, word, 8);
	}
}

static void
put_path(Writer *writer, const Figure *figure, int p)
{
	const Path *path = &figure->paths[p];
	int nrings = 1;

	/* A member of a collection is sometimes wrapped in a collection of its own. */
	while (figure->is_collection && path->role != ROLE_HOLE && random_below(4) == 0)
	{
		put_header(writer, 7);
		put_word(writer, 1, 4);
	}
	if (path->role != ROLE_HOLE)
		put_header(writer, path->role);
	while (p + nrings < figure->npaths && path[nrings].role == ROLE_HOLE)
		nrings++;
	if (path->role == ROLE_SHELL)
		put_word(writer, nrings, 4);
	if (path->role != ROLE_POINT)
		put_word(writer, path->count, 4);
	for (int i = 0; i < path->count; i++)
		put_spot(writer, figure, &path->spots[i]);
}

uint8 *
figure_wkb(const Figure *figure, Size *length)
{
	static uint8 space[MAX_SPOTS * 32 + MAX_PATHS * 256];
	Writer writer = {space, true, random_below(2) ? 0 : random_below(4)};
	Role role = figure->paths[0].role;
	int nmembers = figure->has_empty;

	for (int p = 0; p < figure->npaths; p++)
		nmembers += figure->paths[p].role != ROLE_HOLE;
	if (figure->is_collection || nmembers > 1 || random_below(4) == 0)
	{
		put_header(&writer, figure->is_collection ? 7 : role + 3);
		put_word(&writer, nmembers, 4);
	}
	if (figure->has_empty)
	{
		put_header(&writer, role);
		if (role == ROLE_POINT)
			put_spot(&writer, figure, NULL);
		else
			put_word(&writer, 0, 4);
	}
	for (int p = 0; p < figure->npaths; p++)
		put_path(&writer, figure, p);
	*length = writer.next - space;
	return memcpy(malloc(*length), space, *length);
}

static void *
allocate(void *arg, Size size)
{
	CountingHost *counting = arg;

	counting->bytes += size;
	CHECK(counting->bytes <= counting->host.budget);
	CHECK(counting->nblocks < (int) lengthof(counting->blocks));
	return counting->blocks[counting->nblocks++] = malloc(size);
}

static void
breathe(void)
{
	breaths++;
}

void
open_host(CountingHost *counting, Size budget)
{
	*counting = (CountingHost){{allocate, breathe, counting, budget}};
}

void
close_host(CountingHost *counting)
{
	while (counting->nblocks > 0)
		free(counting->blocks[--counting->nblocks]);
}

FrtShape *
figure_shape(const Figure *figure, CountingHost *counting)
{
	Size length;
	uint8 *wkb = figure_wkb(figure, &length);
	FrtShape *shape =
		frt_shape_from_wkb(&counting->host, wkb, length, figure->has_distance,
						   (double) figure->distance * figure->unit);

	free(wkb);
	CHECK(counting->bytes == (shape != NULL ? frt_shape_bytes(shape) : 0));
	return shape;
}
