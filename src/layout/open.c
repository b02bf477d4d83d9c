/*
 * open.c
 *	  Filling in what a backend knows about an index.
 */
#include "postgres.h"

#include "catalog/pg_database.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "layout/columns.h"
#include "layout/open.h"
#include "pages/page.h"
#include "utils/syscache.h"

int frt_build_format = FRT_NEWEST_FORMAT;

static void
read_options(Relation rel, FrtIndex *index)
{
	index->rel = rel;
	index->options = rel->rd_options
						 ? *(FrtOptions *) rel->rd_options
						 : (FrtOptions){.buffer_limit = FRT_DEFAULT_BUFFER_LIMIT,
										.node_leaves = FRT_MAX_NODE_LEAVES};
}

static void
describe(Relation rel, int format, FrtIndex *index)
{
	frt_lay_out_columns(rel, format, index);
	read_options(rel, index);
	index->marks_loose_keys =
		index->layout.nspatial == 2 &&
		index->layout.axes[index->layout.naxes - 1].column < FRT_MAX_COLUMNS - 1;
}

void
frt_index_describe(Relation rel, FrtIndex *index)
{
	describe(rel, frt_build_format, index);
}

/* A database can be created anew, from a template, under its old OID. */
static TransactionId
database_creator(void)
{
	HeapTuple tuple = SearchSysCache1(DATABASEOID, ObjectIdGetDatum(MyDatabaseId));
	TransactionId xid;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for database %u", MyDatabaseId);
	xid = HeapTupleHeaderGetRawXmin(tuple->t_data);
	ReleaseSysCache(tuple);
	return xid;
}

void
frt_index_open(Relation rel, FrtIndex *index)
{
	if (rel->rd_amcache == NULL)
	{
		FrtMeta meta;

		*index = (FrtIndex){.rel = rel};
		describe(rel, frt_meta_format(index), index);
		frt_meta_read(index, &meta);
		index->incarnation = meta.build_id;
		index->marks_loose_keys &= meta.record.checked_from == FRT_ALWAYS_COMPLETE;
		rel->rd_amcache = memcpy(MemoryContextAlloc(rel->rd_indexcxt, sizeof(FrtIndex)),
								 index, sizeof(FrtIndex));
	}
	*index = *(FrtIndex *) rel->rd_amcache;

	/* These can change while rd_amcache stays. */
	read_options(rel, index);
	index->incarnation = hash_combine64(index->incarnation, database_creator());
}
