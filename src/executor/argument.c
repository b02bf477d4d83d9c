/*
 * argument.c
 *	  The argument of a spatial condition.  See argument.h.
 *
 * Whenever there is a doubt about the argument, it gets no shape.  Each row in its box
 * is then tested as in an index scan, and PostGIS raises whatever error is due.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "access/detoast.h"
#include "executor/argument.h"
#include "executor/row_shapes.h"
#include "opclass/geography.h"
#include "record/record.h"
#include "utils/memutils.h"

/* A geometry of up to so many bytes is a point, whose box says all that there is. */
#define POINT_BYTES 40

/* Above this, which is 1,000 vertices, a shape is slow to prepare. */
#define QUICK_BYTES 16384

/* PostGIS soon tests a row that is smaller than this, or not far above the argument. */
#define LARGE_ROW_BYTES 256
#define LARGE_ROW_RATIO 4

/* A row of up to so many bytes, some 60 vertices, is soon judged edge by edge. */
#define SMALL_ROW_BYTES 1024

void
frt_argument_init(FrtArgument *argument, const FrtIndex *index, const FrtClause *clause,
				  MemoryContext context, Size budget, MemoryContext scratch)
{
	*argument = (FrtArgument){index, clause, frt_shape_host(context, budget), scratch};
	argument->keys_overhang = -1;
	argument->pairs.context = CurrentMemoryContext;
	argument->reading.has_distance = clause->predicate.distance_factor > 0;
	argument->reading.refuses_z = clause->predicate.is_3d;
	if (clause->kind == FRT_DERIVED)
		argument->derived = frt_derived_create(index, clause, scratch == NULL);
	if (OidIsValid(clause->as_binary))
		fmgr_info(clause->as_binary, &argument->reading.as_binary);
}

/*
 * May a row be judged by its key?  No error for mixed SRIDs may be skipped, and no
 * loose row overlooked.  The index's record tells of hidden rows too, so under row
 * security it must have no say.
 */
static bool
may_judge_keys(FrtArgument *argument)
{
	const FrtIndex *index = argument->index;
	bool may_read = !argument->clause->is_under_policy;

	if (argument->has_asked && argument->asked_srid == argument->srid)
		return argument->may_judge_keys;
	argument->may_judge_keys =
		(may_read ? frt_rows_have_srid(index, argument->srid)
				  : frt_column_has_srid(index, argument->srid)) &&
		(argument->clause->kind != FRT_GEOMETRY ||
		 frt_loose_keys_are_known(index, may_read));
	argument->has_asked = true;
	argument->asked_srid = argument->srid;
	return argument->may_judge_keys;
}

/* This reads all of the argument, so it is put off until it matters. */
static const FrtBoxCheck *
checked_box(FrtArgument *argument)
{
	if (!argument->is_checked)
		argument->check = frt_check_box(argument->value, 2);
	argument->is_checked = true;
	return &argument->check;
}

static void
prepare_geometry(void *arg)
{
	FrtArgument *argument = arg;
	MemoryContext outer = MemoryContextSwitchTo(argument->scratch);

	argument->test.prepare = NULL;
	argument->test.shape =
		frt_shape_of_geometry(&argument->host, &argument->reading, argument->value);
	MemoryContextSwitchTo(outer);
	MemoryContextReset(argument->scratch);
}

/* PostGIS refuses a negative distance, and puts an empty geometry at FLT_MAX. */
static bool
is_sensible(double distance)
{
	return distance >= 0 && distance < FLT_MAX / 2;
}

static void
set_geometry(FrtArgument *argument, double distance)
{
	const FrtClause *clause = argument->clause;
	int64 lanes[4];

	argument->kind = argument->index->attributes[clause->attribute].class->make_key(
		argument->index, clause->attribute, argument->value, lanes);
	argument->is_checked = false;
	frt_pairs_forget_argument(&argument->pairs);

	/*
	 * The other functions compare the stored boxes first, whether they are true or not.
	 */
	if (argument->reading.has_distance)
	{
		if (checked_box(argument)->is_unbounded || !is_sensible(distance))
			argument->kind = FRT_ODD;
		/* No distance is below zero, though a shape's inside is within that. */
		else if (clause->predicate.is_strict &&
				 distance * clause->predicate.distance_factor == 0)
			argument->kind = FRT_EMPTY(0);
		if (argument->keys_overhang < 0)
			argument->keys_overhang = frt_keys_overhang(argument->index);
	}
	if (argument->kind != FRT_NORMAL(0))
		return;
	argument->box = (FrtRect){{frt_double(lanes[0]), frt_double(lanes[2])},
							  {frt_double(lanes[1]), frt_double(lanes[3])}};
	argument->reading.distance = distance * clause->predicate.distance_factor;
	argument->srid = frt_srid_of(argument->value);
	argument->size = toast_raw_datum_size(argument->value);

	/* A box that holds the argument's is neither clear of its shape nor inside it. */
	if (clause->predicate.relation == RTContainsStrategyNumber ||
		(argument->size <= POINT_BYTES && !argument->reading.has_distance) ||
		!OidIsValid(clause->as_binary) || !may_judge_keys(argument))
		return;

	/* Where the stored boxes are apart, PostGIS measures to a polygon's border. */
	if (argument->reading.has_distance && argument->check.is_loose)
		argument->test.accepts = false;
	argument->test.accepts_part =
		argument->test.accepts && clause->predicate.relation == RTOverlapStrategyNumber;
	argument->test.rejects = frt_needs_border(clause->predicate.topology);
	argument->test.prepare = prepare_geometry;
	if (!frt_argument_is_slow(argument))
		prepare_geometry(argument);
}

static void
set_geography(FrtArgument *argument, double metres)
{
	FrtBall *ball = &argument->ball;
	FrtSolid box;

	argument->kind =
		is_sensible(metres)
			? frt_geography_box(argument->index, argument->clause->attribute,
								argument->value, &box)
			: FRT_ODD;
	if (argument->kind != FRT_NORMAL(0))
		return;
	memcpy(ball->low, box.low, sizeof(ball->low));
	memcpy(ball->high, box.high, sizeof(ball->high));
	frt_ball_set_distance(ball, metres, FRT_ARC_SLACK);
	argument->srid = frt_srid_of(argument->value);
	if (argument->srid == FRT_EARTH_SRID && may_judge_keys(argument))
		argument->test.ball = ball;
	else
		ball->outer = frt_geography_padding(
			argument->index, argument->clause->attribute, argument->value, metres);
}

static void
set_derived(FrtArgument *argument, double distance)
{
	const FrtView *view =
		frt_derived_view(argument->derived, &argument->host, argument->value, distance);

	argument->test.view = view;
	argument->test.accepts = view != NULL && view->accepts;
	if (view != NULL && view->shape != NULL)
		argument->size = toast_raw_datum_size(argument->value);
}

static void
set_polygon(FrtArgument *argument)
{
	POLYGON *polygon = DatumGetPolygonP(argument->value);

	argument->value = PolygonPGetDatum(polygon);
	argument->size = VARSIZE(polygon);
	argument->test.shape =
		frt_shape_from_polygon(&argument->host, &polygon->p[0].x, polygon->npts);
}

void
frt_argument_set(FrtArgument *argument, Datum value, double distance)
{
	FrtClauseKind kind = argument->clause->kind;

	argument->value = value;
	argument->size = 0;
	argument->test = (FrtShapeTest){.accepts = argument->clause->predicate.accepts_row,
									.arg = argument};
	if (kind == FRT_GEOMETRY)
		set_geometry(argument, distance);
	else if (kind == FRT_GEOGRAPHY)
		set_geography(argument, distance);
	else if (kind == FRT_DERIVED)
		set_derived(argument, distance);
	else if (kind == FRT_POLYGON)
		set_polygon(argument);
	else
	{
		const CIRCLE *circle = DatumGetCircleP(value);

		argument->test.shape = frt_shape_from_circle(&argument->host, circle->center.x,
													 circle->center.y, circle->radius);
	}
}

bool
frt_argument_is_slow(const FrtArgument *argument)
{
	/* Fetching a toasted value may wait for a lock. */
	return (argument->test.prepare != NULL &&
			VARATT_IS_EXTERNAL(DatumGetPointer(argument->value))) ||
		   ((argument->test.prepare != NULL || argument->test.shape != NULL ||
			 argument->test.view != NULL) &&
			argument->size > QUICK_BYTES);
}

static void
constrain_to_geometry(const FrtArgument *argument, FrtTerm *term)
{
	const FrtRect *rect = &argument->box;
	BOX box = {{rect->high[0], rect->high[1]}, {rect->low[0], rect->low[1]}};

	/* The padding is rounded too, and so is the distance that PostGIS computes. */
	if (argument->reading.has_distance)
	{
		double padding = argument->reading.distance + argument->check.overhang +
						 argument->keys_overhang;

		box =
			frt_box_padded(box, padding + (padding + fabs(box.low.x) + fabs(box.low.y) +
										   fabs(box.high.x) + fabs(box.high.y)) *
											  0x1p-45);
	}
	frt_relate_to_box(term, argument->clause->predicate.relation, &box, FRT_EXACTLY,
					  true);
}

static void
constrain_to_ball(const FrtBall *ball, FrtTerm *term)
{
	frt_term_allow(term, 0, FRT_NORMAL(0) | FRT_ODD);
	for (int a = 0; a < 3; a++)
		frt_term_limit(
			term, a, (FrtRange){PG_INT64_MIN, frt_ordinal(ball->high[a] + ball->outer)},
			(FrtRange){frt_ordinal(ball->low[a] - ball->outer), PG_INT64_MAX});
}

void
frt_argument_constrain(const FrtArgument *argument, FrtTerm *term)
{
	const FrtClause *clause = argument->clause;
	uint16 recheck = term->recheck;

	if (clause->kind == FRT_POLYGON || clause->kind == FRT_CIRCLE)
		argument->index->attributes[clause->attribute].class->constrain(
			&(FrtCondition){.index = argument->index,
							.attribute = clause->attribute,
							.strategy = clause->strategy,
							.argument_type = clause->argument_type,
							.argument = argument->value,
							.term = term});
	else if (clause->kind == FRT_DERIVED)
		frt_derived_constrain(argument->derived, term);
	else if (argument->kind == FRT_EMPTY(0))
		frt_term_allow(term, 0, FRT_EMPTY(0) | FRT_ODD);
	else if (argument->kind != FRT_NORMAL(0))
		frt_recheck_all(term);
	else if (clause->kind == FRT_GEOGRAPHY)
		constrain_to_ball(&argument->ball, term);
	else
		constrain_to_geometry(argument, term);

	/* It is for the sieve to say which of the matches are in doubt. */
	term->recheck = recheck;
}

/* This spares PostGIS from preparing the argument too, for the sake of a few rows. */
static FrtVerdict
judge_small_row(FrtArgument *argument, Datum value)
{
	bytea *binary;

	if (argument->test.shape == NULL || !argument->test.accepts ||
		toast_raw_datum_size(value) > SMALL_ROW_BYTES)
		return FRT_UNKNOWN;

	/*
	 * PostGIS goes by the stored boxes too.  The search has compared the row's with the
	 * argument's, except under OR, where another arm may have found the row.
	 */
	if (frt_check_box(value, 2).is_loose ||
		(argument->clause->arm != 0 && checked_box(argument)->is_loose))
		return FRT_UNKNOWN;
	binary = DatumGetByteaPP(FunctionCall1(&argument->reading.as_binary, value));
	return frt_shape_judge_row(argument->test.shape, &argument->host,
							   (const uint8 *) VARDATA_ANY(binary),
							   VARSIZE_ANY_EXHDR(binary), argument->test.accepts_part);
}

/* Here the row's shape judges the argument's box. */
static FrtVerdict
judge_large_row(FrtArgument *argument, HeapTuple row, Datum value)
{
	const FrtPredicate *predicate = &argument->clause->predicate;
	FrtVerdict verdict;

	if (checked_box(argument)->is_loose)
		return FRT_UNKNOWN;
	verdict = frt_row_shape_judge(argument->index, row, value, argument->srid,
								  &argument->reading, &argument->box);
	if (verdict != FRT_IN)
		return verdict;

	/* What GEOS makes of a collection depends on its release; see shape/shape.c. */
	if (argument->check.is_collection && !argument->reading.has_distance)
		return FRT_UNKNOWN;
	if (frt_needs_border(predicate->topology))
		return FRT_OUT;
	return predicate->accepts_argument ? FRT_IN : FRT_UNKNOWN;
}

FrtVerdict
frt_argument_judge_row(FrtArgument *argument, HeapTuple row, Datum value)
{
	const FrtClause *clause = argument->clause;
	FrtVerdict verdict;
	Size size;

	if (clause->kind != FRT_GEOMETRY || argument->kind != FRT_NORMAL(0) ||
		!OidIsValid(clause->as_binary) || clause->predicate.is_3d)
		return FRT_UNKNOWN;
	size = toast_raw_datum_size(value);
	verdict = size < Max(LARGE_ROW_BYTES, LARGE_ROW_RATIO * argument->size)
				  ? judge_small_row(argument, value)
				  : judge_large_row(argument, row, value);
	if (verdict != FRT_UNKNOWN || clause->predicate.topology == FRT_NO_TOPOLOGY ||
		Min(size, argument->size) <= POINT_BYTES)
		return verdict;
	return frt_pairs_judge(&argument->pairs, &argument->reading.as_binary,
						   clause->predicate.topology, row, value, argument->value);
}
