/*
 * am.h
 *	  The callbacks of the access method.
 */
#ifndef FRT_AM_H
#define FRT_AM_H

#include "access/amapi.h"
#include "compat.h"
#include "nodes/execnodes.h"

extern IndexBuildResult *frtbuild(Relation heap, Relation rel, IndexInfo *info);
extern void frtbuildempty(Relation rel);
extern char *frtbuildphasename(int64 phase);

extern bool frtinsert(Relation rel, Datum *values, bool *isnull, ItemPointer tid,
					  Relation heap, IndexUniqueCheck unique, bool unchanged,
					  IndexInfo *info);

extern IndexBulkDeleteResult *frtbulkdelete(IndexVacuumInfo *info,
											IndexBulkDeleteResult *stats,
											IndexBulkDeleteCallback callback,
											void *arg);
extern IndexBulkDeleteResult *frtvacuumcleanup(IndexVacuumInfo *info,
											   IndexBulkDeleteResult *stats);

extern IndexScanDesc frtbeginscan(Relation rel, int nkeys, int norderbys);
extern void frtrescan(IndexScanDesc desc, ScanKey keys, int nkeys, ScanKey orderbys,
					  int norderbys);
extern bool frtgettuple(IndexScanDesc desc, ScanDirection direction);
extern int64 frtgetbitmap(IndexScanDesc desc, TIDBitmap *bitmap);
extern void frtendscan(IndexScanDesc desc);
extern Size frtestimateparallelscan(FRT_PARALLEL_ESTIMATE_ARGS);
extern void frtinitparallelscan(void *target);
extern void frtparallelrescan(IndexScanDesc desc);

extern bytea *frtoptions(Datum options, bool validate);
extern bool frtvalidate(Oid opclass);

/* Called once, as the library is loaded. */
extern void frt_register_options(void);

#endif
