/*
 * open.h
 *	  Filling in what a backend knows about an index.
 */
#ifndef FRT_OPEN_H
#define FRT_OPEN_H

#include "pages/index.h"

/* The setting frtree.build_format. */
extern int frt_build_format;

/* Describe an index as it would be built now, or reject its definition. */
extern void frt_index_describe(Relation rel, FrtIndex *index);

/* The same for one that has been built; checks its meta page once. */
extern void frt_index_open(Relation rel, FrtIndex *index);

#endif
