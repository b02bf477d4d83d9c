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
 * has a box.  Rows that VACUUM has not removed count, whoever can see them.
 */
extern bool frt_find_extent(Oid oid, FrtAccess access, BOX *box);

#endif
