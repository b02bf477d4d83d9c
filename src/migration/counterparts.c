/*
 * counterparts.c
 *	  Whether frtree can take the columns of a GiST index, and with which classes.
 *
 * The catalogs decide, so the answer follows the extensions that a database has, in
 * the versions that it has them.
 */
#include "postgres.h"

#include "catalog/pg_am.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_type.h"
#include "layout/limits.h"
#include "layout/open.h"
#include "migration/counterparts.h"
#include "migration/migration.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

static FormData_pg_opclass
read_class(Oid class)
{
	HeapTuple tuple = SearchSysCache1(CLAOID, ObjectIdGetDatum(class));
	FormData_pg_opclass form;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for operator class %u", class);
	form = *(Form_pg_opclass) GETSTRUCT(tuple);
	ReleaseSysCache(tuple);
	return form;
}

/* The frtree class with the name and the type of a GiST class, in any schema. */
static Oid
namesake(const FormData_pg_opclass *gist)
{
	CatCList *classes = SearchSysCacheList2(
		CLAAMNAMENSP, ObjectIdGetDatum(frt_method_oid()), NameGetDatum(&gist->opcname));
	Oid found = InvalidOid;

	for (int i = 0; i < classes->n_members; i++)
	{
		Form_pg_opclass form = (Form_pg_opclass) GETSTRUCT(&classes->members[i]->tuple);

		if (form->opcintype == gist->opcintype)
			found = form->oid;
	}
	ReleaseSysCacheList(classes);
	return found;
}

/*
 * A namesake stands for any class, and a default for a default.  But a type with a
 * GiST class of its own is not served by the class of a type that it merely casts to.
 */
static bool
find_class(FrtGistColumn *column)
{
	FormData_pg_opclass gist = read_class(column->gist_class);
	Oid usual = GetDefaultOpClass(column->type, frt_method_oid());

	column->class = namesake(&gist);
	if (!OidIsValid(column->class) && gist.opcdefault && OidIsValid(usual) &&
		(IsPolymorphicType(gist.opcintype) ||
		 get_opclass_input_type(usual) == gist.opcintype))
		column->class = usual;

	column->class_name = NIL;
	if (OidIsValid(column->class) && column->class != usual)
	{
		FormData_pg_opclass form = read_class(column->class);

		column->class_name =
			list_make2(makeString(get_namespace_name(form.opcnamespace)),
					   makeString(pstrdup(NameStr(form.opcname))));
	}
	return OidIsValid(column->class);
}

static const char *
explain_missing(const FrtGistColumn *column)
{
	FormData_pg_opclass gist = read_class(column->gist_class);
	const char *name = NameStr(gist.opcname);
	const char *advice = "";

	if (strncmp(name, "gist_geo", strlen("gist_geo")) == 0)
		advice = "; create or update extension frtree_postgis";
	else if (strcmp(name, "gist_cube_ops") == 0)
		advice = "; create extension frtree_cube";
	return psprintf("frtree has no operator class like %s for type %s%s", name,
					format_type_be(column->type), advice);
}

/* What support function 1 returns, or NULL for a class that lacks it. */
static const FrtClass *
describe_class(Oid class)
{
	Oid type = get_opclass_input_type(class);
	Oid function =
		get_opfamily_proc(get_opclass_family(class), type, type, FRT_CLASS_PROC);

	return OidIsValid(function) ? (const FrtClass *) DatumGetPointer(
									  OidFunctionCall1(function, (Datum) 0))
								: NULL;
}

const char *
frt_find_counterparts(FrtGistColumn *columns, int count)
{
	FrtColumn *found = palloc0(count * sizeof(FrtColumn));

	for (int i = 0; i < count; i++)
	{
		FrtGistColumn *column = &columns[i];

		found[i] = (FrtColumn){column->name, column->type};
		if (!OidIsValid(column->gist_class))
			continue;
		if (find_class(column))
			found[i].class = describe_class(column->class);
		if (found[i].class == NULL)
			return explain_missing(column);
		if (column->has_options)
			return "frtree's operator classes take no options";
	}
	return frt_vet_columns(found, count, frt_build_format).message;
}
