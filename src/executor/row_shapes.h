/*
 * row_shapes.h
 *	  Keeping the prepared shapes of large rows, to judge the small arguments of
 *	  many searches.
 *
 * Shapes are kept until the transaction ends, so that a function which runs one
 * search for each call gains as a join does.  They take at most work_mem together.
 *
 * A shape is found by its index's incarnation, its row's TID and that row's xmin.
 * No two values share all three.  A transaction cannot put a second row under a TID
 * unless the first was dead, and then it was written under an XID that has aborted;
 * or unless the table was truncated or rewritten, and then its indexes were built anew.
 */
#ifndef FRT_ROW_SHAPES_H
#define FRT_ROW_SHAPES_H

#include "access/htup.h"
#include "executor/geometry.h"
#include "pages/index.h"

/*
 * Judge a box by a row's indexed geometry.  The verdict is unknown while the row has
 * no shape, and if its SRID is another.
 */
extern FrtVerdict frt_row_shape_judge(const FrtIndex *index, HeapTuple tuple,
									  Datum geometry, int32 srid, FrtReading *reading,
									  const FrtRect *box);

#endif
