/*
 * estimates.c
 *	  Counting a query's matches in a sample of the tree.
 *
 * The estimate descends a level at a time.  A leaf that lies wholly inside adds the
 * count that its node has for it, and a leaf on the border is read.  So for a small
 * window it is exact.  Where a level has too many parts to read, some are drawn,
 * with odds that grow with their likely matches, and each stands for as many parts
 * as the inverse of its odds.  That is unbiased however poor the guesses are.
 */
#include "postgres.h"

#include <math.h>

#include "mapping/cache.h"
#include "miscadmin.h"
#include "pages/reader.h"
#include "planner/estimates.h"
#include "scan/alternatives.h"

#define MAX_NODES 16 /* of each level */

/* Skewed data can all lie in the corner that a window clips, so no part is hopeless. */
#define LEAST_SHARE 0.1

typedef struct Part
{
	FrtChildHead head;
	int hidden;	   /* entries that are marked */
	double weight; /* the parts that it stands for */
	double guess;  /* in proportion to its matches */
} Part;

typedef struct Estimate
{
	const FrtIndex *index;
	FrtQuery *query;
	const FrtSieve *sieve;
	const FrtSizeTest *sizes;
	double entries;
} Estimate;

static FrtVerdicts
classify(const Estimate *estimate, const FrtDirectory *directory)
{
	uint32 candidates = frt_query_directory(estimate->query, directory);
	FrtVerdicts verdicts = {candidates, 0};
	uint64 inside;

	if (estimate->sieve != NULL && candidates != 0)
		verdicts = frt_sieve_directory(estimate->sieve, &estimate->index->layout,
									   directory, candidates);

	/* A box says nothing of the sizes within it. */
	inside = estimate->sizes != NULL
				 ? 0
				 : frt_boxes_within(estimate->query, directory, verdicts.in);
	return (FrtVerdicts){inside, (verdicts.in | verdicts.unknown) & ~inside};
}

/* The root of the share of a box's area that the window covers. */
static double
guess_share(const FrtTerm *term, const FrtDirectory *directory, int i)
{
	double share = 1;

	for (int a = 0; a < 2; a++)
	{
		FrtRange box = frt_directory_range(directory, a, i);
		FrtRange common =
			frt_range_intersect(box, frt_ends_span(frt_term_ends(term, a)));
		double covered = (frt_double(common.max) - frt_double(common.min)) /
						 (frt_double(box.max) - frt_double(box.min));

		/* The box may be flat or infinite. */
		if (covered < 1)
			share *= Max(covered, 0);
	}
	return Max(sqrt(share), LEAST_SHARE);
}

/* Count the leaves of a node that lie inside, and list the children to be read. */
static List *
expand(Estimate *estimate, const FrtPiece *piece, double weight, List *parts)
{
	const FrtIndex *index = estimate->index;

	for (int block = 0; block < frt_piece_blocks(piece); block++)
	{
		FrtDirectory directory = frt_piece_directory(index, piece, block);
		FrtVerdicts verdicts = classify(estimate, &directory);
		int i;

		for_each_bit (i, verdicts.in | verdicts.unknown)
		{
			const FrtPieceChild *child =
				&frt_piece_children(index, piece)[block * FRT_BLOCK_CELLS + i];
			bool is_in = verdicts.in >> i & 1;
			bool has_count = piece->level == 1 && child->head.role != FRT_OPEN_PAGE;
			Part part = {child->head, 0, weight, 1};

			for (int g = 0; child->head.marks && g < child->head.ngroups; g++)
				part.hidden += __builtin_popcountll(frt_piece_hidden(piece, child)[g]);
			if (is_in && has_count)
			{
				estimate->entries += weight * (child->head.count - part.hidden);
				continue;
			}
			if (piece->level == 1)
				part.guess =
					has_count ? child->head.count : frt_open_page_capacity(index) / 2.0;
			if (!is_in)
				part.guess *= guess_share(&estimate->query->term, &directory, i);
			parts = lappend(parts, memcpy(palloc(sizeof(Part)), &part, sizeof(Part)));
		}
	}
	return parts;
}

/* Parts come in spatial order, so drawing at even steps spreads over the window. */
static List *
draw(List *parts, int most)
{
	List *drawn = NIL;
	double step = 0;
	double ahead;
	ListCell *cell;

	if (list_length(parts) <= most)
		return parts;
	foreach (cell, parts)
		step += ((Part *) lfirst(cell))->weight * ((Part *) lfirst(cell))->guess / most;
	ahead = step / 2;
	foreach (cell, parts)
	{
		Part *part = lfirst(cell);
		double length = Min(part->weight * part->guess, step);

		ahead -= length;
		if (ahead >= 0)
			continue;
		ahead += step;
		part->weight *= step / length;
		drawn = lappend(drawn, part);
	}
	return drawn;
}

/* A page that has been put to another use meanwhile counts for nothing. */
static double
count_in_page(const Estimate *estimate, const Part *page)
{
	Buffer buffer =
		frt_page_lock(estimate->index, page->head.pointer.block, BUFFER_LOCK_SHARE);
	FrtReader reader;
	double count = 0;

	if (frt_reader_start(&reader, estimate->index, buffer, &page->head))
	{
		FrtVerdicts groups = reader.entries != NULL
								 ? (FrtVerdicts){0, frt_low_bits(reader.ngroups)}
								 : classify(estimate, &reader.leaf.directory);
		int g;

		for_each_bit (g, groups.in)
			count += reader.leaf.counts[g];
		for_each_bit (g, groups.unknown)
		{
			uint64 matches = frt_reader_seek(&reader, g, estimate->query);

			if (estimate->sieve != NULL && matches != 0)
			{
				FrtVerdicts verdicts =
					frt_sieve_group(estimate->sieve, &reader, matches);

				matches = verdicts.in | verdicts.unknown;
			}
			if (estimate->sizes != NULL && matches != 0)
				matches &= ~frt_too_small(estimate->sizes, &reader, matches);
			count += __builtin_popcountll(matches);
		}
		count *= 1 - (double) page->hidden / Max(reader.nentries, page->hidden + 1);
	}
	UnlockReleaseBuffer(buffer);
	return count;
}

static double
count_in_tree(Estimate estimate, int most_leaves)
{
	const FrtIndex *index = estimate.index;
	Part root = {.head.pointer = FRT_ROOT, .weight = 1};
	List *parts = list_make1(&root);
	FrtCacheCounts counts = {0};
	double doubtful = 1;

	/* Judging boxes by a shape takes several times as long as judging points. */
	bool is_costly = estimate.sieve != NULL &&
					 index->layout.axes[0].low != index->layout.axes[0].high;
	int level = FRT_ANY_LEVEL;
	ListCell *cell;

	do
	{
		List *nodes = draw(parts, MAX_NODES);

		parts = NIL;
		foreach (cell, nodes)
		{
			const Part *node = lfirst(cell);
			const FrtPiece *piece = frt_snapshot_piece(
				index, GetActiveSnapshot(), node->head.pointer, level, &counts);

			CHECK_FOR_INTERRUPTS();
			if (piece == NULL)
				continue;
			if (level == FRT_ANY_LEVEL)
				level = piece->level;
			parts = expand(&estimate, piece, node->weight, parts);
		}
	} while (--level > 0);

	/* The more is known already, the less the border matters. */
	foreach (cell, parts)
		doubtful += ((Part *) lfirst(cell))->weight * ((Part *) lfirst(cell))->guess;
	foreach (cell,
			 draw(parts, (int) ceil((is_costly ? most_leaves / 4.0 : most_leaves) *
									doubtful / (doubtful + estimate.entries))))
	{
		CHECK_FOR_INTERRUPTS();
		estimate.entries +=
			((Part *) lfirst(cell))->weight * count_in_page(&estimate, lfirst(cell));
	}
	return estimate.entries;
}

/* The one of so many parts in which a fraction falls; what is left of it goes on. */
static int
part_at(double *fraction, int parts)
{
	int part = Min((int) (*fraction * parts), parts - 1);

	*fraction = *fraction * parts - part;
	return part;
}

static bool
sample_page(const FrtIndex *index, const FrtChildHead *page, double fraction,
			FrtRect *box)
{
	Buffer buffer = frt_page_lock(index, page->pointer.block, BUFFER_LOCK_SHARE);
	bool is_found = false;
	FrtReader reader;

	if (frt_reader_start(&reader, index, buffer, page) && reader.entries == NULL &&
		reader.ngroups > 0)
	{
		uint64 slots =
			frt_reader_seek(&reader, part_at(&fraction, reader.ngroups), NULL);
		int slot = part_at(&fraction, __builtin_popcountll(slots));
		FrtBoxes boxes;

		is_found =
			slots != 0 && (reader.group.kinds & FRT_ANY_KIND(0)) == FRT_NORMAL(0);
		if (is_found)
		{
			frt_group_boxes(&index->layout, &reader.group, &boxes);
			*box = (FrtRect){{boxes.low[0][slot], boxes.low[1][slot]},
							 {boxes.high[0][slot], boxes.high[1][slot]}};
		}
	}
	UnlockReleaseBuffer(buffer);
	return is_found;
}

bool
frt_sample_box(const FrtIndex *index, double fraction, FrtRect *box)
{
	FrtChildHead child = {.pointer = FRT_ROOT};
	FrtCacheCounts counts = {0};
	int level = FRT_ANY_LEVEL;

	do
	{
		const FrtPiece *piece = frt_snapshot_piece(index, GetActiveSnapshot(),
												   child.pointer, level, &counts);

		if (piece == NULL || piece->nchildren == 0)
			return false;
		child =
			frt_piece_children(index, piece)[part_at(&fraction, piece->nchildren)].head;
		level = piece->level;
	} while (--level > 0);
	return sample_page(index, &child, fraction, box);
}

double
frt_estimate_entries(const FrtIndex *index, FrtQuery *query, const FrtSieve *sieve,
					 int most_leaves)
{
	return count_in_tree((Estimate){index, query, sieve}, most_leaves);
}

double
frt_estimate_drawn(const FrtIndex *index, FrtQuery *query, const FrtSizeTest *sizes)
{
	return count_in_tree((Estimate){index, query, .sizes = sizes}, FRT_ROUGH_LEAVES);
}
