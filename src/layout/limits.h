/*
 * limits.h
 *	  Which lists of columns an index can have.
 */
#ifndef FRT_LIMITS_H
#define FRT_LIMITS_H

#include "opclass/class.h"

typedef struct FrtColumn
{
	const char *name;
	Oid type;
	const FrtClass *class; /* NULL if included */
} FrtColumn;

/* The parts of an error.  The message is NULL if there is nothing to refuse. */
typedef struct FrtRefusal
{
	int code;
	const char *message;
	const char *hint;
} FrtRefusal;

/* Raises no error, so it can be asked about an index that does not exist yet. */
extern FrtRefusal frt_vet_columns(const FrtColumn *columns, int count, int format);

#endif
