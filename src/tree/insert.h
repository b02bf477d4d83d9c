/*
 * insert.h
 *	  Filing an entry in the buffer of its classification node.
 */
#ifndef FRT_INSERT_H
#define FRT_INSERT_H

#include "pages/index.h"

extern void frt_insert(const FrtIndex *index, Relation heap, const FrtEntry *entry);

#endif
