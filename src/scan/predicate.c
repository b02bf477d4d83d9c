/*
 * predicate.c
 *	  Numbering cells, locking them and checking them.  See predicate.h.
 *
 * A cell's number depends on nothing but constants and the index's columns, so all
 * backends agree on it.  Prepared transactions keep their locks over a restart, so
 * it must not change between releases either.  Numbers are hashes: two cells that
 * share one can cause a needless conflict, but cannot hide a true one.
 *
 * Only x and y are ruled.  Leaving an axis out widens a lock, which is safe.
 */
#include "postgres.h"

#include <math.h>

#include "access/xact.h"
#include "common/hashfn.h"
#include "mapping/cache.h"
#include "opclass/class.h"
#include "scan/predicate.h"
#include "storage/predicate.h"
#include "tree/walk.h"
#include "utils/memutils.h"

/* From a metre on the unit sphere to about half of the equator in metres. */
#define FINEST_EXPONENT (-22)
#define NGRIDS 24

/*
 * A large key would have to check countless cells of a fine grid.  So a search in
 * an index of intervals locks its window in three tiers: in its grid, in cells 16
 * times as wide, and in one cell that is the whole plane.  For each grid, an insert
 * checks the first tier in which its key has few cells.  A key that has no box
 * checks the last.
 */
typedef enum Tier
{
	TIER_FINE,
	TIER_COARSE,
	TIER_PLANE
} Tier;

#define MAX_CELLS_OF_WINDOW 4
#define MAX_CELLS_OF_KEY 16
#define MAX_WINDOWS 4 /* of an array */

/* Beyond this, a double does not tell a cell from the next. */
#define LAST_CELL 0x1p52

/* Cells much smaller than a group would spend locks, and spare few conflicts. */
#define CELLS_PER_LEAF_MARGIN 32
#define MAX_NODES_MEASURED 16

typedef struct Ground
{
	double low[2];
	double high[2];

	/* Tenants share ground, so each value of a further column has its own grids. */
	bool has_tenant;
	int64 tenant;
} Ground;

typedef struct Cells
{
	int64 first[2];
	int64 last[2];
} Cells;

typedef struct CellLock
{
	Oid index;
	BlockNumber number;
} CellLock;

/* The locks that this transaction has asked for, as long as they are few. */
typedef struct Ledger
{
	MemoryContextCallback callback;
	int count;
	CellLock locks[256];
} Ledger;

static Ledger *ledger;

/* The axis of the first further column that has single values, or -1. */
static int
tenant_axis(const FrtIndex *index)
{
	for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(index->rel); i++)
	{
		const FrtClass *class = index->attributes[i].class;

		if (!frt_is_spatial(class) && !class->is_interval)
			return index->attributes[i].axis;
	}
	return -1;
}

/* Ordinals beyond the infinities would be NaNs. */
static double
coordinate(int64 ordinal)
{
	return frt_double(Max(frt_ordinal(-INFINITY), Min(ordinal, frt_ordinal(INFINITY))));
}

static double
cell_width(int grid, Tier tier)
{
	return ldexp(1, FINEST_EXPONENT + 2 * grid + (tier == TIER_COARSE ? 4 : 0));
}

/* It never falls as the coordinate rises, which is all that the argument needs. */
static int64
cell_of(double value, double width)
{
	return (int64) floor(Max(-LAST_CELL, Min(value / width, LAST_CELL)));
}

static Cells
cells_of(const Ground *ground, int grid, Tier tier)
{
	double width = cell_width(grid, tier);
	Cells cells = {0};

	for (int a = 0; a < 2 && tier != TIER_PLANE; a++)
	{
		cells.first[a] = cell_of(ground->low[a], width);
		cells.last[a] = cell_of(ground->high[a], width);
	}
	return cells;
}

static double
count_cells(const Ground *ground, int grid, Tier tier)
{
	Cells cells = cells_of(ground, grid, tier);

	return (double) (cells.last[0] - cells.first[0] + 1) *
		   (double) (cells.last[1] - cells.first[1] + 1);
}

/* Write the numbers of the ground's cells, which are few, and return their count. */
static int
number_cells(const Ground *ground, int grid, Tier tier, BlockNumber *numbers)
{
	Cells cells = cells_of(ground, grid, tier);
	int count = 0;

	for (int64 x = cells.first[0]; x <= cells.last[0]; x++)
	{
		for (int64 y = cells.first[1]; y <= cells.last[1]; y++)
		{
			int64 name[] = {x, y, ground->has_tenant ? ground->tenant : 0,
							grid << 3 | tier << 1 | ground->has_tenant};

			/* Far above the nodes' block numbers, and never the invalid one. */
			numbers[count++] =
				0x40000000 | hash_bytes((uint8 *) name, sizeof(name)) >> 2;
		}
	}
	return count;
}

static void
check_ground(const FrtIndex *index, const Ground *ground, bool has_box)
{
	for (int grid = 0; grid < NGRIDS; grid++)
	{
		BlockNumber numbers[MAX_CELLS_OF_KEY];
		Tier tier = has_box ? TIER_FINE : TIER_PLANE;

		while (count_cells(ground, grid, tier) > MAX_CELLS_OF_KEY)
			tier++;
		for (int i = number_cells(ground, grid, tier, numbers) - 1; i >= 0; i--)
			CheckForSerializableConflictIn(index->rel, NULL, numbers[i]);
	}
}

void
frt_predicate_check(const FrtIndex *index, const FrtEntry *entry)
{
	const FrtAxis *axes = index->layout.axes;
	bool has_box = entry->kinds & FRT_NORMAL(0);
	Ground ground = {0};
	int tenant;

	/* A search that may return NULLs locks nodes. */
	if (!IsolationIsSerializable() || (entry->kinds & FRT_NULL(0)))
		return;
	for (int a = 0; a < 2 && has_box; a++)
	{
		ground.low[a] = coordinate(entry->lanes[axes[a].low]);
		ground.high[a] = coordinate(entry->lanes[axes[a].high]);
	}
	check_ground(index, &ground, has_box);

	tenant = tenant_axis(index);
	if (tenant >= 0 && frt_axis_is_normal(&axes[tenant], entry->kinds))
	{
		ground.has_tenant = true;
		ground.tenant = entry->lanes[axes[tenant].low];
		check_ground(index, &ground, has_box);
	}
}

/* Ground in which every match has a point.  False if it has no bounds. */
static bool
find_ground(const FrtIndex *index, const FrtTerm *term, const FrtOption *element,
			Ground *ground)
{
	int tenant = tenant_axis(index);

	*ground = (Ground){0};
	for (int a = 0; a < 2; a++)
	{
		FrtRange span = frt_ends_span(frt_term_ends(term, a));

		if (element != NULL)
			span = frt_range_intersect(span, frt_ends_span(element->axes[a]));

		/* If "min" is the greater, a match spans both, and one point will do. */
		ground->low[a] = coordinate(Min(span.min, span.max));
		ground->high[a] = coordinate(span.max);
		if (!isfinite(ground->low[a]) || !isfinite(ground->high[a]))
			return false;
	}
	if (tenant >= 0)
	{
		int column = index->layout.axes[tenant].column;
		FrtRange span = frt_ends_span(frt_term_ends(term, tenant));

		ground->has_tenant = span.min == span.max &&
							 (term->kinds & FRT_ANY_KIND(column)) == FRT_NORMAL(column);
		ground->tenant = span.min;
	}
	return true;
}

/*
 * The least margins of the nodes and leaves on the ground, or zero if there are none.
 * They only guide the choice of a grid, and any choice is right.
 */
static void
measure_tree(const FrtIndex *index, const Ground *ground, Snapshot snapshot,
			 double *node_margin, double *leaf_margin)
{
	FrtVisit visits[MAX_NODES_MEASURED] = {FRT_ROOT_VISIT};
	FrtCacheCounts counts = {0};
	double node = INFINITY;
	double leaf = INFINITY;
	double any_page = INFINITY; /* for ground between the leaves */
	int count = 1;

	for (int v = 0; v < count; v++)
	{
		const FrtPiece *piece = frt_snapshot_piece(index, snapshot, visits[v].pointer,
												   visits[v].level, &counts);

		for (int block = 0; piece != NULL && block < frt_piece_blocks(piece); block++)
		{
			FrtDirectory directory = frt_piece_directory(index, piece, block);
			const FrtPieceChild *children =
				frt_piece_children(index, piece) + (Size) block * FRT_BLOCK_CELLS;
			uint32 meeting = (uint32) frt_low_bits(directory.count);
			int i;

			for_each_bit (i, piece->level == 1 ? meeting : 0)
				any_page = Min(any_page, children[i].margin);
			for (int a = 0; a < 2; a++)
				meeting &=
					frt_directory_match(&directory, a, frt_ordinal(ground->high[a]),
										frt_ordinal(ground->low[a]));
			for_each_bit (i, meeting)
			{
				if (children[i].head.role == FRT_LEAF)
					leaf = Min(leaf, children[i].margin);
				if (piece->level == 2)
					node = Min(node, children[i].margin);
				if (piece->level > 1 && count < MAX_NODES_MEASURED)
					visits[count++] =
						(FrtVisit){children[i].head.pointer, 0, piece->level - 1};
			}
		}
	}
	*node_margin = isinf(node) ? 0 : node;
	*leaf_margin = !isinf(leaf) ? leaf : !isinf(any_page) ? any_page : 0;
}

/* The finest grid that suits the ground, or -1 if nodes are finer. */
static int
choose_grid(const FrtIndex *index, const Ground *ground, Snapshot snapshot)
{
	double magnitude = fabs(ground->low[0]) + fabs(ground->low[1]) +
					   fabs(ground->high[0]) + fabs(ground->high[1]);
	double node_margin;
	double leaf_margin;

	measure_tree(index, ground, snapshot, &node_margin, &leaf_margin);
	for (int grid = 0; grid < NGRIDS; grid++)
	{
		double width = cell_width(grid, TIER_FINE);

		if (width * CELLS_PER_LEAF_MARGIN >= leaf_margin &&
			width * LAST_CELL > magnitude &&
			count_cells(ground, grid, TIER_FINE) <= MAX_CELLS_OF_WINDOW)
			return node_margin == 0 || width < node_margin || ground->has_tenant ? grid
																				 : -1;
	}
	return -1;
}

static void
close_ledger(void *unused)
{
	ledger = NULL;
}

/*
 * Past a limit, the server turns a transaction's locks on an index into one on all
 * of it.  Cells may use up half of that; searches after those lock nodes, of which
 * many searches in one neighbourhood need only a few.
 */
static bool
can_afford(Oid index, const BlockNumber *numbers, int count)
{
	int limit = max_predicate_locks_per_relation >= 0
					? max_predicate_locks_per_relation
					: max_predicate_locks_per_xact / -max_predicate_locks_per_relation;
	int known;
	int spent = 0;

	if (ledger == NULL)
	{
		ledger = MemoryContextAllocZero(TopTransactionContext, sizeof(Ledger));
		ledger->callback.func = close_ledger;
		MemoryContextRegisterResetCallback(TopTransactionContext, &ledger->callback);
	}
	known = ledger->count;
	for (int i = 0; i < known; i++)
		spent += ledger->locks[i].index == index;

	for (int n = 0; n < count; n++)
	{
		int i = 0;

		while (i < ledger->count && (ledger->locks[i].index != index ||
									 ledger->locks[i].number != numbers[n]))
			i++;
		if (i < ledger->count)
			continue;
		if (++spent > limit / 2 || ledger->count == lengthof(ledger->locks))
		{
			ledger->count = known;
			return false;
		}
		ledger->locks[ledger->count++] = (CellLock){index, numbers[n]};
	}
	return true;
}

/* Lock the cells of the term, narrowed by an element of an array if there is one. */
static bool
lock_window(const FrtIndex *index, const FrtTerm *term, const FrtOption *element,
			Snapshot snapshot)
{
	uint16 kinds =
		term->kinds & (element ? element->kinds : PG_UINT16_MAX) & FRT_ANY_KIND(0);
	bool has_intervals = index->layout.axes[0].low != index->layout.axes[0].high;
	BlockNumber numbers[2 * MAX_CELLS_OF_WINDOW + 1];
	Ground ground;
	int grid;
	int count;

	if ((kinds & FRT_NULL(0)) || !find_ground(index, term, element, &ground) ||
		(grid = choose_grid(index, &ground, snapshot)) < 0)
		return false;

	/* The window is narrower than a coarse cell, so it touches at most four. */
	count = number_cells(&ground, grid, TIER_FINE, numbers);
	if (has_intervals)
		count += number_cells(&ground, grid, TIER_COARSE, numbers + count);
	if (has_intervals || kinds != FRT_NORMAL(0))
		count += number_cells(&ground, grid, TIER_PLANE, numbers + count);
	if (!can_afford(RelationGetRelid(index->rel), numbers, count))
		return false;
	for (int i = 0; i < count; i++)
		PredicateLockPage(index->rel, numbers[i], snapshot);
	return true;
}

bool
frt_predicate_lock(const FrtIndex *index, const FrtQuery *query, Snapshot snapshot)
{
	if (!IsolationIsSerializable() || !IsMVCCSnapshot(snapshot) ||
		lock_window(index, &query->term, NULL, snapshot))
		return true;

	for (int c = 0; c < query->nchoices; c++)
	{
		const FrtChoice *choice = &query->choices[c];
		int i = 0;

		if (choice->first_axis != 0 || choice->count > MAX_WINDOWS)
			continue;
		while (
			i < choice->count &&
			lock_window(index, &query->term, frt_choice_element(choice, i), snapshot))
			i++;
		return i == choice->count;
	}
	return false;
}
