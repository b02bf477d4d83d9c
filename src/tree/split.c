/*
 * split.c
 *	  Choosing where to split a node.
 */
#include "postgres.h"

#include "packing/cut.h"
#include "tree/split.h"

typedef struct Ranked
{
	double rank;
	int child;
} Ranked;

static int
compare_ranks(const void *left, const void *right)
{
	const Ranked *a = left;
	const Ranked *b = right;

	if (a->rank != b->rank)
		return a->rank < b->rank ? -1 : 1;
	return a->child - b->child;
}

/* Sort, and compute the bounds of each prefix and each suffix. */
static void
sort_and_sweep(const FrtIndex *index, const FrtNode *node, Ranked *order,
			   FrtBounds *prefixes, FrtBounds *suffixes)
{
	int count = node->head.nchildren;

	qsort(order, count, sizeof(Ranked), compare_ranks);
	frt_bounds_clear(&prefixes[0]);
	frt_bounds_clear(&suffixes[count]);
	for (int i = 0, j = count - 1; i < count; i++, j--)
	{
		prefixes[i + 1] = prefixes[i];
		frt_bounds_merge(&index->layout, &prefixes[i + 1],
						 &node->children[order[i].child].bounds);
		suffixes[j] = suffixes[j + 1];
		frt_bounds_merge(&index->layout, &suffixes[j],
						 &node->children[order[j].child].bounds);
	}
}

static void
reorder(FrtNode *node, const Ranked *order)
{
	Size size = node->head.nchildren * sizeof(FrtChild);
	FrtChild *copy = memcpy(palloc(size), node->children, size);

	for (int i = 0; i < node->head.nchildren; i++)
		node->children[i] = copy[order[i].child];
	pfree(copy);
}

int
frt_split_outsized(FrtNode *node)
{
	int count = node->head.nchildren;
	Ranked order[FRT_MAX_CHILDREN];
	int stay = 0;

	for (int i = 0; i < count; i++)
	{
		order[i] = (Ranked){node->children[i].head.outsized, i};
		stay += !node->children[i].head.outsized;
	}
	if (stay == 0 || stay == count)
		return count;
	qsort(order, count, sizeof(Ranked), compare_ranks);
	reorder(node, order);
	return stay;
}

/* How much of the smaller of two boxes the other covers, 0..1. */
static double
overlap(const FrtLayout *layout, const FrtBounds *a, const FrtBounds *b)
{
	double share = 1;

	for (int i = 0; i < layout->naxes; i++)
	{
		const FrtAxis *axis = &layout->axes[i];
		FrtRange common = frt_range_intersect(a->axes[i], b->axes[i]);
		double shorter =
			Min(frt_range_length(axis, a->axes[i]), frt_range_length(axis, b->axes[i]));

		/* An axis on which neither has a value does not part them. */
		if (a->axes[i].min > a->axes[i].max && b->axes[i].min > b->axes[i].max)
			continue;
		if (common.min > common.max)
			return 0;
		if (shorter > 0)
			share *= frt_range_length(axis, common) / shorter;
	}
	return share;
}

int
frt_split_evenly(const FrtIndex *index, FrtNode *node, const double *units)
{
	const FrtLayout *layout = &index->layout;
	int count = node->head.nchildren;
	int fewest = Max(1, count / 3);
	Ranked order[FRT_MAX_CHILDREN];
	Ranked best_order[FRT_MAX_CHILDREN] = {0};
	FrtBounds prefixes[FRT_MAX_CHILDREN + 1];
	FrtBounds suffixes[FRT_MAX_CHILDREN + 1];
	double best_cost = 0;
	int best = 0;

	Assert(count >= 2);
	for (int a = 0; a < layout->naxes; a++)
	{
		/* Children with no values on the axis come first, together. */
		for (int i = 0; i < count; i++)
			order[i] = (Ranked){(double) node->children[i].bounds.axes[a].max, i};
		sort_and_sweep(index, node, order, prefixes, suffixes);

		for (int stay = fewest; stay <= count - fewest; stay++)
		{
			double cost = (frt_margin(layout, units, &prefixes[stay]) +
						   frt_margin(layout, units, &suffixes[stay])) *
						  (1 + 2 * overlap(layout, &prefixes[stay], &suffixes[stay]));

			if (best == 0 || cost < best_cost * 0.999 ||
				(cost <= best_cost * 1.001 &&
				 abs(2 * stay - count) < abs(2 * best - count)))
			{
				best = stay;
				best_cost = cost;
				memcpy(best_order, order, count * sizeof(Ranked));
			}
		}
	}
	reorder(node, best_order);
	return best;
}

double
frt_share_inside(const FrtLayout *layout, const FrtBounds *box, const FrtBounds *region)
{
	double share = (box->kinds & ~region->kinds) == 0;

	for (int a = 0; a < layout->naxes; a++)
	{
		FrtRange common = frt_range_intersect(box->axes[a], region->axes[a]);
		double length = frt_range_length(&layout->axes[a], box->axes[a]);

		if (box->axes[a].min > box->axes[a].max)
			continue;
		if (common.min > common.max)
			return 0;
		if (length > 0)
			share *= frt_range_length(&layout->axes[a], common) / length;
	}
	return share;
}
