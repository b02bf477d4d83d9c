/*
 * migration.h
 *	  What lets frtree stand in for GiST, under tools that know only GiST.
 *
 * The hooks see statements and calls that name no frtree index, and so would not load
 * the library.  They work in a session that has loaded it, such as through
 * session_preload_libraries, and do nothing in a database without the extension.
 */
#ifndef FRT_MIGRATION_H
#define FRT_MIGRATION_H

#include "commands/defrem.h"

/* Each is called once, as the library is loaded. */
extern void frt_install_estimated_extent(void);
extern void frt_install_replace_gist(void);

/* InvalidOid in a database without the extension. */
static inline Oid
frt_method_oid(void)
{
	return get_index_am_oid("frtree", true);
}

#endif
