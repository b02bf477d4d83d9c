/*
 * catalog.c
 *	  PostGIS's functions in the system catalogs.  See catalog.h.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "fmgr.h"
#include "lib/stringinfo.h"
#include "opclass/catalog.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

static HeapTuple
look_up_type(Oid type)
{
	HeapTuple tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for type %u", type);
	return tuple;
}

Oid
frt_schema_of_type(Oid type)
{
	HeapTuple tuple = look_up_type(type);
	Oid schema = ((Form_pg_type) GETSTRUCT(tuple))->typnamespace;

	ReleaseSysCache(tuple);
	return schema;
}

static char *
signature_of(Oid schema, Form_pg_proc function)
{
	StringInfoData signature;

	if (function->pronamespace != schema || function->prolang != ClanguageId)
		return NULL;
	initStringInfo(&signature);
	appendStringInfoString(&signature, NameStr(function->proname));
	for (int i = 0; i < function->pronargs; i++)
	{
		HeapTuple type = look_up_type(function->proargtypes.values[i]);

		appendStringInfoChar(&signature, i == 0 ? '(' : ',');
		appendStringInfoString(&signature,
							   NameStr(((Form_pg_type) GETSTRUCT(type))->typname));
		ReleaseSysCache(type);
	}
	appendStringInfoChar(&signature, ')');
	return signature.data;
}

char *
frt_postgis_signature(Oid schema, Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	char *signature;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);
	signature = signature_of(schema, (Form_pg_proc) GETSTRUCT(tuple));
	ReleaseSysCache(tuple);
	return signature;
}

Oid
frt_postgis_function(Oid schema, const char *signature)
{
	char *name = pnstrdup(signature, strcspn(signature, "("));
	CatCList *namesakes = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
	Oid found = InvalidOid;

	for (int i = 0; i < namesakes->n_members && !OidIsValid(found); i++)
	{
		Form_pg_proc function = (Form_pg_proc) GETSTRUCT(&namesakes->members[i]->tuple);
		char *own = signature_of(schema, function);

		if (own == NULL)
			continue;
		if (strcmp(own, signature) == 0)
			found = function->oid;
		pfree(own);
	}
	ReleaseSysCacheList(namesakes);
	return found;
}

Datum
frt_postgis_value(Oid schema, const char *type, char *text)
{
	Oid input;
	Oid parameter;

	getTypeInputInfo(GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid,
									 CStringGetDatum(type), ObjectIdGetDatum(schema)),
					 &input, &parameter);
	return OidInputFunctionCall(input, text, parameter, -1);
}
