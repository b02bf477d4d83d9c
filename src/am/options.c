/*
 * options.c
 *	  The storage parameters of an index.
 */
#include "postgres.h"

#include "access/reloptions.h"
#include "am/am.h"
#include "pages/index.h"

static relopt_kind options_kind;

static relopt_enum_elt_def buffering_values[] = {
	{"auto", 0}, {"on", 1}, {"off", 2}, {NULL}};

/* What is parsed.  Its readers know only the first member. */
typedef struct ParsedOptions
{
	FrtOptions options;
	int fillfactor;
	int buffering;
} ParsedOptions;

void
frt_register_options(void)
{
	options_kind = add_reloption_kind();
	add_int_reloption(options_kind, "buffer_limit",
					  "Entries that wait under a node before it is flushed",
					  FRT_DEFAULT_BUFFER_LIMIT, 16, 16384, ShareUpdateExclusiveLock);
	add_int_reloption(options_kind, "node_leaves",
					  "Leaves under a node before it splits", FRT_MAX_NODE_LEAVES, 2,
					  FRT_MAX_NODE_LEAVES, ShareUpdateExclusiveLock);

	/* The strong lock waits for the scans that rely on the old value. */
	add_bool_reloption(options_kind, "under_row_security",
					   "Serves conditions that are not leakproof under row security",
					   false, AccessExclusiveLock);

	/* GiST's options take GiST's values, so that its definitions work unchanged. */
	add_int_reloption(options_kind, "fillfactor", "Has no effect", 100,
					  HEAP_MIN_FILLFACTOR, 100, ShareUpdateExclusiveLock);
	add_enum_reloption(options_kind, "buffering", "Has no effect", buffering_values, 0,
					   gettext_noop("Valid values are \"on\", \"off\", and \"auto\"."),
					   ShareUpdateExclusiveLock);
}

bytea *
frtoptions(Datum options, bool validate)
{
	static const relopt_parse_elt elements[] = {
		{"buffer_limit", RELOPT_TYPE_INT, offsetof(FrtOptions, buffer_limit)},
		{"node_leaves", RELOPT_TYPE_INT, offsetof(FrtOptions, node_leaves)},
		{"under_row_security", RELOPT_TYPE_BOOL,
		 offsetof(FrtOptions, under_row_security)},
		{"fillfactor", RELOPT_TYPE_INT, offsetof(ParsedOptions, fillfactor)},
		{"buffering", RELOPT_TYPE_ENUM, offsetof(ParsedOptions, buffering)},
	};
	bytea *result = NULL;
	MemoryContext context = CurrentMemoryContext;

	PG_TRY();
	{
		result = build_reloptions(options, validate, options_kind,
								  sizeof(ParsedOptions), elements, lengthof(elements));
	}
	PG_CATCH();
	{
		ErrorData *error;

		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		if (error->sqlerrcode == ERRCODE_INVALID_PARAMETER_VALUE)
			error->hint = pstrdup(
				"The options of frtree are buffer_limit, node_leaves and under_row_security. "
				"GiST's fillfactor and buffering are accepted, and have no effect.");
		ReThrowError(error);
	}
	PG_END_TRY();
	return result;
}
