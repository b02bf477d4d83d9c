/*
 * frtree.c
 *	  Loading the library: its settings, options and hooks.
 */
#include "postgres.h"

#include "am/am.h"
#include "layout/open.h"
#include "mapping/cache.h"
#include "migration/migration.h"
#include "planner/planner.h"
#include "utils/guc.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void); /* NOLINT(bugprone-reserved-identifier) */

static bool use_vector_kernels = true;

static void
choose_kernels(bool vector, void *extra)
{
	frt_kernels = vector ? frt_vector_kernels() : &frt_portable_kernels;
}

void
_PG_init(void)
{
	DefineCustomBoolVariable(
		"frtree.cache", "Uses the mapping tree and the kept shapes in shared memory.",
		NULL, &frt_cache_enabled, true, PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomIntVariable("frtree.cache_size",
							"Caps the memory of all mapping trees and kept shapes.",
							NULL, &frt_cache_size, FRT_DEFAULT_CACHE_SIZE, 0,
							MAX_KILOBYTES, PGC_SIGHUP, GUC_UNIT_KB, NULL, NULL, NULL);
	DefineCustomBoolVariable(
		"frtree.vector", "Uses vector instructions where there are any.", NULL,
		&use_vector_kernels, true, PGC_USERSET, 0, NULL, choose_kernels, NULL);
	DefineCustomIntVariable(
		"frtree.build_format", "Sets the page format of indexes that are built.",
		"Releases before 1.2 read only format 1.", &frt_build_format, FRT_NEWEST_FORMAT,
		FRT_OLDEST_FORMAT, FRT_NEWEST_FORMAT, PGC_USERSET, 0, NULL, NULL, NULL);
	frt_register_options();
	frt_install_planner_hooks();
	frt_install_estimated_extent();
	frt_install_replace_gist();
	MarkGUCPrefixReserved("frtree");
}
