/*
 * layouts.c
 *	  Times three layouts of the mapping tree on one job: finding the leaves
 *	  whose boxes hold a point.
 *
 * usage: layouts ROWS, with lines "id xmin ymin xmax ymax" on standard input
 */
#include "codec/kernels.h"

#include <math.h>
#include <time.h>

/* This program is not linked with PostgreSQL's replacements. */
#undef printf
#undef fprintf
#undef qsort

#define LEAF_ROWS 1000
#define NODE_LEAVES FRT_BLOCK_CELLS
#define PROBES 20000
#define RUNS 15
#define GRID_SIDE 16
#define SUBGRID_SIDE 4
#define CROWDED 2 /* a cell that meets more nodes than this subdivides */
#define MAX_DEPTH 2

typedef struct Box
{
	double low[2];
	double high[2];
} Box;

typedef struct Binary
{
	Box box;
	struct Binary *child[2];
} Binary;

/* Up to 32 boxes as 16-bit cells, one cache line for each side. */
typedef struct Block
{
	_Alignas(64) uint16 mins[2][FRT_BLOCK_CELLS];
	uint16 maxes[2][FRT_BLOCK_CELLS];
} Block;

/* Maps a box onto a number of cells on each axis. */
typedef struct Frame
{
	double origin[2];
	double scale[2];
	int last;
} Frame;

/* One tree node: its children's boxes, and where the children start. */
typedef struct Piece
{
	Frame frame;
	int first;
	int count;
	Block blocks[];
} Piece;

typedef struct Cell
{
	struct Grid *finer;
	int *nodes;
	int count;
} Cell;

typedef struct Grid
{
	Frame frame;
	Cell cells[];
} Grid;

static Box *leaves, *nodes;
static int leaf_count, node_count;
static Binary *binary;
static Piece *root, **pieces;
static Grid *grid;
static size_t allocated;
static int sort_axis;

static void *
allocate(size_t size)
{
	void *memory = aligned_alloc(64, TYPEALIGN(64, size + 1));

	if (memory == NULL)
		abort();
	allocated += size;
	return memset(memory, 0, size);
}

static Box
bounds(const Box *boxes, int count)
{
	Box all = boxes[0];

	for (int i = 1; i < count; i++)
	{
		for (int a = 0; a < 2; a++)
		{
			all.low[a] = Min(all.low[a], boxes[i].low[a]);
			all.high[a] = Max(all.high[a], boxes[i].high[a]);
		}
	}
	return all;
}

static bool
holds(const Box *box, const double *point)
{
	return box->low[0] <= point[0] && point[0] <= box->high[0] &&
		   box->low[1] <= point[1] && point[1] <= box->high[1];
}

static double
centre(const Box *box, int axis)
{
	return (box->low[axis] + box->high[axis]) / 2;
}

static int
compare_centres(const void *a, const void *b)
{
	double difference = centre(a, sort_axis) - centre(b, sort_axis);

	return (difference > 0) - (difference < 0);
}

/* Cuts at the median, moved so that leaves and nodes come out full. */
static Binary *
cut(Box *rows, int count)
{
	Binary *tree = allocate(sizeof(Binary));
	Box box = tree->box = bounds(rows, count);
	int unit = count > LEAF_ROWS * NODE_LEAVES ? LEAF_ROWS * NODE_LEAVES : LEAF_ROWS;
	int half = (count + unit - 1) / unit / 2 * unit;

	if (count <= LEAF_ROWS)
	{
		leaves[leaf_count++] = box;
		return tree;
	}
	sort_axis = box.high[1] - box.low[1] > box.high[0] - box.low[0];
	qsort(rows, count, sizeof(Box), compare_centres);
	tree->child[0] = cut(rows, half);
	tree->child[1] = cut(rows + half, count - half);
	return tree;
}

static Frame
make_frame(Box box, int cells)
{
	Frame frame = {.last = cells - 1};

	for (int a = 0; a < 2; a++)
	{
		frame.origin[a] = box.low[a];
		frame.scale[a] = cells / Max(box.high[a] - box.low[a], 1e-9);
	}
	return frame;
}

static int
cell_of(const Frame *frame, const double *point, int axis)
{
	double cell = (point[axis] - frame->origin[axis]) * frame->scale[axis];

	return (int) Min(Max(cell, 0.0), (double) frame->last);
}

static Piece *
make_piece(const Box *boxes, int first, int count)
{
	int blocks = (count + FRT_BLOCK_CELLS - 1) / FRT_BLOCK_CELLS;
	Piece *piece = allocate(sizeof(Piece) + blocks * sizeof(Block));

	piece->frame = make_frame(bounds(boxes + first, count), PG_UINT16_MAX + 1);
	piece->first = first;
	piece->count = count;
	for (int i = 0; i < count; i++)
	{
		Block *block = &piece->blocks[i / FRT_BLOCK_CELLS];
		const Box *box = &boxes[first + i];

		for (int a = 0; a < 2; a++)
		{
			block->mins[a][i % FRT_BLOCK_CELLS] = cell_of(&piece->frame, box->low, a);
			block->maxes[a][i % FRT_BLOCK_CELLS] = cell_of(&piece->frame, box->high, a);
		}
	}
	return piece;
}

static Grid *make_grid(Box box, int side, const Cell *parent, int depth);

static void
fill_cell(Cell *cell, const Frame *frame, const int *at, const Cell *parent, int depth)
{
	Cell met = {.nodes = malloc(parent->count * sizeof(int))};
	Box box;

	for (int i = 0; i < parent->count; i++)
	{
		const Box *node = &nodes[parent->nodes[i]];
		bool meets = true;

		for (int a = 0; a < 2; a++)
			meets &= cell_of(frame, node->low, a) <= at[a] &&
					 at[a] <= cell_of(frame, node->high, a);
		if (meets)
			met.nodes[met.count++] = parent->nodes[i];
	}
	for (int a = 0; a < 2; a++)
	{
		box.low[a] = frame->origin[a] + at[a] / frame->scale[a];
		box.high[a] = box.low[a] + 1 / frame->scale[a];
	}
	if (met.count > CROWDED && depth < MAX_DEPTH)
		cell->finer = make_grid(box, SUBGRID_SIDE, &met, depth + 1);
	else
	{
		size_t size = met.count * sizeof(int);

		cell->nodes = memcpy(allocate(size), met.nodes, size);
		cell->count = met.count;
	}
	free(met.nodes);
}

static Grid *
make_grid(Box box, int side, const Cell *parent, int depth)
{
	Grid *made = allocate(sizeof(Grid) + sizeof(Cell) * side * side);

	made->frame = make_frame(box, side);
	for (int i = 0; i < side * side; i++)
		fill_cell(&made->cells[i], &made->frame, (int[]){i % side, i / side}, parent,
				  depth);
	return made;
}

static int
descend(const Binary *tree, const double *point)
{
	if (!holds(&tree->box, point))
		return 0;
	if (tree->child[0] == NULL)
		return 1;
	return descend(tree->child[0], point) + descend(tree->child[1], point);
}

static int
search_binary(const double *point)
{
	return descend(binary, point);
}

static uint32
match_block(const Piece *piece, int number, const double *point)
{
	const Block *block = &piece->blocks[number];
	uint32 matches = frt_low_bits(piece->count - number * FRT_BLOCK_CELLS);

	for (int a = 0; a < 2; a++)
	{
		uint16 cell = cell_of(&piece->frame, point, a);

		matches &=
			frt_kernels->match_cells(block->mins[a], block->maxes[a], cell, cell);
	}
	return matches;
}

/* Cells round outwards, so the exact box has the last word. */
static int
search_node(int node, const double *point)
{
	int found = 0;
	int i;

	for_each_bit (i, match_block(pieces[node], 0, point))
		found += holds(&leaves[pieces[node]->first + i], point);
	return found;
}

static int
search_blocks(const double *point)
{
	int found = 0;
	int i;

	for (int block = 0; block * FRT_BLOCK_CELLS < root->count; block++)
	{
		for_each_bit (i, match_block(root, block, point))
			found += search_node(block * FRT_BLOCK_CELLS + i, point);
	}
	return found;
}

static int
search_grid(const double *point)
{
	const Cell *cell = &(Cell){.finer = grid};
	int found = 0;

	while (cell->finer != NULL)
	{
		const Frame *frame = &cell->finer->frame;

		cell = &cell->finer->cells[cell_of(frame, point, 1) * (frame->last + 1) +
								   cell_of(frame, point, 0)];
	}
	for (int i = 0; i < cell->count; i++)
		found += search_node(cell->nodes[i], point);
	return found;
}

static void
report(const char *name, int (*search)(const double *), double (*probes)[2])
{
	double best = INFINITY;
	long expected = 0;

	for (int i = 0; i < PROBES; i++)
		expected += search_binary(probes[i]);
	for (int run = 0; run < RUNS; run++)
	{
		clock_t start = clock();
		long found = 0;

		for (int i = 0; i < PROBES; i++)
			found += search(probes[i]);
		best = fmin(best, (double) (clock() - start) / CLOCKS_PER_SEC);
		if (found != expected)
		{
			fprintf(stderr, "%s finds %ld leaves, not %ld\n", name, found, expected);
			exit(EXIT_FAILURE);
		}
	}
	printf("%s, ns a probe\t%f\n", name, 1e9 * best / PROBES);
	printf("%s, bytes\t%zu\n", name, allocated);
}

static Box *
read_rows(int count)
{
	Box *rows = allocate(count * sizeof(Box));
	char line[256];

	for (int i = 0; i < count; i++)
	{
		char *next;

		if (fgets(line, sizeof(line), stdin) == NULL)
			return NULL;
		next = line + strcspn(line, "\t");
		for (int a = 0; a < 2; a++)
			rows[i].low[a] = strtod(next, &next);
		for (int a = 0; a < 2; a++)
			rows[i].high[a] = strtod(next, &next);
	}
	return rows;
}

int
main(int argc, char **argv)
{
	static double probes[PROBES][2];
	int count = argc == 2 ? (int) strtol(argv[1], NULL, 10) : 0;
	Box *rows = count > 0 ? read_rows(count) : NULL;
	Cell everything;

	if (rows == NULL)
	{
		fprintf(stderr, "usage: layouts ROWS < rows.tsv\n");
		return EXIT_FAILURE;
	}
	for (int i = 0; i < PROBES; i++)
	{
		const Box *row = &rows[random() % count];

		probes[i][0] = centre(row, 0);
		probes[i][1] = centre(row, 1);
	}
	frt_kernels = frt_vector_kernels();
	node_count = (count - 1) / (LEAF_ROWS * NODE_LEAVES) + 1;
	leaves = allocate(sizeof(Box) * node_count * NODE_LEAVES);
	nodes = allocate(sizeof(Box) * node_count);
	everything = (Cell){NULL, allocate(sizeof(int) * node_count), node_count};

	allocated = 0;
	binary = cut(rows, count);
	report("Binary tree", search_binary, probes);

	allocated = 0;
	pieces = allocate(sizeof(Piece *) * node_count);
	for (int i = 0; i < node_count; i++)
	{
		int first = i * NODE_LEAVES;
		int children = Min(NODE_LEAVES, leaf_count - first);

		pieces[i] = make_piece(leaves, first, children);
		nodes[i] = bounds(leaves + first, children);
		everything.nodes[i] = i;
	}
	root = make_piece(nodes, 0, node_count);
	report("Cache-line blocks", search_blocks, probes);

	grid = make_grid(binary->box, GRID_SIDE, &everything, 0);
	report("Blocks under a grid", search_grid, probes);
	return EXIT_SUCCESS;
}
