/*
 * tile.c
 *	  From the arguments of ST_AsMVTGeom() to a test of sizes.  See tile.h.
 */
#include "postgres.h"

#include "executor/probes.h"
#include "executor/tile.h"
#include "opclass/catalog.h"
#include "record/record.h"

/* How PostGIS's type box2d begins, and its length. */
typedef union Box2d
{
	struct
	{
		uint16 flags;
		double ends[2][2]; /* for each axis, low and high */
	};
	char bytes[65];
} Box2d;

static void
invert(FrtLens *lens)
{
	FrtLens forward = *lens;

	for (int m = 0; m < lens->nmappings; m++)
	{
		FrtMapping mapping = forward.mappings[lens->nmappings - 1 - m];

		Assert(mapping == FRT_TO_MERCATOR || mapping == FRT_FROM_MERCATOR);
		lens->mappings[m] =
			mapping == FRT_TO_MERCATOR ? FRT_FROM_MERCATOR : FRT_TO_MERCATOR;
	}
}

bool
frt_tile_sizes(const FrtIndex *index, const FrtClause *clause, Datum bounds,
			   int32 extent, FrtSizeTest *test, FrtCuboid *window)
{
	int32 srid;
	Box2d box;
	FrtLens backward;

	if (extent <= 0 || !frt_rows_vanish_when_small(index))
		return false;
	memcpy(box.bytes, DatumGetPointer(bounds), sizeof(box.bytes));
	*window =
		(FrtCuboid){{box.ends[0][0], box.ends[1][0]}, {box.ends[0][1], box.ends[1][1]}};
	for (int a = 0; a < 2; a++)
	{
		test->half_pixel[a] = (window->high[a] - window->low[a]) / extent / 2;
		if (!(test->half_pixel[a] > 0))
			return false;
	}

	/*
	 * Of several SRIDs, some may raise an error, as a missing one does in a transform.
	 */
	srid = frt_only_srid(index, true);
	if (srid == FRT_ANY_SRID ||
		!frt_lens_of_spelling(&clause->spelling, &srid, &test->lens))
		return false;
	backward = test->lens;
	invert(&backward);
	frt_lens_map(&backward, window);
	return true;
}

/* Is a line of this length, across the border of two pixels, drawn? */
static bool
draws_line(Oid schema, Oid function, double length)
{
	LOCAL_FCINFO(call, 5);
	Box2d bounds = {.bytes = {0}};
	char *line = psprintf("LINESTRING(%g 1,%g 1)", 1.5 - length / 2, 1.5 + length / 2);
	Datum arguments[] = {frt_postgis_value(schema, "geometry", line),
						 PointerGetDatum(&bounds), Int32GetDatum(4), Int32GetDatum(0),
						 BoolGetDatum(false)};
	FmgrInfo info;

	bounds.ends[0][1] = bounds.ends[1][1] = 4;
	fmgr_info(function, &info);
	InitFunctionCallInfoData(*call, &info, lengthof(arguments), InvalidOid, NULL, NULL);
	for (Size i = 0; i < lengthof(arguments); i++)
		call->args[i] = (NullableDatum){arguments[i], false};
	FunctionCallInvoke(call);
	return !call->isnull;
}

/*
 * PostGIS does not document its threshold, so each session asks the release that it
 * has.
 */
static bool
has_usual_threshold(Oid schema, Oid function)
{
	static Oid asked;
	static bool is_usual;

	if (asked != function)
	{
		is_usual = !draws_line(schema, function, 0.4999) &&
				   draws_line(schema, function, 0.5001);
		asked = function;
	}
	return is_usual;
}

/*
 * Does the search find no more entries than a LIMIT allows rows?  Each row that the
 * snapshot sees has an entry, so the LIMIT then ends nothing, whichever rows it counts.
 */
static bool
is_within_limit(FrtScan *scan, int64 limit)
{
	Assert(!scan->tallies && scan->sizes == NULL);
	frt_window_start(scan);
	while (limit >= 0 && frt_window_next_page(scan))
		limit -= scan->window.nhits;
	return limit >= 0;
}

void
frt_tile_narrow(FrtScan *scan, const FrtClause *clause, const Datum *values,
				int nvalues)
{
	const FrtIndex *index = &scan->index;
	Oid schema = frt_schema_of_type(index->rel->rd_opcintype[clause->attribute]);
	FrtSizeTest *test = palloc(sizeof(FrtSizeTest));
	FrtCuboid window;

	if (!frt_tile_sizes(index, clause, values[FRT_TILE_BOUNDS],
						DatumGetInt32(values[FRT_TILE_EXTENT]), test, &window) ||
		!has_usual_threshold(schema, clause->function) ||
		!frt_transforms_are_usual(schema, &clause->spelling,
								  frt_only_srid(index, true)))
		return;

	/* A search that workers divide between them cannot be run twice. */
	if (nvalues > FRT_TILE_LIMIT &&
		(scan->shared != NULL ||
		 !is_within_limit(scan, DatumGetInt64(values[FRT_TILE_LIMIT]))))
		return;
	scan->sizes = test;
}
