/*
 * counterparts.h
 *	  Whether frtree can take the columns of a GiST index, and with which classes.
 */
#ifndef FRT_COUNTERPARTS_H
#define FRT_COUNTERPARTS_H

#include "nodes/pg_list.h"

typedef struct FrtGistColumn
{
	const char *name;
	Oid type;
	Oid gist_class; /* InvalidOid if the column is included */
	bool has_options;

	/* Found for a key column. */
	Oid class;
	List *class_name; /* qualified; NIL if it is the type's default */
} FrtGistColumn;

/* Fill in the classes and return NULL, or return why frtree cannot be used. */
extern const char *frt_find_counterparts(FrtGistColumn *columns, int count);

#endif
