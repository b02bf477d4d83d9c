/*
 * access.c
 *	  Who may look into an index, and who may flush it.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/table.h"
#include "access/xlog.h"
#include "am/am.h"
#include "catalog/index.h"
#include "inspect/access.h"
#include "miscadmin.h"
#include "layout/open.h"
#include "pages/heap.h"
#include "utils/acl.h"
#include "utils/rls.h"

static void
check_privileges(Relation heap, Relation rel, FrtAccess access)
{
	if (access == FRT_TO_MAINTAIN && !frt_owns_relation(RelationGetRelid(rel)))
		aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_INDEX, RelationGetRelationName(rel));
	if (access != FRT_TO_READ_KEYS)
		return;
	if (pg_class_aclcheck(RelationGetRelid(heap), GetUserId(), ACL_SELECT) !=
		ACLCHECK_OK)
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, RelationGetRelationName(heap));
	if (check_enable_rls(RelationGetRelid(heap), InvalidOid, true) == RLS_ENABLED)
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("cannot inspect index \"%s\" under row-level security",
					   RelationGetRelationName(rel)),
				errhint("Use a role that bypasses the policies of table \"%s\".",
						RelationGetRelationName(heap)));
}

Relation
frt_open_for(Oid oid, FrtAccess access, FrtIndex *index)
{
	LOCKMODE mode = access == FRT_TO_MAINTAIN ? RowExclusiveLock : AccessShareLock;
	Oid heap_oid = IndexGetRelation(oid, true);
	Relation heap;
	Relation rel;

	if (access == FRT_TO_MAINTAIN && RecoveryInProgress())
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("recovery is in progress"),
				errhint("Flush the index on the primary."));

	/* The table is locked first, as everywhere. */
	heap = OidIsValid(heap_oid) ? table_open(heap_oid, mode) : NULL;
	rel = relation_open(oid, mode);
	if (heap == NULL || rel->rd_rel->relkind != RELKIND_INDEX ||
		rel->rd_indam->ambuild != frtbuild || rel->rd_index->indrelid != heap_oid)
		ereport(
			ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
			errmsg("\"%s\" is not an frtree index", RelationGetRelationName(rel)),
			errhint(
				"Name an index created USING frtree; on a partitioned table, that of a partition."));
	check_privileges(heap, rel, access);

	if (RELATION_IS_OTHER_TEMP(rel) ||
		(!RelationIsPermanent(rel) && RecoveryInProgress()))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("cannot access index \"%s\" from this session",
				   RelationGetRelationName(rel)),
			errhint(
				"Use a temporary index in its own session, and an unlogged one on the primary."));
	if (!rel->rd_index->indisvalid)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("index \"%s\" is not valid", RelationGetRelationName(rel)),
				errhint("Wait for its build to finish, or REINDEX it."));
	frt_index_open(rel, index);
	return heap;
}

/*
 * A TID goes to a new row only after its entry is marked deleted.  If that came
 * after the entry was read, the new row is too young for the snapshot.
 */
bool
frt_sees_row(const FrtIndex *index, Relation heap, ItemPointerData tid,
			 BlockNumber *heap_blocks)
{
	BlockNumber block = ItemPointerGetBlockNumber(&tid);

	if (block >= *heap_blocks)
		*heap_blocks = frt_heap_blocks(index, block);
	return block < *heap_blocks &&
		   table_index_fetch_tuple_check(heap, &tid, GetActiveSnapshot(), NULL);
}

void
frt_close(Relation heap, FrtIndex *index)
{
	index_close(index->rel, NoLock);
	table_close(heap, NoLock);
}
