/*
 * tiles.c
 *	  Recognising ST_AsMVTGeom() of an indexed column, and estimating what it draws.
 */
#include "postgres.h"

#include <math.h>

#include "access/genam.h"
#include "executor/tile.h"
#include "layout/columns.h"
#include "layout/open.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "opclass/catalog.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "planner/discards.h"
#include "planner/estimates.h"
#include "planner/prices.h"
#include "planner/refine.h"
#include "planner/tiles.h"
#include "record/record.h"

/* An estimate costs as much as drawing some ten rows. */
#define FEW_ROWS 1000

/* Rows that are estimated at up to so many times a LIMIT may yet fit it. */
#define ESTIMATE_ERROR 2

/* Of a tile that is not known, as in a generic plan. */
#define DEFAULT_SHARE_DRAWN 0.5

static bool
is_call(const Node *node, Oid schema, const char *signature)
{
	const char *own = IsA(node, FuncExpr)
						  ? frt_postgis_signature(schema, ((FuncExpr *) node)->funcid)
						  : NULL;

	return own != NULL && strcmp(own, signature) == 0;
}

static bool
has_only_constants_after_first(const List *arguments)
{
	ListCell *cell;

	for_each_from(cell, arguments, 1)
	{
		if (!IsA(lfirst(cell), Const) || lfirst_node(Const, cell)->constisnull)
			return false;
	}
	return true;
}

/* Is it the column, under calls that leave a line or a polygon one, of known size? */
static bool
match_wrapped(IndexOptInfo *index, Oid schema, Node *node, FrtClause *clause)
{
	FrtSpelling *spelling = &clause->spelling;
	const List *arguments;
	bool is_transform;

	check_stack_depth();
	while (IsA(node, RelabelType))
		node = (Node *) ((RelabelType *) node)->arg;
	if (match_index_to_operand(node, clause->attribute, index))
		return !frt_modifier_is_point(exprTypmod(node));
	if (!IsA(node, FuncExpr) || (arguments = ((FuncExpr *) node)->args) == NIL ||
		!has_only_constants_after_first(arguments) ||
		!match_wrapped(index, schema, linitial(arguments), clause))
		return false;
	if (is_call(node, schema, "st_force2d(geometry)") ||
		is_call(node, schema, "st_curvetoline(geometry,float8,int4,int4)"))
		return true;

	is_transform = is_call(node, schema, "st_transform(geometry,int4)");
	if (spelling->nwrappers == FRT_MAX_WRAPPERS ||
		!(is_transform || is_call(node, schema, "st_setsrid(geometry,int4)")))
		return false;
	spelling->wrappers[spelling->nwrappers++] =
		(FrtWrapper){is_transform ? FRT_TRANSFORM : FRT_SET_SRID,
					 DatumGetInt32(lsecond_node(Const, arguments)->constvalue)};
	return spelling->wrappers[spelling->nwrappers - 1].srid > 0;
}

static FrtMatch *
match_discard(PlannerInfo *root, IndexOptInfo *index, int attribute,
			  const FrtDiscard *discard)
{
	Oid schema = frt_schema_of_type(index->opcintype[attribute]);
	FuncExpr *call = (FuncExpr *) discard->expression;
	FrtMatch *match = palloc0(sizeof(FrtMatch));
	NullTest *test;

	match->clause = (FrtClause){FRT_TILE, attribute};
	if (!is_call((Node *) call, schema,
				 "st_asmvtgeom(geometry,box2d,int4,int4,bool)") ||
		!match_wrapped(index, schema, linitial(call->args), &match->clause))
		return NULL;
	match->clause.function = call->funcid;
	match->arguments = list_make2(lsecond(call->args), lthird(call->args));
	if (discard->limit != NULL)
		match->arguments = lappend(match->arguments, discard->limit);

	/* EXPLAIN shows the whole call, so all of it must be of this table. */
	if (contain_var_clause((Node *) list_copy_tail(call->args, 1)) ||
		contain_subplans((Node *) match->arguments))
		return NULL;
	test = makeNode(NullTest);
	test->arg = (Expr *) call;
	test->nulltesttype = IS_NOT_NULL;
	test->location = -1;
	match->rinfo = make_simple_restrictinfo(root, (Expr *) test);
	return match;
}

/* The attribute, from 0, if the index's spatial column is of flat geometries; or -1. */
static int
geometry_attribute(const IndexOptInfo *index)
{
	Relation rel = index_open(index->indexoid, NoLock);
	int attribute = index->nkeycolumns - 1;

	for (; attribute >= 0; attribute--)
	{
		const FrtClass *class = frt_column_class(rel, attribute + 1);

		if (class->has_srid && class->naxes == 2)
			break;
	}
	index_close(rel, NoLock);
	return attribute;
}

/*
 * What the index knows of its rows' kinds it knows of hidden rows too, hence no policy.
 */
FrtMatch *
frt_match_tile(PlannerInfo *root, IndexOptInfo *index)
{
	FrtMatch *match = NULL;
	int attribute;
	ListCell *cell;

	if (root->qual_security_level > 0 || (attribute = geometry_attribute(index)) < 0)
		return NULL;
	foreach (cell, frt_find_discards(root, index->rel, index->opcintype[attribute]))
	{
		if (match == NULL)
			match = match_discard(root, index, attribute, lfirst(cell));
	}
	return match;
}

/* The share that is drawn of the entries in the tile's own box. */
static Selectivity
count_share(const FrtIndex *index, const FrtSizeTest *sizes, const FrtCuboid *window)
{
	FrtQuery query = {&index->layout};
	double all;

	frt_term_init(&query.term);
	for (int a = 0; a < 2; a++)
		frt_term_limit(&query.term, a,
					   (FrtRange){PG_INT64_MIN, frt_ordinal(window->high[a])},
					   (FrtRange){frt_ordinal(window->low[a]), PG_INT64_MAX});
	all = frt_estimate_entries(index, &query, NULL, FRT_ROUGH_LEAVES);
	return Min(1, Max(frt_estimate_drawn(index, &query, sizes), 1) / Max(all, 1));
}

static Datum
value_of(const FrtMatch *tile, int argument)
{
	return list_nth_node(Const, tile->arguments, argument)->constvalue;
}

/* The share of so many rows that is not skipped; negative if it is unknown. */
static Selectivity
estimate_share(PlannerInfo *root, IndexOptInfo *info, const FrtMatch *tile, double rows)
{
	Selectivity share = 1;
	double limit = INFINITY;
	FrtIndex index;
	FrtSizeTest sizes;
	FrtCuboid window;
	ListCell *cell;

	foreach (cell, tile->arguments)
	{
		if (!IsA(lfirst(cell), Const) || lfirst_node(Const, cell)->constisnull)
			return -1;
	}
	if (list_length(tile->arguments) > FRT_TILE_LIMIT)
		limit = (double) DatumGetInt64(value_of(tile, FRT_TILE_LIMIT));
	if (rows > limit * ESTIMATE_ERROR)
		return 1;
	if (rows > limit || rows < FEW_ROWS || !frt_may_estimate(root, info->rel))
		return -1;

	frt_index_open(index_open(info->indexoid, NoLock), &index);
	if (frt_tile_sizes(&index, &tile->clause, value_of(tile, FRT_TILE_BOUNDS),
					   DatumGetInt32(value_of(tile, FRT_TILE_EXTENT)), &sizes, &window))
		share = count_share(&index, &sizes, &window);
	index_close(index.rel, NoLock);
	return share;
}

/* The list is in the order of cost. */
static Cost
least_cost(const RelOptInfo *rel)
{
	ListCell *cell;

	foreach (cell, rel->pathlist)
	{
		const Path *path = lfirst(cell);

		if (bms_equal(PATH_REQ_OUTER(path), rel->lateral_relids))
			return path->total_cost;
	}
	return INFINITY;
}

/*
 * Most of the saving is in the calls above the scan, and a path with fewer rows is
 * credited with that.  But the server prices those calls as PostGIS declares them, at
 * some forty times their cost.  So the rows are lowered only if the path wins at true
 * prices.  For a tile that is not known they stay, and the likely saving takes up to
 * half off the scan.
 */
void
frt_cost_tile(PlannerInfo *root, Path *path, IndexOptInfo *index, const FrtMatch *tile)
{
	Selectivity known = estimate_share(root, index, tile, index->rel->rows);
	Selectivity share = known >= 0 ? known : DEFAULT_SHARE_DRAWN;
	Cost saving =
		path->rows * (1 - share) * frt_true_cost(root, (Node *) tile->rinfo->clause, 1);

	path->total_cost = path->startup_cost + path->rows * cpu_operator_cost +
					   (path->total_cost - path->startup_cost) * share;
	if (known < 0)
	{
		double kept = Max(1 - saving / path->total_cost, 0.5);

		/* Under a LIMIT that ends nothing, a quick start must not win a near tie. */
		path->startup_cost *= list_length(tile->arguments) > FRT_TILE_LIMIT ? 0 : kept;
		path->total_cost *= kept;
	}
	else if (path->param_info == NULL &&
			 path->total_cost - saving <= least_cost(index->rel))
		path->rows = clamp_row_est(path->rows * share);
}
