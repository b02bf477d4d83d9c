/*
 * extent.h
 *	  The box around the rows of an index.
 */
#ifndef FRT_EXTENT_H
#define FRT_EXTENT_H

#include "inspect/access.h"
#include "utils/geo_decls.h"

/*
 * Find the x and y of an index, or of all the partitions of one.  False if no row
 * has a box.  For FRT_TO_READ_KEYS, a role that does not own the index gets the box of
 * the rows that it sees.  Otherwise all rows count until VACUUM removes them.
 */
extern bool frt_find_extent(Oid oid, FrtAccess access, BOX *box);

#endif
