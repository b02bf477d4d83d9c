/*
 * vicinity.c
 *	  Growing the locks of an ordered search.  See vicinity.h.
 */
#include "postgres.h"

#include <math.h>

#include "scan/bound.h"
#include "scan/predicate.h"
#include "scan/vicinity.h"

#define GROWTH 4

void
frt_vicinity_start(FrtScan *scan)
{
	bool is_covered =
		frt_predicate_lock(&scan->index, &scan->query, scan->desc->xs_snapshot);

	/*
	 * A parallel search cannot begin again, and a ranking's radius is no box of keys.
	 */
	scan->has_locked_query =
		is_covered || (scan->desc->parallel_scan == NULL && scan->ranking == NULL);
	scan->nearest.locked_radius = is_covered || !scan->has_locked_query ? INFINITY : -1;
	frt_nearest_start(scan);
}

/* A new row could have come before the one just found only if it lies within this. */
static double
radius_read(const FrtScan *scan)
{
	const FrtNearestSearch *search = &scan->nearest;

	/* The last entry of all is returned unmeasured, however far it may be. */
	if (pairingheap_is_empty(&search->queue) || scan->desc->xs_orderbynulls[0])
		return INFINITY;
	return DatumGetFloat8(scan->desc->xs_orderbyvals[0]) * (1 + 0x1p-40) +
		   search->distance.tolerance;
}

static bool
lock_radius(FrtScan *scan, double radius)
{
	const FrtDistance *distance = &scan->nearest.distance;
	const FrtOrigin *origin = &distance->origin;
	FrtQuery query = scan->query;

	/*
	 * A key's size can bring it nearer, and keys to come may be larger than any so
	 * far.  Cells limit the size of x and y, but not of a further axis.
	 */
	if (!isfinite(radius) || (origin->slack_per_size > 0 && origin->naxes > 2))
		return false;
	frt_term_allow(&query.term, 0, (uint16) ~FRT_NULL(0));
	frt_term_within(&scan->index, scan->desc->xs_snapshot, distance,
					radius +
						origin->slack_per_size * FRT_LARGEST_IN_CELLS * distance->scale,
					&query.term);
	return frt_predicate_lock(&scan->index, &query, scan->desc->xs_snapshot);
}

static void
begin_again(FrtScan *scan, double radius)
{
	MemoryContext outer = MemoryContextSwitchTo(scan->context);

	scan->has_locked_query = lock_radius(scan, radius);
	scan->nearest.locked_radius = scan->has_locked_query ? radius : INFINITY;
	scan->visits = 0;
	frt_repeats_expect(&scan->repeats, (FrtPointer){InvalidBlockNumber, 0});
	frt_nearest_start(scan);
	MemoryContextSwitchTo(outer);
}

bool
frt_vicinity_next(FrtScan *scan)
{
	for (;;)
	{
		bool found = frt_nearest_next(scan);
		double radius;

		if (likely(scan->nearest.locked_radius == INFINITY))
			return found;
		radius = found ? radius_read(scan) : INFINITY;
		if (radius <= scan->nearest.locked_radius)
			return true;

		/* The search has listed this row as returned, and must find it again. */
		scan->repeats.count -= found;
		begin_again(scan, GROWTH * radius);
	}
}
