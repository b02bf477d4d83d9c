/*
 * compat.h
 *	  Every difference between the supported PostgreSQL majors.
 */
#ifndef FRT_COMPAT_H
#define FRT_COMPAT_H

#include "access/tableam.h"
#include "commands/vacuum.h"
#include "optimizer/optimizer.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"

/* Other headers bring these with them only before 19. */
#include "executor/instrument.h"
#include "storage/lwlock.h"
#include "utils/tuplestore.h"
#include "utils/wait_event.h"

#if PG_VERSION_NUM < 150000
#error "frtree needs PostgreSQL 15 or later"
#endif

/*
 * frtree relies on more than the compiler can check: how the server locks
 * buffers, when it calls the planner's hooks, what a snapshot promises.
 */
#if PG_VERSION_NUM >= 200000 && !defined(FRT_UNTESTED_MAJOR)
#error "frtree is tested up to PostgreSQL 19; to try, make COPT=-DFRT_UNTESTED_MAJOR"
#endif

/*
 * Majors on which the record that wal.c builds by hand has been replayed under
 * wal_consistency_checking.  Its format is private to generic_xlog.c, so the
 * others take the slower, public way.
 */
#define FRT_KNOWN_GENERIC_WAL                                                          \
	(PG_VERSION_NUM / 10000 != 16 && PG_VERSION_NUM / 10000 <= 19)

#if PG_VERSION_NUM >= 160000
#include "utils/relfilenumbermap.h"
#include "varatt.h"
#define frt_relation_of_storage RelidByRelfilenumber
#define frt_sorted_datum(sort, datum, isnull)                                          \
	tuplesort_getdatum(sort, true, false, datum, isnull, NULL)
#define frt_group_clause(root) ((root)->processed_groupClause)
#define frt_set_one_base_relation(rinfo) ((rinfo)->num_base_rels = 1)
#define frt_build_join_rel(root, relids, outer, inner, join, clauses)                  \
	build_join_rel(root, relids, outer, inner, join, NIL, clauses)
#define frt_storage(rel) ((rel)->rd_locator)
#define frt_storage_number(rel) ((rel)->rd_locator.relNumber)
#define frt_storage_tablespace(rel) ((rel)->rd_locator.spcOid)
#define frt_owns_relation(oid) object_ownercheck(RelationRelationId, oid, GetUserId())
#define frt_buffer_tag(tag, rel, block)                                                \
	InitBufferTag(&(tag), &(rel)->rd_locator, MAIN_FORKNUM, block)
#define frt_vacuumed_heap(info) ((info)->heaprel)
#define frt_extend(rel) ExtendBufferedRel(BMR_REL(rel), MAIN_FORKNUM, NULL, 0)
#else
#include "utils/relfilenodemap.h"
#define frt_relation_of_storage RelidByRelfilenode
#define frt_sorted_datum(sort, datum, isnull)                                          \
	tuplesort_getdatum(sort, true, datum, isnull, NULL)
#define frt_group_clause(root) ((root)->parse->groupClause)
#define frt_set_one_base_relation(rinfo) ((void) 0)
#define frt_build_join_rel build_join_rel
#define frt_storage(rel) ((rel)->rd_node)
#define frt_storage_number(rel) ((rel)->rd_node.relNode)
#define frt_storage_tablespace(rel) ((rel)->rd_node.spcNode)
#define frt_owns_relation(oid) pg_class_ownercheck(oid, GetUserId())
#define frt_buffer_tag(tag, rel, block)                                                \
	INIT_BUFFERTAG(tag, (rel)->rd_node, MAIN_FORKNUM, block)
#define frt_vacuumed_heap(info) NULL

static inline Buffer
frt_extend(Relation rel)
{
	Buffer buffer;

	LockRelationForExtension(rel, ExclusiveLock);
	buffer = ReadBuffer(rel, P_NEW);
	UnlockRelationForExtension(rel, ExclusiveLock);
	return buffer;
}
#endif

#if PG_VERSION_NUM >= 170000
#define frt_test_old_snapshot(snapshot, rel, block) ((void) 0)
#define frt_build_workers(heap, index, info) ((info)->ii_ParallelWorkers)
#define frt_dshash_copy_keys(parameters) ((parameters).copy_function = dshash_memcpy)
#define frt_enable_parallel_build(routine) ((routine)->amcanbuildparallel = true)
#define frt_storage_path(space, db, number)                                            \
	FRT_PATH(GetRelationPath(db, space, number, INVALID_PROC_NUMBER, MAIN_FORKNUM))
#else
/* Under old_snapshot_threshold, VACUUM removes entries that a snapshot still sees. */
static inline void
frt_test_old_snapshot(Snapshot snapshot, Relation rel, BlockNumber block)
{
	if (unlikely(OldSnapshotThresholdActive()))
	{
		Buffer buffer = ReadBuffer(rel, block);

		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		TestForOldSnapshot(snapshot, rel, BufferGetPage(buffer));
		UnlockReleaseBuffer(buffer);
	}
}

/* These majors plan parallel builds for B-tree alone. */
#define frt_build_workers(heap, index, info)                                           \
	(IsInParallelMode() || !ActiveSnapshotSet()                                        \
		 ? 0                                                                           \
		 : plan_create_index_workers(RelationGetRelid(heap), RelationGetRelid(index)))
#define frt_dshash_copy_keys(parameters) ((void) 0)
#define frt_enable_parallel_build(routine) ((void) 0)
#define frt_storage_path(space, db, number)                                            \
	GetRelationPath(db, space, number, InvalidBackendId, MAIN_FORKNUM)
#endif

#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#include "optimizer/paths.h"
#define FRT_PATH(path) pstrdup((path).str)
#define frt_pathkey_ascends(key) ((key)->pk_cmptype == COMPARE_LT)
#define frt_inherit_disabled_nodes(path, child)                                        \
	((path)->disabled_nodes = (child)->disabled_nodes)
#define frt_is_known_not_null(descriptor, i)                                           \
	(TupleDescCompactAttr(descriptor, i)->attnullability == ATTNULLABLE_VALID)
#define FRT_PARALLEL_ESTIMATE_ARGS Relation index, int nkeys, int norderbys
#define frt_parallel_area(scan)                                                        \
	OffsetToPointer((scan)->parallel_scan, (scan)->parallel_scan->ps_offset_am)
#define frt_count_search(scan)                                                         \
	((scan)->instrument ? (scan)->instrument->nsearches++ : 0)
#define frt_vacuum_delay() vacuum_delay_point(false)

/* The members of an equivalence class, with those of a partition among them. */
static inline List *
frt_class_members(EquivalenceClass *class, Relids relids)
{
	List *members = NIL;
	EquivalenceMemberIterator iterator;
	EquivalenceMember *member;

	setup_eclass_member_iterator(&iterator, class, relids);
	while ((member = eclass_member_iterator_next(&iterator)) != NULL)
		members = lappend(members, member);
	return members;
}
#else
#define FRT_PATH(path) (path)
#define frt_pathkey_ascends(key) ((key)->pk_strategy == BTLessStrategyNumber)
#define frt_class_members(class, relids) ((class)->ec_members)
#define frt_inherit_disabled_nodes(path, child) ((void) 0)
#define frt_is_known_not_null(descriptor, i) (TupleDescAttr(descriptor, i)->attnotnull)
#if PG_VERSION_NUM >= 170000
#define FRT_PARALLEL_ESTIMATE_ARGS int nkeys, int norderbys
#else
#define FRT_PARALLEL_ESTIMATE_ARGS void
#endif
#define frt_parallel_area(scan)                                                        \
	OffsetToPointer((scan)->parallel_scan, (scan)->parallel_scan->ps_offset)
#define frt_count_search(scan) ((void) 0)
#define frt_vacuum_delay() vacuum_delay_point()
#endif

/*
 * FRT_RELATION_HOOK is called once a relation's indexes are listed.  From 19 it is
 * also called for subqueries, functions and the like, whose lists are empty.
 */
#if PG_VERSION_NUM >= 190000
#include "access/heapam.h"
#include "optimizer/pathnode.h"
typedef NodeInstrumentation FrtNodeCounts;
typedef build_simple_rel_hook_type FrtRelationHook;
#define FRT_RELATION_HOOK build_simple_rel_hook
#define FRT_RELATION_HOOK_PARAMS PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte
#define FRT_RELATION_HOOK_ARGS root, rel, rte
#define FRT_PLANNER_PARAMS                                                             \
	Query *query, const char *text, int options, ParamListInfo parameters,             \
		ExplainState *es
#define FRT_PLANNER_ARGS query, text, options, parameters, es
#define FrtCacheId SysCacheIdentifier

/* Pruning may leave a page of the visibility map pinned for its caller. */
static inline void
frt_prune_and_unpin_map(Relation heap, Buffer buffer)
{
	Buffer map = InvalidBuffer;

	heap_page_prune_opt(heap, buffer, &map, false);
	if (BufferIsValid(map))
		ReleaseBuffer(map);
}

/* 19 changed the arguments of these calls.  The code makes them in their older form. */
#define heap_page_prune_opt frt_prune_and_unpin_map
#define create_append_path(root, rel, paths, partial_paths, ...)                       \
	create_append_path(root, rel, (AppendPathInput){paths, partial_paths, NIL},        \
					   __VA_ARGS__)
#define table_beginscan_parallel(rel, scan) table_beginscan_parallel(rel, scan, SO_NONE)
#define table_index_fetch_begin(rel) table_index_fetch_begin(rel, SO_NONE)
#define LWLockNewTrancheId() LWLockNewTrancheId("frtree")
#define LWLockRegisterTranche(tranche, name) ((void) 0)

/*
 * When ShmemInitStruct() fails, 19 still holds a lock that only shmem.c can name,
 * so all LWLocks must go.  That spares the callers' buffer locks, which are no
 * longer LWLocks.  The one other lock, "held", is taken again.
 */
#define frt_unlock_shmem_index(held)                                                   \
	(LWLockReleaseAll(), (void) LWLockAcquire(held, LW_EXCLUSIVE))
#else
#include "optimizer/plancat.h"
typedef Instrumentation FrtNodeCounts;
typedef get_relation_info_hook_type FrtRelationHook;
#define FRT_RELATION_HOOK get_relation_info_hook
#define FRT_RELATION_HOOK_PARAMS                                                       \
	PlannerInfo *root, Oid relation, bool inherited, RelOptInfo *rel
#define FRT_RELATION_HOOK_ARGS root, relation, inherited, rel
#define FRT_PLANNER_PARAMS                                                             \
	Query *query, const char *text, int options, ParamListInfo parameters
#define FRT_PLANNER_ARGS query, text, options, parameters
#define FrtCacheId int
#define frt_unlock_shmem_index(held) ((void) 0)
#endif

/* Does a build evaluate expressions under the path "pg_catalog, pg_temp"? */
#define FRT_BUILDS_RESTRICT_PATH (PG_VERSION_NUM >= 170000)

#endif
