/*
 * families.c
 *	  Letting PostGIS's functions use frtree indexes.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_am.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_opfamily.h"
#include "catalog/pg_type.h"
#include "planner/catalogs.h"
#include "planner/families.h"
#include "planner/planner.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

/* Does "family" have every operator of "model", under the same strategy? */
static bool
has_operators_of(Oid family, Oid model)
{
	CatCList *members = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(model));
	bool complete = true;

	for (int i = 0; i < members->n_members && complete; i++)
	{
		Form_pg_amop member = (Form_pg_amop) GETSTRUCT(&members->members[i]->tuple);

		complete =
			get_opfamily_member(family, member->amoplefttype, member->amoprighttype,
								member->amopstrategy) == member->amopopr;
	}
	ReleaseSysCacheList(members);
	return complete;
}

/* The family of the GiST class of that name for a type, or InvalidOid. */
static Oid
gist_family(const char *name, Oid type)
{
	CatCList *classes = SearchSysCacheList2(CLAAMNAMENSP, ObjectIdGetDatum(GIST_AM_OID),
											CStringGetDatum(name));
	Oid family = InvalidOid;

	for (int i = 0; i < classes->n_members; i++)
	{
		Form_pg_opclass class =
			(Form_pg_opclass) GETSTRUCT(&classes->members[i]->tuple);

		if (class->opcintype == type)
			family = class->opcfamily;
	}
	ReleaseSysCacheList(classes);
	return family;
}

/*
 * The family that an frtree family can stand in for, or else itself.  Before version
 * 16, "WHERE flag" makes an index condition only under a built-in family.
 */
static Oid
family_to_show(Oid family, Oid type)
{
	static const char *const names[] = {"gist_geometry_ops_2d", "gist_geography_ops",
										"gist_geometry_ops_nd"};

	if (type == BOOLOID && has_operators_of(family, BOOL_BTREE_FAM_OID))
		return BOOL_BTREE_FAM_OID;
	for (int i = 0; i < (int) lengthof(names) && type >= FirstNormalObjectId; i++)
	{
		Oid model = gist_family(names[i], type);

		if (OidIsValid(model) && has_operators_of(family, model))
			return model;
	}
	return family;
}

/* The partitions of a table have the same families, so the last answers are kept. */
static Oid
recall_family_to_show(int column, Oid family, Oid type)
{
	static struct Answer
	{
		uint64 version;
		Oid family;
		Oid type;
		Oid shown;
	} answers[INDEX_MAX_KEYS];
	struct Answer *answer = &answers[column];
	uint64 version = frt_catalog_version();

	if (answer->version != version || answer->family != family || answer->type != type)
		*answer = (struct Answer){version, family, type, family_to_show(family, type)};
	return answer->shown;
}

/*
 * PostGIS derives index conditions from ST_Intersects() and its kin only for
 * families of access methods that it knows, so the planner is shown GiST's.  The
 * executor looks the operators up in the index's real family.
 */
void
frt_present_as_gist(RelOptInfo *rel)
{
	ListCell *cell;

	foreach (cell, rel->indexlist)
	{
		IndexOptInfo *info = lfirst(cell);

		if (!frt_is_frtree(info))
			continue;
		for (int i = 0; i < info->nkeycolumns; i++)
			info->opfamily[i] =
				recall_family_to_show(i, info->opfamily[i], info->opcintype[i]);
	}
}
