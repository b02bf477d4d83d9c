/*
 * near_part.c
 *	  The square around an ordered search's origin, and what lies beyond it.
 */
#include "postgres.h"

#include <math.h>

#include "packing/cut.h"
#include "scan/near_part.h"

/*
 * The square extends this share of the node's mean side beyond the origin.  That takes
 * in a few entries of the page, and a hundred or so of a full node's.
 */
#define NEAR_SHARE (1.0 / 24)

static void
add_beyond(FrtNearPart *part, const FrtBounds *node, int axis, FrtRange range)
{
	FrtBounds beyond = *node;

	beyond.axes[axis] = frt_range_intersect(node->axes[axis], range);
	if (beyond.axes[axis].min > beyond.axes[axis].max)
		return;
	frt_directory_store(part->query.layout->naxes, node->axes, part->cells,
						FRT_BLOCK_CELLS, part->rest.count, &beyond);
	part->kinds[part->rest.count++] = node->kinds;
}

void
frt_near_part(const FrtQuery *query, const FrtOrigin *origin, const FrtRange *frame,
			  uint16 kinds, FrtNearPart *part)
{
	FrtBounds node = {kinds};
	double radius;

	*part = (FrtNearPart){*query, {frame, part->cells, part->kinds, FRT_BLOCK_CELLS}};
	memcpy(node.axes, frame, sizeof(node.axes));
	radius = NEAR_SHARE * frt_plane_margin(query->layout, &node) / 2;
	for (int a = 0; a < 2; a++)
	{
		double from = origin->low[a] - radius;
		double to = origin->high[a] + radius;
		FrtRange up_to = {PG_INT64_MIN, frt_ordinal(to)};
		FrtRange down_to = {frt_ordinal(from), PG_INT64_MAX};

		if (!isfinite(from) || !isfinite(to))
			continue;
		frt_term_limit(&part->query.term, a, up_to, down_to);
		add_beyond(part, &node, a, (FrtRange){PG_INT64_MIN, down_to.min - 1});
		add_beyond(part, &node, a, (FrtRange){up_to.max + 1, PG_INT64_MAX});
	}
}
