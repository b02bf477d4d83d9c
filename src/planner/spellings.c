/*
 * spellings.c
 *	  The tables of wrappers and distances, and matching by them.  See spellings.h.
 *
 * By now the planner has folded constants, dropped "= true", and inlined SQL functions
 * and views.  So ST_DistanceSphere() appears as ST_Distance() of two casts.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "layout/columns.h"
#include "layout/open.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "opclass/catalog.h"
#include "optimizer/paths.h"
#include "planner/functions.h"
#include "planner/refine.h"
#include "planner/spellings.h"
#include "record/record.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

/* PostGIS changes an SRID above this into another. */
#define MAX_SRID 998999

/* A distance's factor within these neither overflows nor underflows anything. */
#define MAX_FACTOR 1e12

#define WGS84_EQUATORIAL 6378137.0
#define WGS84_POLAR 6356752.314245179

static const struct
{
	const char *signature;
	FrtWrapperKind kind;
} wrappers[] = {
	{"geography(geometry)", FRT_AS_GEOGRAPHY},
	{"geometry(geography)", FRT_AS_GEOMETRY},
	{"st_transform(geometry,int4)", FRT_TRANSFORM},
	{"st_setsrid(geometry,int4)", FRT_SET_SRID},
};

static const struct
{
	const char *signature;
	FrtSurface surface;
} distances[] = {
	{"st_distance(geometry,geometry)", FRT_ON_PLANE},
	{"geometry_distance_centroid(geometry,geometry)", FRT_ON_PLANE}, /* <-> */
	{"st_distance(geography,geography,bool)", FRT_ON_SPHEROID},
	{"geography_distance_knn(geography,geography)", FRT_ON_SPHERE}, /* <-> */
	{"st_distancespheroid(geometry,geometry)", FRT_ON_GIVEN_SPHEROID},
	{"st_distancespheroid(geometry,geometry,spheroid)", FRT_ON_GIVEN_SPHEROID},
	{"st_distancesphere(geometry,geometry,float8)", FRT_ON_GIVEN_SPHEROID},
};

/* Either way round, none of these holds for two boxes that are apart. */
static const struct
{
	const char *signature;
	FrtSurface surface;
	StrategyNumber relation;
} box_operators[] = {
	{"geometry_overlaps(geometry,geometry)", FRT_ON_PLANE, RTOverlapStrategyNumber},
	{"geometry_contains(geometry,geometry)", FRT_ON_PLANE, RTContainsStrategyNumber},
	{"geometry_within(geometry,geometry)", FRT_ON_PLANE, RTContainedByStrategyNumber},
	{"geometry_same(geometry,geometry)", FRT_ON_PLANE, RTSameStrategyNumber},
	{"geography_overlaps(geography,geography)", FRT_ON_SPHERE, RTOverlapStrategyNumber},
};

/* The comparisons that bound their left side from above. */
static const struct
{
	Oid functions[2]; /* of a double with a double, and with a real */
	bool accepts;
	bool is_strict;
} comparisons[] = {
	{{F_FLOAT8LT, F_FLOAT84LT}, .accepts = true, .is_strict = true},
	{{F_FLOAT8LE, F_FLOAT84LE}, .accepts = true},
	{{F_FLOAT8EQ, F_FLOAT84EQ}},
};

/* A call of a function or an operator. */
typedef struct Call
{
	Oid function;
	List *arguments;
} Call;

/* One attribute of an open index, and the match so far. */
typedef struct Matcher
{
	PlannerInfo *root;
	IndexOptInfo *index;
	Relation rel;
	int attribute;
	Oid schema; /* PostGIS's */
	FrtMatch match;
} Matcher;

static Call
call_of(void *expression)
{
	if (is_funcclause(expression))
		return (Call){((FuncExpr *) expression)->funcid,
					  ((FuncExpr *) expression)->args};
	if (is_opclause(expression))
		return (Call){get_opcode(((OpExpr *) expression)->opno),
					  ((OpExpr *) expression)->args};
	return (Call){InvalidOid, NIL};
}

/* The empty string for anything but a call of PostGIS's. */
static const char *
signature_of(const Matcher *matcher, Call call)
{
	const char *signature = call.arguments == NIL
								? NULL
								: frt_postgis_signature(matcher->schema, call.function);

	return signature != NULL ? signature : "";
}

static bool
is_constant(void *expression, Datum *value)
{
	if (!IsA(expression, Const) || ((Const *) expression)->constisnull)
		return false;
	*value = ((Const *) expression)->constvalue;
	return true;
}

static bool
is_column(const Matcher *matcher, void *expression)
{
	return match_index_to_operand(expression, matcher->attribute, matcher->index);
}

static bool
is_fixed(const Matcher *matcher, void *expression)
{
	return frt_is_fixed_for_search(matcher->root, matcher->index, expression);
}

/*
 * A cast to a type with a modifier checks each value, to no effect if it is the
 * column's.
 */
static bool
repeats_modifier(const Matcher *matcher, Call call, const char *signature)
{
	Call cast;
	Datum modifier;

	if (strcmp(signature, "geography(geography,int4,bool)") != 0 &&
		strcmp(signature, "geometry(geometry,int4,bool)") != 0)
		return false;
	cast = call_of(linitial(call.arguments));
	return list_length(cast.arguments) == 1 &&
		   is_column(matcher, linitial(cast.arguments)) &&
		   is_constant(lsecond(call.arguments), &modifier) &&
		   DatumGetInt32(modifier) == exprTypmod(linitial(cast.arguments));
}

/* Is it the column, within "depth" wrappers at most?  If so, list them. */
static bool
match_wrappers(Matcher *matcher, void *expression, int depth)
{
	FrtSpelling *spelling = &matcher->match.clause.spelling;
	const char *signature;
	Call call;

	spelling->nwrappers = 0;
	if (is_column(matcher, expression))
		return true;
	call = call_of(expression);
	signature = depth > 0 ? signature_of(matcher, call) : "";
	if (repeats_modifier(matcher, call, signature))
		return match_wrappers(matcher, linitial(call.arguments), depth);

	for (Size i = 0; i < lengthof(wrappers); i++)
	{
		Datum srid = Int32GetDatum(FRT_LONLAT_SRID);

		if (strcmp(signature, wrappers[i].signature) != 0)
			continue;
		if ((list_length(call.arguments) > 1 &&
			 !is_constant(lsecond(call.arguments), &srid)) ||
			DatumGetInt32(srid) <= 0 || DatumGetInt32(srid) > MAX_SRID ||
			!match_wrappers(matcher, linitial(call.arguments), depth - 1))
			return false;

		/*
		 * A cast to geography below this one could raise errors that nothing checks
		 * for.
		 */
		if (wrappers[i].kind == FRT_AS_GEOMETRY && spelling->nwrappers > 0)
			return false;
		spelling->wrappers[spelling->nwrappers++] =
			(FrtWrapper){wrappers[i].kind, DatumGetInt32(srid)};
		return true;
	}
	return false;
}

/* Of "ST_Transform(value, ST_SRID(column))", the value; otherwise NULL. */
static Node *
value_that_follows_srid(const Matcher *matcher, void *expression)
{
	Call transform = call_of(expression);
	Call srid;

	if (strcmp(signature_of(matcher, transform), "st_transform(geometry,int4)") != 0)
		return NULL;
	srid = call_of(lsecond(transform.arguments));
	return strcmp(signature_of(matcher, srid), "st_srid(geometry)") == 0 &&
				   is_column(matcher, linitial(srid.arguments))
			   ? linitial(transform.arguments)
			   : NULL;
}

/*
 * Find the column in one of a call's first two arguments, and make the other the
 * search's first.  Returns the column's position, or -1.
 */
static int
match_sides(Matcher *matcher, Call call)
{
	FrtSpelling *spelling = &matcher->match.clause.spelling;

	for (int position = 0; position < 2; position++)
	{
		Node *other = list_nth(call.arguments, 1 - position);

		if (!match_wrappers(matcher, list_nth(call.arguments, position),
							FRT_MAX_WRAPPERS))
			continue;
		spelling->follows_srid = !is_fixed(matcher, other);
		if (spelling->follows_srid &&
			(spelling->nwrappers > 0 ||
			 (other = value_that_follows_srid(matcher, other)) == NULL ||
			 !is_fixed(matcher, other)))
			return -1;
		matcher->match.arguments = list_make1(other);
		return position;
	}
	return -1;
}

static bool
is_bare(const FrtSpelling *spelling)
{
	return spelling->nwrappers == 0 && !spelling->follows_srid;
}

/* Take off the constants that multiply or divide an expression, and return the rest. */
static Node *
without_factors(Node *expression, double *factor)
{
	for (*factor = 1;;)
	{
		Call call = call_of(expression);
		int side;
		Datum constant;

		if (call.function != F_FLOAT8MUL && call.function != F_FLOAT8DIV)
			return expression;
		side = call.function == F_FLOAT8MUL && IsA(linitial(call.arguments), Const);
		if (!is_constant(list_nth(call.arguments, 1 - side), &constant))
			return expression;
		*factor *= call.function == F_FLOAT8MUL ? DatumGetFloat8(constant)
												: 1 / DatumGetFloat8(constant);
		if (!(*factor > 1 / MAX_FACTOR && *factor < MAX_FACTOR))
			return expression;
		expression = list_nth(call.arguments, side);
	}
}

/* A distance's third argument, if it has one, chooses the body. */
static bool
match_body(Call call, FrtSpelling *spelling)
{
	Datum value;

	if (list_length(call.arguments) < 3)
		return true;
	if (!is_constant(lthird(call.arguments), &value))
		return spelling->surface == FRT_ON_SPHEROID;

	if (spelling->surface == FRT_ON_SPHEROID)
		spelling->surface = DatumGetBool(value) ? FRT_ON_SPHEROID : FRT_ON_SPHERE;
	else if (exprType(lthird(call.arguments)) == FLOAT8OID)
		spelling->semi_axes[0] = spelling->semi_axes[1] = DatumGetFloat8(value);
	else
	{
		/* The stored form of a spheroid begins with them. */
		memcpy(spelling->semi_axes, DatumGetPointer(value),
			   sizeof(spelling->semi_axes));
	}
	return true;
}

/* Sets "call" to the distance itself. */
static bool
match_distance(Matcher *matcher, Node *expression, Call *call)
{
	FrtClause *clause = &matcher->match.clause;
	const char *signature;
	double factor;
	Node *distance = without_factors(expression, &factor);

	*call = call_of(distance);
	signature = signature_of(matcher, *call);
	for (Size i = 0; i < lengthof(distances); i++)
	{
		if (strcmp(signature, distances[i].signature) != 0)
			continue;
		clause->spelling.question = FRT_ASKS_DISTANCE;
		clause->spelling.surface = distances[i].surface;
		clause->predicate = (FrtPredicate){.relation = RTOverlapStrategyNumber,
										   .distance_factor = 1 / factor};
		if (match_sides(matcher, *call) < 0)
			return false;
		clause->spelling.is_own_operator = is_bare(&clause->spelling) &&
										   distance == expression &&
										   is_opclause(distance);
		return match_body(*call, &clause->spelling);
	}
	return false;
}

/* "distance comparison radius".  The index's own <-> is left to planner/bounds.c. */
static bool
match_radius(Matcher *matcher, Node *distance, Oid comparison, Node *radius)
{
	FrtMatch *match = &matcher->match;

	for (Size n = 0; n < 2 * lengthof(comparisons); n++)
	{
		Call call;
		List *further;

		if (comparison != comparisons[n / 2].functions[n % 2])
			continue;
		if (!match_distance(matcher, distance, &call) ||
			match->clause.spelling.is_own_operator)
			return false;
		if (n % 2 == 1)
			radius =
				(Node *) makeFuncExpr(F_FLOAT8_FLOAT4, FLOAT8OID, list_make1(radius),
									  InvalidOid, InvalidOid, COERCE_IMPLICIT_CAST);

		/* The search must know if the choice of the body is NULL. */
		further = lcons(radius, list_copy_tail(call.arguments, 2));
		match->arguments = list_concat(match->arguments, further);
		match->clause.predicate.accepts_row = comparisons[n / 2].accepts;
		match->clause.predicate.accepts_argument = comparisons[n / 2].accepts;
		match->clause.predicate.is_strict = comparisons[n / 2].is_strict;
		return is_fixed(matcher, further);
	}
	return false;
}

static bool
match_comparison(Matcher *matcher, OpExpr *comparison)
{
	Node *left = linitial(comparison->args);
	Node *right = lsecond(comparison->args);

	return (exprType(left) == FLOAT8OID &&
			match_radius(matcher, left, get_opcode(comparison->opno), right)) ||
		   (exprType(right) == FLOAT8OID &&
			match_radius(matcher, right, get_opcode(get_commutator(comparison->opno)),
						 left));
}

static bool
match_box_operator(Matcher *matcher, Call call)
{
	FrtClause *clause = &matcher->match.clause;
	const char *signature = signature_of(matcher, call);

	for (Size i = 0; i < lengthof(box_operators); i++)
	{
		if (strcmp(signature, box_operators[i].signature) != 0)
			continue;
		clause->spelling.question = FRT_ASKS_BOXES;
		clause->spelling.surface = box_operators[i].surface;

		/* Only whether the relation is an overlap matters, so it is not commuted. */
		clause->predicate = (FrtPredicate){.relation = box_operators[i].relation,
										   .accepts_row = box_operators[i].relation ==
														  RTOverlapStrategyNumber};
		return match_sides(matcher, call) >= 0 && !is_bare(&clause->spelling);
	}
	return false;
}

static bool
match_predicate(Matcher *matcher, Call call)
{
	FrtMatch *match = &matcher->match;
	FrtSpelling *spelling = &match->clause.spelling;
	const char *signature = signature_of(matcher, call);
	bool is_on_globe = strstr(signature, "(geography,geography") != NULL;
	List *further = list_copy_tail(call.arguments, 2);
	int position;

	if ((!is_on_globe && strstr(signature, "(geometry,geometry") == NULL) ||
		(position = match_sides(matcher, call)) < 0 ||
		!frt_predicate_of(call.function,
						  getBaseType(exprType(linitial(call.arguments))), position,
						  &match->clause.predicate) ||
		match->clause.predicate.is_3d || !is_fixed(matcher, further))
		return false;
	spelling->question = FRT_ASKS_PREDICATE;
	spelling->surface = is_on_globe ? FRT_ON_SPHEROID : FRT_ON_PLANE;
	match->arguments = list_concat(match->arguments, further);

	/* Of a bare column, only a geography in a polygon is not served already. */
	return !is_bare(spelling) || (is_on_globe && match->clause.predicate.accepts_row);
}

/*
 * Has each transform a mapping, and can the index tell which keys it holds for?  The
 * executor asks again with its own snapshot, and tests every row if the answer has
 * changed, so this only chooses the plan.
 */
static bool
has_lens(const Matcher *matcher)
{
	const FrtClause *clause = &matcher->match.clause;
	int32 srid = FRT_ANY_SRID;
	FrtIndex index;
	FrtLens lens;
	bool needs_srid = !frt_lens_of_spelling(&clause->spelling, &srid, &lens);
	bool needs_record;
	bool may_read;

	frt_index_open(matcher->rel, &index);
	needs_record = !index.attributes[matcher->attribute].class->is_globe &&
				   !frt_loose_keys_are_known(&index, false);
	if (!needs_srid && !needs_record)
		return true;

	/*
	 * A plan can be printed by a role that may read no row, and would show the record.
	 */
	may_read = !clause->is_under_policy &&
			   frt_may_estimate(matcher->root, matcher->index->rel);
	srid = frt_only_srid(&index, may_read);
	return frt_lens_of_spelling(&clause->spelling, &srid, &lens) &&
		   (!needs_record || frt_loose_keys_are_known(&index, may_read));
}

static bool
start(Matcher *matcher, const FrtMatch *match)
{
	const FrtClass *class = frt_column_class(matcher->rel, matcher->attribute + 1);

	if (!class->has_srid || class->noptional > 0)
		return false;
	matcher->schema = frt_schema_of_type(matcher->index->opcintype[matcher->attribute]);
	memcpy(&matcher->match, match, sizeof(FrtMatch));
	matcher->match.clause.kind = FRT_DERIVED;
	matcher->match.clause.spelling.semi_axes[0] = WGS84_EQUATORIAL;
	matcher->match.clause.spelling.semi_axes[1] = WGS84_POLAR;
	return true;
}

bool
frt_match_spelling(PlannerInfo *root, IndexOptInfo *index, Relation rel, int attribute,
				   Expr *condition, FrtMatch *match)
{
	Matcher matcher = {root, index, rel, attribute};
	FrtClause *clause = &matcher.match.clause;
	Call call;

	if (IsA(condition, BooleanTest) &&
		((BooleanTest *) condition)->booltesttype == IS_TRUE)
		condition = ((BooleanTest *) condition)->arg;
	call = call_of(condition);
	if (list_length(call.arguments) < 2 || !start(&matcher, match) ||
		!(is_opclause(condition) ? match_comparison(&matcher, (OpExpr *) condition) ||
									   match_box_operator(&matcher, call)
								 : match_predicate(&matcher, call)))
		return false;

	/*
	 * With no lens in between, a distance in the plane is searched as ST_DWithin() is.
	 */
	if (is_bare(&clause->spelling) && clause->spelling.surface == FRT_ON_PLANE)
		clause->kind = FRT_GEOMETRY;
	else if (!has_lens(&matcher))
		return false;
	matcher.match.is_exact = clause->predicate.accepts_row;
	memcpy(match, &matcher.match, sizeof(FrtMatch));
	return true;
}

bool
frt_match_sort_key(PlannerInfo *root, IndexOptInfo *index, Relation rel, int attribute,
				   Expr *key, FrtMatch *match)
{
	Matcher matcher = {root, index, rel, attribute};
	Call call;

	if (!start(&matcher, match) || !match_distance(&matcher, (Node *) key, &call) ||
		!is_fixed(&matcher, list_copy_tail(call.arguments, 2)) || !has_lens(&matcher))
		return false;
	memcpy(match, &matcher.match, sizeof(FrtMatch));
	return true;
}
