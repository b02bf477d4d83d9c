/*
 * join_shares.c
 *	  The rows that a search finds for one row of a join.  See join_shares.h.
 */
#include "postgres.h"

#include "access/genam.h"
#include "layout/open.h"
#include "opclass/plane.h"
#include "optimizer/paths.h"
#include "planner/clauses.h"
#include "planner/estimates.h"
#include "planner/join_shares.h"
#include "planner/refine.h"

#define SAMPLES 4

/* A join of fewer searches, or a search of fewer rows, is quick whatever its plan. */
#define MANY_SEARCHES 1000
#define MANY_ROWS 5000

/* An frtree index whose first column is the expression, or NULL. */
static IndexOptInfo *
index_on(PlannerInfo *root, Node *expression)
{
	RelOptInfo *rel = IsA(expression, Var)
						  ? root->simple_rel_array[((Var *) expression)->varno]
						  : NULL;
	ListCell *cell;

	foreach (cell, rel != NULL ? rel->indexlist : NIL)
	{
		IndexOptInfo *index = lfirst(cell);

		if (frt_is_usable(index) && match_index_to_operand(expression, 0, index))
			return frt_may_estimate(root, rel) ? index : NULL;
	}
	return NULL;
}

static bool
is_flat(const FrtIndex *index)
{
	const FrtClass *class = index->attributes[0].class;

	return class->has_srid && class->naxes == 2;
}

static double
mean_entries(const FrtIndex *inner, const FrtIndex *outer, double distance)
{
	double entries = 0;
	int samples = 0;

	for (int i = 0; i < SAMPLES; i++)
	{
		FrtQuery query = {&inner->layout};
		FrtRect rect;
		BOX box;

		if (!frt_sample_box(outer, (i + 0.5) / SAMPLES, &rect))
			continue;
		box = frt_box_padded(
			(BOX){{rect.high[0], rect.high[1]}, {rect.low[0], rect.low[1]}}, distance);
		frt_term_init(&query.term);
		frt_relate_to_box(&query.term, RTOverlapStrategyNumber, &box, FRT_EXACTLY,
						  true);
		entries += frt_estimate_entries(inner, &query, NULL, 1);
		samples++;
	}
	return samples > 0 ? entries / samples : -1;
}

/* Is the join a long one, or could it start from a few of the inner table's rows? */
static bool
is_worth_sampling(const RelOptInfo *inner, const RelOptInfo *outer)
{
	return outer->rows > MANY_SEARCHES ||
		   (inner->tuples > MANY_ROWS &&
			(inner->rows < inner->tuples || inner->has_eclass_joins));
}

static Selectivity
share_in_index(PlannerInfo *root, IndexOptInfo *info, const FrtMatch *match)
{
	const Const *distance =
		list_length(match->arguments) > 1 ? lsecond(match->arguments) : NULL;
	IndexOptInfo *outer_info = index_on(root, linitial(match->arguments));
	double padding = 0;
	double entries = -1;
	FrtIndex inner;
	FrtIndex outer;

	if (distance != NULL && IsA(distance, Const) && !distance->constisnull)
		padding = DatumGetFloat8(distance->constvalue) *
				  match->clause.predicate.distance_factor;
	if (outer_info == NULL || !is_worth_sampling(info->rel, outer_info->rel) ||
		!(padding >= 0) || !frt_may_estimate(root, info->rel))
		return -1;
	frt_index_open(index_open(info->indexoid, NoLock), &inner);
	frt_index_open(index_open(outer_info->indexoid, NoLock), &outer);
	if (is_flat(&inner) && is_flat(&outer))
		entries = mean_entries(&inner, &outer, padding);
	index_close(outer.rel, NoLock);
	index_close(inner.rel, NoLock);
	return entries < 0 ? -1 : Min(1, Max(entries, 1) / Max(info->tuples, 1));
}

Selectivity
frt_share_of_join(PlannerInfo *root, RelOptInfo *rel, RestrictInfo *rinfo)
{
	ListCell *cell;

	foreach (cell, rel->indexlist)
	{
		const FrtMatch *match = frt_is_usable(lfirst(cell))
									? frt_match_clause(root, lfirst(cell), rinfo)
									: NULL;

		if (match != NULL && match->clause.attribute == 0 && match->arguments != NIL &&
			(match->clause.kind == FRT_GEOMETRY ||
			 (match->clause.kind == FRT_KEY &&
			  match->clause.strategy == RTOverlapStrategyNumber)))
			return share_in_index(root, lfirst(cell), match);
	}
	return -1;
}
