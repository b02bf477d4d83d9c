/*
 * limits.c
 *	  Which lists of columns an index can have.
 */
#include "postgres.h"

#include "layout/limits.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#define FORMAT_1_INCLUDED_BYTES 128

static FrtRefusal
vet_keys(const FrtColumn *columns, int nkeys)
{
	const char *include = "Move columns that are not searched to an INCLUDE clause.";
	int nspatial = 0;
	int naxes = 0;

	if (nkeys > FRT_MAX_COLUMNS)
		return (FrtRefusal){
			ERRCODE_TOO_MANY_COLUMNS,
			psprintf("an frtree index cannot have more than %d key columns",
					 FRT_MAX_COLUMNS),
			include};
	for (int i = 0; i < nkeys; i++)
	{
		nspatial += frt_is_spatial(columns[i].class);
		naxes += columns[i].class->naxes;
	}
	if (nspatial != 1)
		return (FrtRefusal){ERRCODE_FEATURE_NOT_SUPPORTED,
							"an frtree index needs exactly one spatial column",
							"Index one column of type box, point, polygon, circle, "
							"geometry, geography or cube."};
	if (naxes > FRT_MAX_AXES)
		return (FrtRefusal){
			ERRCODE_TOO_MANY_COLUMNS,
			psprintf("the key columns have %d axes, and an frtree index can have %d",
					 naxes, FRT_MAX_AXES),
			"A geography has three, a cube or an n-dimensional geometry four, other spatial types and a uuid two, and the rest one. "
			"Move columns that are not searched to an INCLUDE clause."};
	return (FrtRefusal){0};
}

/* Later formats can include any columns. */
static FrtRefusal
vet_included_in_format_1(const FrtColumn *columns, int count)
{
	const char *hint = "Reset frtree.build_format, as format 2 has no such limit.";
	int bytes = 0;
	int lanes = 0;

	for (int i = 0; i < count; i++)
	{
		int length = get_typlen(columns[i].type);

		if (length < 0)
			return (FrtRefusal){
				ERRCODE_FEATURE_NOT_SUPPORTED,
				psprintf("frtree's format 1 cannot include column \"%s\" of type %s",
						 columns[i].name, format_type_be(columns[i].type)),
				hint};
		bytes += length;
		lanes += (length + 7) / 8;
	}
	if (bytes > FORMAT_1_INCLUDED_BYTES || lanes > FRT_MAX_INCLUDED_LANES)
		return (FrtRefusal){ERRCODE_PROGRAM_LIMIT_EXCEEDED,
							"included columns are too wide for frtree's format 1",
							hint};
	return (FrtRefusal){0};
}

FrtRefusal
frt_vet_columns(const FrtColumn *columns, int count, int format)
{
	int nkeys = 0;
	FrtRefusal refusal;

	while (nkeys < count && columns[nkeys].class != NULL)
		nkeys++;
	refusal = vet_keys(columns, nkeys);
	return refusal.message != NULL || format > 1
			   ? refusal
			   : vet_included_in_format_1(columns + nkeys, count - nkeys);
}
