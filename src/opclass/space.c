/*
 * space.c
 *	  Keys and distances for boxes of more than two axes.
 */
#include "postgres.h"

#include <math.h>

#include "opclass/space.h"

uint16
frt_solid_key(const FrtIndex *index, const FrtSolid *box, int64 *lanes)
{
	uint16 kinds = 0;

	for (int a = 0; a < index->layout.nspatial; a++)
	{
		const FrtAxis *axis = &index->layout.axes[a];

		if (!box->has[a])
			continue;
		lanes[axis->low] = frt_ordinal(box->low[a]);
		lanes[axis->high] = frt_ordinal(box->high[a]);
		kinds |= FRT_NORMAL(axis->column);
	}
	return kinds;
}

void
frt_measure_from_solid(FrtDistance *distance, const FrtSolid *box, double slack,
					   double relative_slack)
{
	FrtOrigin *origin = &distance->origin;

	frt_measure_from(distance, &(BOX){0}, slack, relative_slack);
	for (int a = 0; a < FRT_MAX_SPATIAL_AXES && box != NULL; a++)
	{
		/* Nothing lies beside an interval without ends. */
		origin->low[a] = box->has[a] ? box->low[a] : -INFINITY;
		origin->high[a] = box->has[a] ? box->high[a] : INFINITY;
		if (!box->has[a])
			continue;
		origin->naxes = a + 1;
		origin->slack += (fabs(box->low[a]) + fabs(box->high[a])) * relative_slack;
	}
	if (box == NULL || !isfinite(origin->slack))
		origin->slack = INFINITY;
}
