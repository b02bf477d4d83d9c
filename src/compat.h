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

#if PG_VERSION_NUM < 150000
#error "frtree needs PostgreSQL 15 or later"
#endif

/* Majors whose generic WAL fragments have been checked against wal.c. */
#define FRT_KNOWN_GENERIC_WAL                                                          \
	(PG_VERSION_NUM / 10000 == 15 || PG_VERSION_NUM / 10000 == 18)

#if PG_VERSION_NUM >= 160000
#include "utils/relfilenumbermap.h"
#include "varatt.h"
#define frt_relation_of_storage RelidByRelfilenumber
#define frt_sorted_datum(sort, datum, isnull)                                          \
	tuplesort_getdatum(sort, true, false, datum, isnull, NULL)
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
#define FRT_PATH(path) pstrdup((path).str)
#define FRT_PARALLEL_ESTIMATE_ARGS Relation index, int nkeys, int norderbys
#define frt_parallel_area(scan)                                                        \
	OffsetToPointer((scan)->parallel_scan, (scan)->parallel_scan->ps_offset_am)
#define frt_count_search(scan)                                                         \
	((scan)->instrument ? (scan)->instrument->nsearches++ : 0)
#define frt_vacuum_delay() vacuum_delay_point(false)
#else
#define FRT_PATH(path) (path)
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

#endif
