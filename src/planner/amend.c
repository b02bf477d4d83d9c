/*
 * amend.c
 *	  Correcting index paths that would give wrong rows under any index.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "layout/columns.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "opclass/geography.h"
#include "optimizer/clauses.h"
#include "optimizer/restrictinfo.h"
#include "planner/amend.h"
#include "planner/clauses.h"
#include "record/record.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

/*
 * FRT_ARC_SLACK on the Earth.  PostGIS widens a search by 1%, of which the spheroid
 * needs 0.6%; from AMPLE_METRES on, the rest covers the slack.
 */
#define SLACK_METRES 0.2
#define AMPLE_METRES 50

/* Wider than any measure in use, yet finite in single precision. */
#define ANY_MEASURE 1e38

/* PostGIS's type modifiers; one that is negative says nothing. */
#define TYPMOD_HAS_M 1
#define TYPMOD_SRID(typmod) ((typmod) >> 8 & 0xFFFFF)

/*
 * The executor reorders the rows of a lossy class, and takes two rows whose first
 * distances are NULL for a tie, whatever their second.  So the path promises only the
 * order of the first, and the planner adds an incremental sort for the rest.  That
 * loses nothing, as the search is guided by the first distance alone.
 */
static void
amend_order(IndexPath *path)
{
	if (path->indexorderbys == NIL ||
		path->indexinfo->canreturn[linitial_int(path->indexorderbycols)])
		return;

	/* An index-only scan has to reorder for itself; see scan/reorder.h. */
	if (!frt_includes_key(path->indexinfo, linitial_int(path->indexorderbycols)))
		path->path.pathtype = T_IndexScan;
	if (list_length(path->indexorderbys) == 1)
		return;
	path->indexorderbys = list_make1(linitial(path->indexorderbys));
	path->indexorderbycols = list_make1_int(linitial_int(path->indexorderbycols));
	path->path.pathkeys = list_make1(linitial(path->path.pathkeys));
}

/*
 * The server checks a table's clauses for what a worker cannot evaluate, such as a
 * column of an outer query, but not the origin of an ordered scan.  It makes the
 * parallel twin of a path after the path itself, and only if the index allows it.
 */
static void
keep_order_from_workers(PlannerInfo *root, IndexPath *path)
{
	if (path->path.parallel_safe &&
		!is_parallel_safe(root, (Node *) path->indexorderbys))
		path->path.parallel_safe = path->indexinfo->amcanparallel = false;
}

static Expr *
number(double value)
{
	return (Expr *) makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8),
							  Float8GetDatum(value), false, FLOAT8PASSBYVAL);
}

/*
 * Pass a condition's argument, and then some numbers, to a function beside "sibling".
 */
static void
widen_argument(OpExpr *condition, const char *name, Oid sibling, List *numbers)
{
	Oid type = exprType(lsecond(condition->args));
	Oid types[] = {type, FLOAT8OID, FLOAT8OID, FLOAT8OID, FLOAT8OID};
	Oid function = GetSysCacheOid3(
		PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
		PointerGetDatum(buildoidvector(types, 1 + list_length(numbers))),
		ObjectIdGetDatum(get_func_namespace(sibling)));

	if (OidIsValid(function))
		lsecond(condition->args) =
			makeFuncExpr(function, type, lcons(lsecond(condition->args), numbers),
						 InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
}

/*
 * From 3.5 on, ST_DFullyWithin(a, b, d) says that b lies within d of a, and PostGIS
 * derives one containment for both orders of the arguments: in 3.5.2 it is right for
 * neither, and in 3.6.4 for one.  That the widened boxes overlap is right for all.
 */
static void
amend_flat(OpExpr *condition, const FuncExpr *call, Oid family, Oid type)
{
	if (strcmp(get_func_name(call->funcid), "st_dfullywithin") != 0)
		return;
	condition->opno = get_opfamily_member(family, type, type, RTOverlapStrategyNumber);
	condition->opfuncid = get_opcode(condition->opno);
}

/* ST_3DIntersects() and its kin ignore m, but the &&& that stands for them does not. */
static void
amend_solid(OpExpr *condition, const FuncExpr *call)
{
	for (int i = 0; i < 2; i++)
	{
		int32 typmod = exprTypmod(list_nth(call->args, i));

		if (typmod >= 0 && !(typmod & TYPMOD_HAS_M))
			return;
	}
	widen_argument(condition, "st_expand", call->funcid,
				   list_make4(number(0), number(0), number(0), number(ANY_MEASURE)));
}

/* The SRID of a call's two geographies, if a constant or a type modifier tells it. */
static int32
planned_srid(const FuncExpr *call)
{
	for (int i = 0; i < 2; i++)
	{
		Node *argument = list_nth(call->args, i);

		if (IsA(argument, Const) && !((Const *) argument)->constisnull)
			return frt_srid_of(((Const *) argument)->constvalue);
		if (exprTypmod(argument) >= 0 && TYPMOD_SRID(exprTypmod(argument)) != 0)
			return TYPMOD_SRID(exprTypmod(argument));
	}
	return FRT_EARTH_SRID;
}

/*
 * Longitudes 180 and -180 give boxes that miss each other by a rounding error, as do
 * all longitudes at a pole, though the functions find that they meet.  And on a body
 * smaller than the Earth a metre is a wider angle than PostGIS takes it for.
 */
static void
amend_globe(OpExpr *condition, const FuncExpr *call, Oid family, Oid type)
{
	Const *metres = list_length(call->args) > 2 ? lthird(call->args) : NULL;
	FuncExpr *widening = lsecond(condition->args);

	if (metres != NULL && IsA(widening, FuncExpr))
	{
		double stretch = frt_body_stretch(family, type, planned_srid(call));

		if (stretch > 1)
		{
			lsecond(condition->args) = widening = copyObjectImpl(widening);
			llast(widening->args) = makeFuncExpr(
				F_FLOAT8MUL, FLOAT8OID, list_make2(metres, number(stretch)), InvalidOid,
				InvalidOid, COERCE_EXPLICIT_CALL);
		}
	}
	if (metres == NULL || !IsA(metres, Const) || metres->constisnull ||
		DatumGetFloat8(metres->constvalue) < AMPLE_METRES)
		widen_argument(condition, "_st_expand", call->funcid,
					   list_make1(number(SLACK_METRES)));
}

/*
 * Loosen what PostGIS has derived from one of its functions, where that would lose
 * rows.  The function is still called for each row, so a looser condition is safe.
 */
static IndexClause *
amend_clause(PlannerInfo *root, const IndexOptInfo *info, IndexClause *clause)
{
	const FuncExpr *call = (FuncExpr *) clause->rinfo->clause;
	Oid family = info->opfamily[clause->indexcol];
	Oid type = info->opcintype[clause->indexcol];
	const FrtClass *class;
	Expr *derived;
	OpExpr *condition;
	Relation rel;

	if (!clause->lossy || !IsA(call, FuncExpr) || list_length(call->args) < 2 ||
		list_length(clause->indexquals) != 1)
		return clause;
	rel = index_open(info->indexoid, NoLock);
	class = frt_column_class(rel, clause->indexcol + 1);
	index_close(rel, NoLock);
	derived = linitial_node(RestrictInfo, clause->indexquals)->clause;
	if (!class->has_srid || !IsA(derived, OpExpr))
		return clause;

	/* Other paths share the clause. */
	condition = memcpy(palloc(sizeof(OpExpr)), derived, sizeof(OpExpr));
	condition->args = list_copy(condition->args);
	if (class->is_globe)
		amend_globe(condition, call, family, type);
	else if (class->naxes > 2)
		amend_solid(condition, call);
	else
		amend_flat(condition, call, family, type);
	if (equal(condition, derived))
		return clause;
	clause = memcpy(palloc(sizeof(IndexClause)), clause, sizeof(IndexClause));
	clause->indexquals = list_make1(make_simple_restrictinfo(root, (Expr *) condition));
	return clause;
}

void
frt_amend_path(PlannerInfo *root, IndexPath *path)
{
	List *clauses = NIL;
	ListCell *cell;

	foreach (cell, path->indexclauses)
		clauses = lappend(clauses, amend_clause(root, path->indexinfo, lfirst(cell)));
	path->indexclauses = clauses;
	amend_order(path);
	keep_order_from_workers(root, path);
}
