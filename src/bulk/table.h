/*
 * table.h
 *	  Making an entry of each of a table's rows.
 */
#ifndef FRT_TABLE_H
#define FRT_TABLE_H

#include "nodes/execnodes.h"
#include "pages/index.h"

typedef void (*FrtEntryCallback)(void *arg, const FrtEntry *entry);

/* Adds to the counts, and returns the rows' SRIDs.  "scan" may be NULL. */
extern FrtSrids frt_table_entries(Relation heap, const FrtIndex *index, IndexInfo *info,
								  TableScanDesc scan, FrtEntryCallback callback,
								  void *arg, IndexBuildResult *counts);

#endif
