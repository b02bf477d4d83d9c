/*
 * qualify.h
 *	  Writing an expression so that it means the same under any search path.
 */
#ifndef FRT_QUALIFY_H
#define FRT_QUALIFY_H

#include "nodes/nodes.h"

/* Add pg_catalog to the bare names of an expression deparsed under that path alone. */
extern char *frt_qualify(const char *expression);

/*
 * IS DISTINCT FROM, NULLIF and "CASE x WHEN" look for an operator "=" in the search
 * path, and have no place for a schema.  Does the tree have one of them for which
 * another role's operator could be a better match?
 */
extern bool frt_depends_on_path(Node *tree);

#endif
