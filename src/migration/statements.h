/*
 * statements.h
 *	  The statements that put an frtree index in the place of a GiST one.
 */
#ifndef FRT_STATEMENTS_H
#define FRT_STATEMENTS_H

#include "migration/definition.h"

/*
 * Each returns a list of strings.  The caller has locked the index's table.  "parts"
 * has the OID of the index, then those of its partitions, parents before children.
 */
extern List *frt_replace_index(List *parts, const FrtDefinition *definition);
extern List *frt_replace_constraint(Oid index, const FrtDefinition *definition);

#endif
