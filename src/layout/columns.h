/*
 * columns.h
 *	  Laying an index's columns out as lanes.
 */
#ifndef FRT_COLUMNS_H
#define FRT_COLUMNS_H

#include "opclass/class.h"

extern const FrtClass *frt_column_class(Relation rel, int attno);

/* Reset "index" to the layout and attributes of a definition, or reject that. */
extern void frt_lay_out_columns(Relation rel, int format, FrtIndex *index);

#endif
