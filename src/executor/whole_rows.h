/*
 * whole_rows.h
 *	  The two custom scans that fetch each row as the index finds it.
 *
 * FrtreeNearest returns rows in the order of a distance.  The index gives them in the
 * order of a lower bound of the sort key.  Each is fetched and tested, the query's own
 * expression gives its key, and it waits in a queue until the bound has passed that.
 *
 * FrtreeRows returns them in no order.  It serves a derived search where FrtreeScan
 * cannot: when rows are locked or changed, or their system columns are read.
 *
 * Their plans have the form of executor/plan.h, but no custom_scan_tlist: the scan's
 * tuple is the table's row, which EvalPlanQual can replace.  The last "clause" of
 * FrtreeNearest is its sort key, with the distance's origin as its argument.
 */
#ifndef FRT_WHOLE_ROWS_H
#define FRT_WHOLE_ROWS_H

#include "nodes/extensible.h"

extern const CustomScanMethods frt_nearest_methods;
extern const CustomScanMethods frt_rows_methods;

#endif
