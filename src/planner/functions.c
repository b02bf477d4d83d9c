/*
 * functions.c
 *	  Recognising PostGIS's spatial functions, and what each of them implies.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "opclass/catalog.h"
#include "planner/functions.h"
#include "utils/builtins.h"
#include "utils/syscache.h"

/* From PostGIS 3.5 on, ST_DFullyWithin() draws a buffer, which may stray by 1%. */
#define BUFFER_FACTOR 1.05

#define OVERLAPS .relation = RTOverlapStrategyNumber
#define MEETS OVERLAPS, .accepts_row = true, .accepts_argument = true
#define LIES_IN                                                                        \
	.relation = RTContainedByStrategyNumber, .topology = FRT_LIES_IN,                  \
	.accepts_row = true
#define HOLDS                                                                          \
	.relation = RTContainsStrategyNumber, .topology = FRT_HOLDS,                       \
	.accepts_argument = true

/* Each as it stands when the row is the first argument. */
static const struct
{
	const char *name;
	FrtPredicate predicate;
} functions[] = {
	{"st_intersects", {MEETS, .topology = FRT_INTERSECTS}},
	{"st_dwithin", {MEETS, .distance_factor = 1}},
	{"st_within", {LIES_IN}},
	{"st_coveredby", {LIES_IN}},
	{"st_contains", {HOLDS}},
	{"st_containsproperly", {HOLDS}},
	{"st_covers", {HOLDS}},
	{"st_touches", {OVERLAPS, .topology = FRT_TOUCHES}},
	{"st_crosses", {OVERLAPS, .topology = FRT_CROSSES}},
	{"st_overlaps", {OVERLAPS, .topology = FRT_OVERLAPS}},
	{"st_equals", {.relation = RTSameStrategyNumber}},
	{"st_orderingequals", {.relation = RTSameStrategyNumber}},
	{"st_dfullywithin", {OVERLAPS, .distance_factor = BUFFER_FACTOR}},
	{"st_3dintersects", {OVERLAPS, .is_3d = true}},
	{"st_3ddwithin", {OVERLAPS, .is_3d = true, .distance_factor = 1}},
	{"st_3ddfullywithin", {OVERLAPS, .is_3d = true, .distance_factor = 1}},
};

/* Only a superuser can create a function in C, so no other user can pose as PostGIS. */
static bool
is_postgis_function(Form_pg_proc function, Oid type)
{
	return function->prolang == ClanguageId &&
		   function->proargtypes.values[0] == type &&
		   function->pronamespace == frt_schema_of_type(type);
}

static FrtPredicate
commuted(FrtPredicate predicate)
{
	FrtPredicate result = predicate;

	result.accepts_row = predicate.accepts_argument;
	result.accepts_argument = predicate.accepts_row;
	if (predicate.relation == RTContainsStrategyNumber)
		result.relation = RTContainedByStrategyNumber;
	else if (predicate.relation == RTContainedByStrategyNumber)
		result.relation = RTContainsStrategyNumber;
	if (predicate.topology == FRT_HOLDS || predicate.topology == FRT_LIES_IN)
		result.topology = predicate.topology == FRT_HOLDS ? FRT_LIES_IN : FRT_HOLDS;
	return result;
}

static const FrtPredicate *
look_up(Form_pg_proc function, Oid type)
{
	const Oid *types = function->proargtypes.values;

	for (Size i = 0; i < lengthof(functions); i++)
	{
		const FrtPredicate *predicate = &functions[i].predicate;

		if (strcmp(NameStr(function->proname), functions[i].name) == 0 &&
			(predicate->distance_factor > 0
				 ? function->pronargs > 2 && types[2] == FLOAT8OID
				 : function->pronargs == 2) &&
			types[1] == type && function->proisstrict &&
			is_postgis_function(function, type))
			return predicate;
	}
	return NULL;
}

bool
frt_predicate_of(Oid function, Oid type, int row_position, FrtPredicate *predicate)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	const FrtPredicate *known;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);
	known = look_up((Form_pg_proc) GETSTRUCT(tuple), type);
	ReleaseSysCache(tuple);
	if (known != NULL)
		*predicate = row_position == 0 ? *known : commuted(*known);
	return known != NULL;
}

bool
frt_is_equality(Oid function, Oid type)
{
	FrtPredicate predicate;

	return frt_predicate_of(function, type, 0, &predicate) &&
		   predicate.relation == RTSameStrategyNumber;
}

Oid
frt_as_binary_function(Oid type)
{
	HeapTuple tuple = SearchSysCache3(PROCNAMEARGSNSP, CStringGetDatum("st_asbinary"),
									  PointerGetDatum(buildoidvector(&type, 1)),
									  ObjectIdGetDatum(frt_schema_of_type(type)));
	Form_pg_proc function;
	Oid oid;

	if (!HeapTupleIsValid(tuple))
		return InvalidOid;
	function = (Form_pg_proc) GETSTRUCT(tuple);
	oid = is_postgis_function(function, type) && function->prorettype == BYTEAOID
			  ? function->oid
			  : InvalidOid;
	ReleaseSysCache(tuple);
	return oid;
}
