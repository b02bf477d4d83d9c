/*
 * columns.h
 *	  Laying an index's columns out as lanes.
 */
#ifndef FRT_COLUMNS_H
#define FRT_COLUMNS_H

#include "opclass/class.h"

#define FRT_MAX_INCLUDED_BYTES 128

extern const FrtClass *frt_column_class(Relation rel, int attno);

/* Describe an index from the catalogs alone, or reject its definition. */
extern void frt_index_describe(Relation rel, FrtIndex *index);

/* The same for one that has been built; checks its meta page once. */
extern void frt_index_open(Relation rel, FrtIndex *index);

#endif
