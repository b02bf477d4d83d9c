/*
 * readers.h
 *	  Which of a custom scan's columns the rest of a finished plan reads.
 *
 * The planner asks a scan for the columns of its join clauses even where the scan tests
 * those clauses itself.  If the index lacks such a column and nothing reads it, the row
 * need not be fetched.  Whether a join above tests a clause again is settled only late
 * in planning, and differently in each major, so the finished plan is asked.
 */
#ifndef FRT_READERS_H
#define FRT_READERS_H

#include "nodes/plannodes.h"

/*
 * Might any result depend on this column of custom_scan_tlist, leaving the scan's own
 * clauses aside?  True whenever a node above is of a kind that is not understood.
 */
extern bool frt_column_is_read(const PlannedStmt *statement, const CustomScan *scan,
							   AttrNumber column);

/* The plans directly below a node, but for its subplans. */
extern List *frt_child_plans(const Plan *plan);

#endif
