/*
 * definition.h
 *	  An existing GiST index, written out as the SQL of its frtree counterpart.
 */
#ifndef FRT_DEFINITION_H
#define FRT_DEFINITION_H

#include "nodes/pg_list.h"
#include "utils/relcache.h"

/* All names are qualified, provided that the search path has only pg_catalog. */
typedef struct FrtDefinition
{
	const char *obstacle;  /* why there is no counterpart; if so, the rest is unset */
	const char *columns;   /* from USING to INCLUDE, with a constraint's operators */
	const char *predicate; /* a WHERE clause after a space, or empty */
	List *lost_operators;  /* OIDs of those that only GiST's classes serve */
} FrtDefinition;

extern FrtDefinition frt_define_counterpart(Relation gist);

#endif
