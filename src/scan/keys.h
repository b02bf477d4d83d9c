/*
 * keys.h
 *	  The part of translating conditions that needs no scan.
 */
#ifndef FRT_KEYS_H
#define FRT_KEYS_H

#include "opclass/class.h"

/*
 * Add "column op ANY (argument)", in the current memory context.  query->choices
 * must have room for it.  The condition's term is not used.
 */
extern void frt_query_add_array(FrtQuery *query, FrtCondition condition);

#endif
