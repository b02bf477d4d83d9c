/*
 * prices.c
 *	  What a call of PostGIS, and the reading of a page, really cost.  See prices.h.
 *
 * Prices are in operators, of about 10 ns.  The benchmark's suite "prices" takes the
 * measurements that they are fitted to.  They need be right only within a factor of
 * two or three, where the declared ones are wrong by hundreds.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/transam.h"
#include "access/xact.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "compat.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "planner/catalogs.h"
#include "planner/prices.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/spccache.h"
#include "utils/syscache.h"

#define BYTES_PER_VERTEX 16
#define POINT_BYTES 40
#define UNKNOWN_VERTICES 32

/* In PostGIS's type modifiers. */
#define IS_POINT_TYPMOD(typmod) ((typmod) >= 0 && ((typmod) >> 2 & 0x3F) == 1)

/* A page in shared buffers, in rows' worth of work. */
#define BUFFERED_RANDOM_ROWS 25
#define BUFFERED_SEQUENTIAL_ROWS 5

typedef struct Price
{
	double call;
	double vertex; /* of each argument that varies from row to row */
} Price;

typedef struct Tariff
{
	const char *names; /* each between spaces */
	Price with_point;  /* where an argument is a point */
	Price otherwise;
	bool compares_boxes;
	bool prepares; /* a constant argument, whose vertices then cost next to nothing */
} Tariff;

/* PostGIS fetches and decompresses a whole value before it looks at its box. */
static const Price box_test = {6, 0.3};

static const Tariff flat_tariffs[] = {
	{" geometry_overlaps geometry_contains geometry_within geometry_same ",
	 {6, 0},
	 {6, 0}},
	{" st_intersects st_contains st_within st_covers st_coveredby st_containsproperly ",
	 {25, 1.5},
	 {50, 2},
	 .compares_boxes = true,
	 .prepares = true},
	{" st_touches st_crosses st_overlaps st_equals ",
	 {300, 2},
	 {500, 5},
	 .compares_boxes = true},
	{" st_dwithin st_distance geometry_distance_centroid ", {10, 2}, {20, 5}},
	{" st_distancespheroid st_distancesphere ", {50, 50}, {100, 50}},
	{" st_transform geography ", {15, 12}, {15, 12}},
	{" st_x st_y st_srid st_setsrid geometry st_area st_length st_perimeter st_npoints "
	 "st_envelope st_expand st_force2d st_curvetoline st_geometrytype st_isempty "
	 "st_asbinary st_asewkb st_snaptogrid st_simplify ",
	 {5, 1.5},
	 {5, 1.5}},
	{" st_astext st_asewkt st_asgeojson ", {10, 10}, {10, 10}},
	{" st_asmvtgeom st_centroid ", {15, 0}, {200, 12}},
	{" st_intersection st_difference st_union st_buffer ", {650, 20}, {750, 20}},
	{NULL}};

static const Tariff globe_tariffs[] = {
	{" geography_overlaps ", {20, 0}, {20, 0}},
	{" st_dwithin st_distance geography_distance_knn ", {50, 50}, {100, 50}},
	{" st_intersects st_covers st_coveredby ", {250, 4}, {250, 4}, .prepares = true},
	{" geometry ", {5, 1.5}, {5, 1.5}},
	{NULL}};

typedef struct Pricing
{
	PlannerInfo *root;
	FrtCost cost;
} Pricing;

/* What the catalogs last said of a type or a function. */
typedef struct Recalled
{
	uint64 version;
	Oid oid;
	const Tariff *tariff;
	double declared_operators;
} Recalled;

#define RECALLED 16

/* NULL unless the type is PostGIS's. */
static const Tariff *
tariffs_of(Oid type)
{
	static Recalled types[RECALLED];
	Recalled *recalled = &types[type % RECALLED];
	Recalled found = {frt_catalog_version(), type};
	HeapTuple tuple;
	const char *name;

	if (recalled->version == found.version && recalled->oid == type)
		return recalled->tariff;
	if (type < FirstNormalObjectId ||
		!HeapTupleIsValid(tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type))))
		return NULL;
	name = NameStr(((Form_pg_type) GETSTRUCT(tuple))->typname);
	if (strcmp(name, "geometry") == 0)
		found.tariff = flat_tariffs;
	else if (strcmp(name, "geography") == 0)
		found.tariff = globe_tariffs;
	ReleaseSysCache(tuple);
	*recalled = found;
	return found.tariff;
}

/* A function without a tariff keeps its declared cost. */
static Recalled
look_up_function(Oid function)
{
	static Recalled functions[RECALLED];
	Recalled *recalled = &functions[function % RECALLED];
	Recalled found = {frt_catalog_version(), function};
	const Tariff *tariff = NULL;
	char word[NAMEDATALEN + 2];
	HeapTuple tuple;
	Form_pg_proc form;

	if (recalled->version == found.version && recalled->oid == function)
		return *recalled;
	if (function < FirstNormalObjectId ||
		!HeapTupleIsValid(tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function))))
		return found;
	form = (Form_pg_proc) GETSTRUCT(tuple);
	if (form->prolang == ClanguageId && form->pronargs > 0)
		tariff = tariffs_of(form->proargtypes.values[0]);
	snprintf(word, sizeof(word), " %s ", NameStr(form->proname));
	found.declared_operators = form->procost;
	ReleaseSysCache(tuple);

	for (; tariff != NULL && tariff->names != NULL && found.tariff == NULL; tariff++)
		found.tariff = strstr(tariff->names, word) != NULL ? tariff : NULL;
	return *recalled = found;
}

static double
toasted_bytes(Oid relation)
{
	Relation table = table_open(relation, NoLock);
	Oid toast = table->rd_rel->reltoastrelid;
	double bytes;

	table_close(table, NoLock);
	if (!OidIsValid(toast))
		return 0;
	table = table_open(toast, AccessShareLock);
	bytes = (double) RelationGetNumberOfBlocks(table) * BLCKSZ;
	table_close(table, AccessShareLock);
	return bytes;
}

/*
 * The statistics count a value that is stored out of line as the size of its pointer.
 * Measuring the TOAST table takes a system call, and each path asks, so the last answer
 * is kept for the statement.
 */
static double
toasted_bytes_per_row(Oid relation, const RelOptInfo *rel)
{
	static struct
	{
		TimestampTz statement;
		Oid relation;
		double rows;
		double bytes;
	} last;

	if (last.statement != GetCurrentStatementStartTimestamp() ||
		last.relation != relation || last.rows != rel->tuples)
	{
		last.bytes = toasted_bytes(relation);
		last.statement = GetCurrentStatementStartTimestamp();
		last.relation = relation;
		last.rows = rel->tuples;
	}
	return last.bytes / Max(rel->tuples, 1);
}

static double
vertices_in(double bytes)
{
	return bytes <= POINT_BYTES ? 1 : bytes / BYTES_PER_VERTEX;
}

static double
vertices_of_column(const PlannerInfo *root, const Var *column)
{
	const RangeTblEntry *rte = root->simple_rte_array[column->varno];
	const RelOptInfo *rel = root->simple_rel_array[column->varno];
	int32 width;

	if (IS_POINT_TYPMOD(column->vartypmod))
		return 1;
	if (rel == NULL || rte->rtekind != RTE_RELATION ||
		(width = get_attavgwidth(rte->relid, column->varattno)) <= 0)
		return UNKNOWN_VERTICES;
	return vertices_in(width + toasted_bytes_per_row(rte->relid, rel));
}

/* 0 for what is no geometry. */
static double
vertices_of(const PlannerInfo *root, Node *value)
{
	if (tariffs_of(exprType(value)) == NULL)
		return 0;
	check_stack_depth();
	if (IsA(value, Const) && !((Const *) value)->constisnull)
		return vertices_in(VARSIZE_ANY(DatumGetPointer(((Const *) value)->constvalue)));
	if (IsA(value, Var) && ((Var *) value)->varlevelsup == 0)
		return vertices_of_column(root, (Var *) value);

	/* A generic plan that seemed dearer than the custom ones would never be used. */
	if (IsA(value, Param))
		return 1;

	/*
	 * Most functions keep the size of their first argument, or make a point or a box.
	 */
	if (IsA(value, FuncExpr) && ((FuncExpr *) value)->args != NIL)
		return Max(1, vertices_of(root, linitial(((FuncExpr *) value)->args)));
	return UNKNOWN_VERTICES;
}

static void
correct_call(Pricing *pricing, Oid function, List *arguments)
{
	Recalled known = look_up_function(function);
	const Tariff *tariff = known.tariff;
	const Price *price;
	double varying = 0;
	double operators;
	ListCell *cell;

	if (tariff == NULL)
		return;
	price = &tariff->otherwise;
	foreach (cell, arguments)
	{
		double vertices = vertices_of(pricing->root, lfirst(cell));

		if (vertices == 1)
			price = &tariff->with_point;
		varying += tariff->prepares && !contain_var_clause(lfirst(cell)) ? 0 : vertices;
	}
	operators = price->call + price->vertex * varying;
	if (tariff->compares_boxes)
	{
		pricing->cost.in_box += operators * cpu_operator_cost;
		operators = box_test.call + box_test.vertex * varying;
	}
	pricing->cost.always += (operators - known.declared_operators) * cpu_operator_cost;
}

/*
 * This stops where cost_qual_eval() does, so that it corrects only what that charged.
 */
static bool
correct_calls(Node *node, void *pricing)
{
	if (node == NULL || IsA(node, Aggref) || IsA(node, WindowFunc) ||
		IsA(node, GroupingFunc) || IsA(node, SubPlan) ||
		IsA(node, AlternativeSubPlan) || IsA(node, PlaceHolderVar))
		return false;
	if (IsA(node, FuncExpr))
		correct_call(pricing, ((FuncExpr *) node)->funcid, ((FuncExpr *) node)->args);
	else if (IsA(node, OpExpr))
		correct_call(pricing, ((OpExpr *) node)->opfuncid, ((OpExpr *) node)->args);
	return expression_tree_walker(node, correct_calls, pricing);
}

FrtCost
frt_split_cost(PlannerInfo *root, Node *expression)
{
	Pricing pricing = {root};
	QualCost declared;

	cost_qual_eval_node(&declared, expression, root);
	correct_calls(expression, &pricing);
	pricing.cost.always = Max(declared.per_tuple + pricing.cost.always, 0);
	return pricing.cost;
}

/*
 * Like the server's index_pages_fetched(), this lets the query's tables have the caches
 * to themselves.  A page from the kernel's cache costs the same wherever it lies.
 */
FrtPageCosts
frt_page_costs(const PlannerInfo *root)
{
	double pages = Max(root->total_table_pages, 1);
	double buffered = Min(1, NBuffers / pages);
	double cached = Max(Min(1, effective_cache_size / pages) - buffered, 0);

	return (FrtPageCosts){
		buffered * Min(BUFFERED_RANDOM_ROWS * cpu_tuple_cost, random_page_cost) +
			cached * Min(seq_page_cost + BUFFERED_RANDOM_ROWS * cpu_tuple_cost,
						 random_page_cost) +
			(1 - buffered - cached) * random_page_cost,
		buffered * Min(BUFFERED_SEQUENTIAL_ROWS * cpu_tuple_cost, seq_page_cost) +
			(1 - buffered) * seq_page_cost};
}

FrtPageCosts
frt_page_costs_in(const PlannerInfo *root, Oid tablespace)
{
	FrtPageCosts costs = frt_page_costs(root);
	FrtPageCosts own;

	get_tablespace_page_costs(tablespace, &own.random, &own.sequential);
	return (FrtPageCosts){own.random == random_page_cost ? costs.random : own.random,
						  own.sequential == seq_page_cost ? costs.sequential
														  : own.sequential};
}
