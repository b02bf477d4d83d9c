/*
 * state.h
 *	  A running custom scan.
 *
 * The window search finds the matches.  One that is certain, whose page is all-visible
 * and whose columns the index has, is returned or counted at once.  The others are
 * fetched in block order, and tested if they are in doubt.
 *
 * If the index has the columns of the conditions too, as it has an included geometry, a
 * match in doubt is tested on the index's values, and is not fetched just for that.
 */
#ifndef FRT_STATE_H
#define FRT_STATE_H

#include "executor/argument.h"
#include "executor/fetch.h"
#include "layout/rows.h"
#include "scan/alternatives.h"

/* Which conditions a row has yet to pass. */
#define FRT_DOUBTS_KEYS 1
#define FRT_DOUBTS_SHAPES 2

/* A geography's ST_DWithin() has the most. */
#define FRT_MAX_ARGUMENTS 3

typedef struct FrtClauseState
{
	const FrtClause *clause;
	ExprState *test;

	int narguments;
	ExprState *arguments[FRT_MAX_ARGUMENTS];
	Bitmapset *parameters; /* that they depend on */
	MemoryContext context; /* for their values */
	bool is_current;	   /* none of the parameters has changed since */
	bool is_null;		   /* one of the values is, so nothing matches */

	ScanKey key;		   /* for an FRT_KEY */
	FrtArgument *argument; /* for a shape */
	FrtArm *arm;		   /* that it belongs to, or NULL */
} FrtClauseState;

/* Where a column of the scan's tuple comes from. */
typedef struct FrtSource
{
	AttrNumber column; /* of the table; 0 for a count of rows */
	int attribute;	   /* of the index, from 0; or -1 */
	bool is_count;
	int64 nulls; /* the rows that a count of the column has left out */
} FrtSource;

/* What the participants of a parallel scan share.  They divide one of the two. */
typedef struct FrtSharedScan
{
	FrtParallelScan index;
	FrtSharedTable table;
} FrtSharedScan;

typedef enum FrtPhase
{
	FRT_UNSTARTED,
	FRT_SEARCHING,
	FRT_FETCHING,
	FRT_FETCHING_LAST,
	FRT_FINISHED
} FrtPhase;

typedef struct FrtScanState
{
	CustomScanState node;
	const FrtPlan *plan;
	FrtScan *scan; /* NULL under a plain EXPLAIN */
	FrtPhase phase;
	bool is_covered;	/* a row that is certain and all-visible need not be fetched */
	bool tests_entries; /* nor need one in doubt */

	int nclauses;
	FrtClauseState *clauses;
	bool has_filter;
	FrtSieve sieve;

	FrtSource *sources;
	uint32 attributes; /* of the index, as bits, that the sources name */
	TupleTableSlot *heap_slot;
	AttrNumber last_column;	 /* that any row needs */
	AttrNumber row_geometry; /* the table's column for row_shapes.c, or 0 */
	int geometry_source;	 /* its place in the scan's tuple */
	FrtRowSpace row_space;

	FrtFetcher fetcher; /* large, and not zeroed */
} FrtScanState;

/*
 * The server adds these fields of Instrumentation up across parallel workers, even for
 * a node that is not parallel-aware.  It shows none of them by itself, as the plan has
 * no qual of its own.
 */
#define frt_count_unseen(state, rows) InstrCountFiltered1(state, rows)
#define frt_count_tested(state, rows) InstrCountFiltered2(state, rows)
#define frt_count_fetched(state, rows) InstrCountTuples2(state, rows)

/* conditions.c */
extern void frt_clauses_init(FrtScanState *state, int nclauses);
extern void frt_clauses_begin(FrtScanState *state);
extern void frt_clauses_rescan(FrtScanState *state);

/* Make the search's query and sieve.  False if nothing can match. */
extern bool frt_clauses_bind(FrtScanState *state);

/* Would the row in the scan's slot, which is in doubt, be judged faster if fetched? */
extern bool frt_clauses_want_row(FrtScanState *state);

/* Test the row in the scan's slot.  "row" is NULL if that was made from an entry. */
extern bool frt_clauses_pass(FrtScanState *state, HeapTuple row, int doubts);

/* rows.c */
extern TupleTableSlot *frt_exec_scan(CustomScanState *node);
extern TupleTableSlot *frt_exec_count(CustomScanState *node);

/* explain.c */
extern void frt_explain(CustomScanState *node, List *ancestors, ExplainState *es);

/* node.c */
extern void frt_register_custom_scans(void);

/* Could WHERE CURRENT OF ask for a row of this plan? */
extern bool frt_may_name_rows(const EState *estate);

/*
 * Open the index and set state->scan, once the clauses are initialised; and undo that.
 */
extern void frt_open_search(FrtScanState *state, bool is_ordered);
extern void frt_close_search(FrtScanState *state);

#endif
