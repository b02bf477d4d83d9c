/*
 * validate.c
 *	  Checking the catalog entries of an operator class.
 */
#include "postgres.h"

#include "access/amvalidate.h"
#include "am/am.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_type.h"
#include "opclass/class.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
#include "utils/syscache.h"

static bool
complain(Form_pg_opclass opclass, const char *problem)
{
	ereport(INFO, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
			errmsg("operator class \"%s\" of access method frtree %s",
				   NameStr(opclass->opcname), problem));
	return false;
}

static bool
validate_operator(Form_pg_opclass opclass, const FrtClass *class, Form_pg_amop member)
{
	bool is_ordering = member->amoppurpose == AMOP_ORDER;
	int strategy = member->amopstrategy;
	uint64 known = is_ordering ? class->orderings : class->strategies;

	if (!(strategy < 64
			  ? known >> strategy & 1
			  : class->is_point && !is_ordering && strategy == FRT_POINT_IN_CIRCLE))
		return complain(opclass,
						psprintf("contains operator %s with invalid strategy number %d",
								 format_operator(member->amopopr), strategy));
	if (!check_amop_signature(member->amopopr, is_ordering ? FLOAT8OID : BOOLOID,
							  member->amoplefttype, member->amoprighttype) ||
		(is_ordering && !opfamily_can_sort_type(member->amopsortfamily, FLOAT8OID)))
		return complain(opclass, psprintf("contains operator %s with wrong signature",
										  format_operator(member->amopopr)));
	return true;
}

static bool
validate_class(Form_pg_opclass opclass)
{
	Oid type = opclass->opcintype;
	Oid function = get_opfamily_proc(opclass->opcfamily, type, type, FRT_CLASS_PROC);
	const FrtClass *class;
	CatCList *members;
	bool valid = true;

	if (!OidIsValid(function))
		return complain(opclass, "is missing support function 1");
	if (!check_amproc_signature(function, INTERNALOID, true, 1, 1, INTERNALOID) ||
		strncmp(get_func_name(function), "frtree_", strlen("frtree_")) != 0)
		return complain(opclass,
						psprintf("contains function %s, which is no frtree class",
								 format_procedure(function)));
	class = (const FrtClass *) DatumGetPointer(OidFunctionCall1(function, (Datum) 0));
	for (int number = FRT_KEY_PROC; class->needs_all_procs && number <= FRT_NPROCS;
		 number++)
	{
		if (!OidIsValid(get_opfamily_proc(opclass->opcfamily, type, type, number)))
			valid =
				complain(opclass, psprintf("is missing support function %d", number));
	}

	members = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(opclass->opcfamily));
	if (members->n_members == 0)
		valid = complain(opclass, "has no operators");
	for (int i = 0; i < members->n_members; i++)
		valid &= validate_operator(
			opclass, class, (Form_pg_amop) GETSTRUCT(&members->members[i]->tuple));
	ReleaseCatCacheList(members);
	return valid;
}

bool
frtvalidate(Oid opclass)
{
	HeapTuple tuple = SearchSysCache1(CLAOID, ObjectIdGetDatum(opclass));
	bool valid;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for operator class %u", opclass);
	valid = validate_class((Form_pg_opclass) GETSTRUCT(tuple));
	ReleaseSysCache(tuple);
	return valid;
}
