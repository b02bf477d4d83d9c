/*
 * class.h
 *	  What an operator class provides: values to keys, operators to ranges.
 *
 * Support function 1 returns a pointer to the class's FrtClass.
 */
#ifndef FRT_CLASS_H
#define FRT_CLASS_H

#include "access/stratnum.h"
#include "codec/query.h"
#include "pages/index.h"

#define FRT_CLASS_PROC 1

/* Another extension's functions, which make a key and tell if a value is empty. */
#define FRT_KEY_PROC 2
#define FRT_EMPTY_PROC 3
#define FRT_NPROCS 3

#define FRT_STRATEGY(number) (UINT64CONST(1) << (number))

/* "column operator argument", to be added to a term. */
typedef struct FrtCondition
{
	const FrtIndex *index;
	int attribute; /* from 0 */
	StrategyNumber strategy;
	FmgrInfo *operator_function;
	Oid argument_type;
	Datum argument;
	FrtTerm *term;
} FrtCondition;

/* How an ordering operator's results relate to the gaps between boxes. */
typedef struct FrtDistance
{
	FrtOrigin origin;
	double tolerance; /* exact classes: how far the result may exceed the gap */
	double overhang;  /* how far the result for a loose key may fall short of it */
	double odd;		  /* least result for an odd key */
	double empty;	  /* and for an empty one */
	double scale;	  /* lossy classes: the least result for a gap of 1 */
	bool is_chord;	  /* gaps are chords of the unit sphere, and results are arcs */
} FrtDistance;

typedef struct FrtClass
{
	int naxes;	   /* at least 2 for a spatial class; 2 for a uuid; else 1 */
	int noptional; /* a value may lack any of so many last axes; see codec/key.h */
	bool is_globe; /* the axes are x, y and z on the unit sphere */
	bool is_interval;
	bool is_float;
	bool needs_all_procs;
	bool has_srid;	   /* its values are PostGIS's; see record/record.h */
	uint64 strategies; /* search strategies below 64; see also is_point */
	uint64 orderings;
	bool is_point; /* has GiST's strategy for "point <@ circle" too */

	/*
	 * Fill the lanes, low before high, and return the kind as for column 0.  Add
	 * FRT_NORMAL(1), and so on, for the optional axes that the value has.
	 */
	uint16 (*make_key)(const FrtIndex *index, int attribute, Datum value, int64 *lanes);

	/* NULL if keys are lossy.  "space" has room for a box. */
	Datum (*make_value)(Oid type, const int64 *lanes, void *space);

	void (*constrain)(const FrtCondition *condition);
	void (*measure)(const FrtCondition *condition, FrtDistance *distance);
} FrtClass;

/* Only the spatial classes have distances. */
static inline bool
frt_is_spatial(const FrtClass *class)
{
	return class->measure != NULL;
}

/* Constrain a column of one axis.  "kinds" are given as for column 0. */
static inline void
frt_limit_column(const FrtCondition *condition, uint16 kinds, FrtRange low,
				 FrtRange high, bool recheck)
{
	const FrtAttribute *attribute = &condition->index->attributes[condition->attribute];
	int column = attribute->column;

	frt_term_allow(condition->term, column, FRT_KINDS_IN(column, kinds));
	frt_term_limit(condition->term, attribute->axis, low, high);
	if (recheck)
		condition->term->recheck |= FRT_ANY_KIND(column) & ~FRT_NULL(column);
}

#define FRT_POINT_IN_BOX 28
#define FRT_POINT_IN_POLYGON 48
#define FRT_POINT_IN_CIRCLE 68

/* Define the support function that returns a class. */
#define FRT_DEFINE_CLASS(function, ...)                                                \
	PG_FUNCTION_INFO_V1(function);                                                     \
	Datum function(PG_FUNCTION_ARGS)                                                   \
	{                                                                                  \
		static const FrtClass class = {__VA_ARGS__};                                   \
                                                                                       \
		PG_RETURN_POINTER(&class);                                                     \
	}                                                                                  \
	extern int no_such_variable

#endif
