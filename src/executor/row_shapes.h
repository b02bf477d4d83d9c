/*
 * row_shapes.h
 *	  Keeping the prepared shapes of large rows, to judge the small arguments of
 *	  many searches.
 *
 * Shapes are kept in shared memory (mapping/kept_shapes.h), so that a look-up gains in
 * any transaction of any session.  A shape that cannot be kept there is private until
 * the transaction ends, and such shapes take at most work_mem together.
 *
 * A shape is found by its index's incarnation, its row's TID and that row's writer.
 * No two values share all three.  A transaction cannot put a second row under a TID
 * unless the first was dead, and then it was written under an XID that has aborted;
 * or unless the table was truncated or rewritten, and then its indexes were built anew.
 * Replay writes the primary's rows under the primary's XIDs, and a promoted standby
 * reuses no XID that it has replayed, so all this holds there too.
 *
 * A tuple has only 32 bits of its writer's XID, and a shared shape may last until
 * they come round again.  So the writer is taken to be the latest transaction yet
 * begun whose XID has those bits.  For a row that is not frozen, that is the true
 * writer.  For a frozen row it may be a namesake, which serves as well provided that
 * it has ended: whoever writes the TID's next row under those bits is then a later
 * transaction, and gives that row a later name.
 */
#ifndef FRT_ROW_SHAPES_H
#define FRT_ROW_SHAPES_H

#include "access/htup.h"
#include "executor/geometry.h"
#include "pages/index.h"

/*
 * Judge a box by a row's indexed geometry.  The verdict is unknown while the row has
 * no shape, if its SRID is another, and with no tuple to name it by.  Leaves garbage in
 * the current memory context.
 */
extern FrtVerdict frt_row_shape_judge(const FrtIndex *index, HeapTuple tuple,
									  Datum geometry, int32 srid, FrtReading *reading,
									  const FrtRect *box);

#endif
