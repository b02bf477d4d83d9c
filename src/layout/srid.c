/*
 * srid.c
 *	  Keeping and consulting the record of an index's SRID.  See srid.h.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/transam.h"
#include "catalog/index.h"
#include "layout/expressions.h"
#include "layout/rings.h"
#include "layout/srid.h"
#include "opclass/class.h"
#include "pages/page.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

/* Both versions of PostGIS's format begin with 21 signed bits, high byte first. */
#define SRID_BYTES 3
#define SRID_SIGN (1 << 20)

typedef struct Survey
{
	const FrtIndex *index;
	MemoryContext row_context;
	FrtSrids srids;
} Survey;

int32
frt_srid_of(Datum value)
{
	struct varlena *stored = (struct varlena *) DatumGetPointer(value);
	struct varlena *header = VARATT_IS_EXTERNAL(stored) || VARATT_IS_COMPRESSED(stored)
								 ? pg_detoast_datum_slice(stored, 0, SRID_BYTES)
								 : stored;
	const uint8 *bytes = (const uint8 *) VARDATA_ANY(header);
	int32 bits;

	if (VARSIZE_ANY_EXHDR(header) < SRID_BYTES)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("spatial value is too short to have an SRID"),
				errhint("Replace or delete the value."));
	bits = bytes[0] << 16 | bytes[1] << 8 | bytes[2];
	if (header != stored)
		pfree(header);
	return (bits & (SRID_SIGN - 1)) - (bits & SRID_SIGN);
}

static FrtSrids
only(int32 srid)
{
	return (FrtSrids){.count = FRT_ONE_SRID, .srid = srid};
}

static bool
covers_srids(FrtSrids outer, FrtSrids inner)
{
	return inner.count == FRT_NO_SRID || outer.count >= FRT_MANY_SRIDS ||
		   (outer.count == inner.count && outer.srid == inner.srid);
}

static bool
covers(FrtSrids outer, FrtSrids inner)
{
	return covers_srids(outer, inner) && outer.has_stray_rings >= inner.has_stray_rings;
}

static void
merge(FrtSrids *srids, FrtSrids more)
{
	if (!covers_srids(*srids, more))
	{
		srids->count = srids->count == FRT_NO_SRID ? more.count : FRT_MANY_SRIDS;
		srids->srid = srids->count == FRT_ONE_SRID ? more.srid : 0;
	}
	srids->has_stray_rings |= more.has_stray_rings;
}

/* The index's attribute that has SRIDs, from 0, or -1. */
static int
srid_attribute(const FrtIndex *index)
{
	for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(index->rel); i++)
	{
		if (index->attributes[i].class->has_srid)
			return i;
	}
	return -1;
}

/* The column's type modifier; negative if it has none, or is an expression. */
static int32
modifier_of(const FrtIndex *index, int attribute)
{
	AttrNumber column = index->rel->rd_index->indkey.values[attribute];
	Oid type;
	Oid collation;
	int32 modifier = -1;

	if (column != InvalidAttrNumber)
		get_atttypetypmodcoll(index->rel->rd_index->indrelid, column, &type, &modifier,
							  &collation);
	return modifier;
}

/* The SRID that the column's type modifier enforces, if it is positive. */
static int32
declared_srid(const FrtIndex *index, int attribute)
{
	int32 modifier = modifier_of(index, attribute);

	/* The 21 bits lie above eight for the type of geometry and its dimensions. */
	return modifier < 0 || (modifier >> 8 & SRID_SIGN)
			   ? 0
			   : modifier >> 8 & (SRID_SIGN - 1);
}

/* Only the shapes of the plane ask about rings. */
static bool
tracks_rings(const FrtIndex *index)
{
	return index->layout.nspatial == 2;
}

/* Does the record cover all rows that this backend's snapshots see? */
static bool
is_complete(const FrtSridRecord *record)
{
	FullTransactionId next;
	uint32 age;

	if (record->complete_from <= FRT_ALWAYS_COMPLETE)
		return record->complete_from == FRT_ALWAYS_COMPLETE;

	/* No snapshot of ours has an xmin before TransactionXmin; give that its epoch. */
	next = ReadNextFullTransactionId();
	age = XidFromFullTransactionId(next) - TransactionXmin;
	return U64FromFullTransactionId(next) >= record->complete_from + age;
}

bool
frt_column_has_srid(const FrtIndex *index, int32 srid)
{
	int attribute = srid_attribute(index);

	return attribute >= 0 && srid > 0 && declared_srid(index, attribute) == srid;
}

bool
frt_rows_have_srid(const FrtIndex *index, int32 srid)
{
	FrtMeta meta;

	if (srid_attribute(index) < 0)
		return false;
	if (frt_column_has_srid(index, srid))
		return true;
	frt_meta_read(index, &meta);
	return covers_srids(only(srid), meta.record.srids) && is_complete(&meta.record);
}

bool
frt_column_lies_in_keys(const FrtIndex *index)
{
	return frt_modifier_excludes_rings(modifier_of(index, srid_attribute(index)));
}

bool
frt_rows_lie_in_keys(const FrtIndex *index)
{
	FrtMeta meta;

	if (frt_column_lies_in_keys(index))
		return true;
	frt_meta_read(index, &meta);
	return !meta.record.srids.has_stray_rings && is_complete(&meta.record);
}

void
frt_srids_add_row(FrtSrids *srids, const FrtIndex *index, const Datum *values,
				  const bool *isnull)
{
	int attribute = srid_attribute(index);

	if (attribute < 0 || isnull[attribute])
		return;
	if (srids->count != FRT_MANY_SRIDS)
		merge(srids, only(frt_srid_of(values[attribute])));
	if (tracks_rings(index) && !srids->has_stray_rings)
		srids->has_stray_rings = frt_has_stray_ring(values[attribute]);
}

void
frt_srids_note(const FrtIndex *index, FrtSrids srids)
{
	FrtMeta meta;
	Buffer buffer;

	/* Each new backend comes here once, and nearly always has nothing to add. */
	frt_meta_read(index, &meta);
	if (covers(meta.record.srids, srids))
		return;
	buffer = frt_meta_lock(index, BUFFER_LOCK_EXCLUSIVE, &meta);
	merge(&meta.record.srids, srids);
	frt_meta_write(index, buffer, &meta);
}

void
frt_srids_note_row(FrtIndex *index, const Datum *values, const bool *isnull)
{
	FrtSrids srids = index->noted_srids;

	frt_srids_add_row(&srids, index, values, isnull);
	if (covers(index->noted_srids, srids))
		return;
	frt_srids_note(index, srids);
	index->noted_srids = srids;
	if (index->rel->rd_amcache != NULL)
		((FrtIndex *) index->rel->rd_amcache)->noted_srids = srids;
}

static void
survey_row(Relation rel, ItemPointer tid, Datum *values, bool *isnull, bool alive,
		   void *arg)
{
	Survey *survey = arg;
	MemoryContext outer = MemoryContextSwitchTo(survey->row_context);

	frt_srids_add_row(&survey->srids, survey->index, values, isnull);
	MemoryContextReset(MemoryContextSwitchTo(outer));
	frt_vacuum_delay();
}

/*
 * VACUUM may be in parallel mode, or have an empty search path.  A user's function can
 * fail there, and so stop every VACUUM of the table, or catch the error and return
 * something else than it did for the insert.  So none is called.
 */
static bool
can_survey(const FrtIndex *index, int attribute)
{
	return index->rel->rd_index->indkey.values[attribute] != InvalidAttrNumber ||
		   frt_evaluates_anywhere(index->rel);
}

/*
 * Takes the rows of running transactions as they come, and waits for none.  A dummy
 * description has NULL for each expression and no predicate, and a record that covers
 * more rows than the index has is still true.
 */
static FrtSrids
survey_table(const FrtIndex *index)
{
	Relation heap = table_open(index->rel->rd_index->indrelid, AccessShareLock);
	IndexInfo *info = frt_evaluates_anywhere(index->rel)
						  ? BuildIndexInfo(index->rel)
						  : BuildDummyIndexInfo(index->rel);
	Survey survey = {.index = index,
					 .row_context = AllocSetContextCreate(
						 CurrentMemoryContext, "frtree row", ALLOCSET_SMALL_SIZES)};

	info->ii_ExclusionOps = NULL;
	table_index_build_range_scan(heap, index->rel, info, true, true, false, 0,
								 InvalidBlockNumber, survey_row, &survey, NULL);
	MemoryContextDelete(survey.row_context);
	table_close(heap, AccessShareLock);
	return survey.srids;
}

void
frt_srids_complete(const FrtIndex *index)
{
	int attribute = srid_attribute(index);
	FrtMeta meta;
	FrtSrids srids;
	FullTransactionId next;
	Buffer buffer;

	if (attribute < 0 || (declared_srid(index, attribute) > 0 &&
						  (!tracks_rings(index) || frt_column_lies_in_keys(index))))
		return;
	frt_meta_read(index, &meta);
	if (meta.record.complete_from != FRT_INCOMPLETE ||
		meta.record.srids.count == FRT_MANY_SRIDS)
		return;
	if (!can_survey(index, attribute))
		return;
	srids = survey_table(index);

	/* Whoever deleted a row that the survey took for dead began before this. */
	next = ReadNextFullTransactionId();
	buffer = frt_meta_lock(index, BUFFER_LOCK_EXCLUSIVE, &meta);
	merge(&meta.record.srids, srids);
	meta.record.complete_from = U64FromFullTransactionId(next);
	frt_meta_write(index, buffer, &meta);
}

void
frt_srids_verify(const FrtIndex *index, FrtSrids srids)
{
	FrtMeta meta;

	frt_meta_read(index, &meta);
	if (!covers(meta.record.srids, srids) && is_complete(&meta.record))
		frt_corrupt(
			index, FRT_META_BLOCK,
			"A row has a stray ring or an SRID that the index has not recorded.");
}
