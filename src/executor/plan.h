/*
 * plan.h
 *	  What the planner tells the executor about a custom scan.
 *
 * There are two nodes.  FrtreeScan returns a table's rows.  FrtreeCount returns
 * their count as a partial aggregate, which an ordinary Agg node finishes.  Both
 * are a CustomScan with
 *
 *	 custom_scan_tlist	the table's columns that the node reads, and its counts
 *	 custom_exprs		for each clause, in the order in which a row must pass them,
 *						a list of the clause and the arguments of its search; an OR
 *						is followed by the clauses of its arms, arm by arm
 *	 custom_private		a bytea constant, which holds an FrtPlan, and a list with the
 *						table's column for each entry of custom_scan_tlist, which is
 *						0 for a count of no column
 *
 * Every expression is in custom_exprs, where the planner and the parallel workers
 * find its parameters.
 */
#ifndef FRT_PLAN_H
#define FRT_PLAN_H

#include "access/stratnum.h"
#include "lens/spelling.h"
#include "nodes/extensible.h"
#include "shape/pair.h"

/* The name of each of frtree's nodes starts so. */
#define FRT_NODE_PREFIX "Frtree"

extern bool frt_custom_plans; /* the setting */

typedef enum FrtClauseKind
{
	FRT_FILTER,	   /* the index cannot help */
	FRT_ANY_OF,	   /* an OR, of whose every arm the index serves some clause */
	FRT_TILE,	   /* rows too small to draw may be skipped; see planner/tiles.h */
	FRT_KEY,	   /* a scan key, as in an index scan */
	FRT_POLYGON,   /* point <@ polygon */
	FRT_CIRCLE,	   /* point <@ circle */
	FRT_GEOMETRY,  /* a function of two geometries, and perhaps a distance */
	FRT_GEOGRAPHY, /* ST_DWithin() of two geographies */
	FRT_DERIVED,   /* any other spelling; see executor/derived.h */
} FrtClauseKind;

/*
 * What a spatial function of a row and an argument implies.  All of them are false
 * where the two are farther apart than "distance_factor" times the function's distance.
 */
typedef struct FrtPredicate
{
	StrategyNumber relation; /* that the row's box must have to the argument's */
	FrtTopology
		topology;	  /* of the row to the argument, if the function asks just that */
	bool accepts_row; /* true if the row lies in the argument's shape */
	bool accepts_argument;	/* true if the argument lies in the row's shape */
	bool is_3d;				/* the above holds only for a shape without z */
	bool is_strict;			/* false at exactly the distance */
	double distance_factor; /* 0 if the function takes no distance */
} FrtPredicate;

typedef struct FrtClause
{
	FrtClauseKind kind;
	int attribute; /* of the index, from 0 */
	int arm;	   /* of the OR before it, from 1; 0 outside an OR */
	int nmembers;  /* of an OR: the clauses of all its arms */

	/* Row security forbids calling it before the policy has passed the row. */
	bool is_under_policy;

	/* Of an operator, as in a ScanKey. */
	int flags;
	StrategyNumber strategy;
	Oid argument_type;
	Oid collation;
	Oid function;

	FrtPredicate predicate;
	FrtSpelling spelling;
	Oid as_binary; /* PostGIS's ST_AsBinary() */
} FrtClause;

typedef struct FrtPlan
{
	int32 vl_len_;
	Oid index;
	bool is_covered;	   /* the index seems to have all columns read; see readers.h */
	bool wants_first_rows; /* the caller may well stop early */
	bool is_outer_joined;  /* a count is wanted even if no row matches */
	Cost stake;			   /* see planner/generic_plans.h */
	FrtClause clauses[FLEXIBLE_ARRAY_MEMBER];
} FrtPlan;

extern const CustomScanMethods frt_scan_methods;
extern const CustomScanMethods frt_count_methods;

static inline const FrtPlan *
frt_plan_of(const CustomScan *scan)
{
	return (const FrtPlan *) DatumGetPointer(
		linitial_node(Const, scan->custom_private)->constvalue);
}

static inline bool
frt_clause_has_shape(const FrtClause *clause)
{
	return clause->kind > FRT_KEY;
}

#endif
