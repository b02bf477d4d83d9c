/*
 * record.c
 *	  Keeping and consulting the record of an index's SRIDs and boxes.  See record.h.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "access/table.h"
#include "access/transam.h"
#include "catalog/index.h"
#include "layout/expressions.h"
#include "pages/page.h"
#include "record/record.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

/*
 * Looseness is 0 if no row is loose, 1 if none overhangs its key, and above that stands
 * for a power of two that bounds every overhang.  So it seldom has to be written.
 */
#define LOOSE_WITHIN_KEY 1
#define OVERHANG_BIAS 1100

typedef struct Survey
{
	const FrtIndex *index;
	MemoryContext row_context;
	FrtSrids srids;
} Survey;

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
	return covers_srids(outer, inner) && outer.looseness >= inner.looseness &&
		   outer.stays_when_small >= inner.stays_when_small;
}

static void
merge(FrtSrids *srids, FrtSrids more)
{
	if (!covers_srids(*srids, more))
	{
		srids->count = srids->count == FRT_NO_SRID ? more.count : FRT_MANY_SRIDS;
		srids->srid = srids->count == FRT_ONE_SRID ? more.srid : 0;
	}
	srids->stays_when_small |= more.stays_when_small;
	srids->looseness = Max(srids->looseness, more.looseness);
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

static int32
declared_srid(const FrtIndex *index, int attribute)
{
	return frt_modifier_srid(modifier_of(index, attribute));
}

/* A geography's box is on the globe, and no function moves one without renewing it. */
static bool
checks_boxes(const FrtClass *class)
{
	return class->has_srid && !class->is_globe;
}

/* Does a part of the record cover all rows that this backend's snapshots see? */
static bool
is_complete(uint64 complete_from)
{
	FullTransactionId next;
	uint32 age;

	if (complete_from <= FRT_ALWAYS_COMPLETE)
		return complete_from == FRT_ALWAYS_COMPLETE;

	/* No snapshot of ours has an xmin before TransactionXmin; give that its epoch. */
	next = ReadNextFullTransactionId();
	age = XidFromFullTransactionId(next) - TransactionXmin;
	return U64FromFullTransactionId(next) >= complete_from + age;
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
	return covers_srids(only(srid), meta.record.srids) &&
		   is_complete(meta.record.complete_from);
}

int32
frt_only_srid(const FrtIndex *index, bool may_read)
{
	int32 declared = declared_srid(index, srid_attribute(index));
	FrtMeta meta;

	if (declared > 0)
		return declared;
	if (!may_read)
		return -1;
	frt_meta_read(index, &meta);
	return meta.record.srids.count == FRT_ONE_SRID &&
				   is_complete(meta.record.complete_from)
			   ? meta.record.srids.srid
			   : -1;
}

int32
frt_column_modifier(const FrtIndex *index)
{
	return modifier_of(index, srid_attribute(index));
}

/*
 * A point has no stored box unless one is added on purpose, and is loose only if it is
 * moved after that.  So a column of points is trusted while nothing is known against
 * it.
 */
bool
frt_loose_keys_are_known(const FrtIndex *index, bool may_read)
{
	FrtMeta meta;

	if (index->marks_loose_keys)
		return true;
	if (may_read)
	{
		frt_meta_read(index, &meta);
		if (meta.record.srids.looseness > 0 || is_complete(meta.record.checked_from))
			return meta.record.srids.looseness == 0;
	}
	return frt_modifier_is_point(frt_column_modifier(index));
}

bool
frt_rows_vanish_when_small(const FrtIndex *index)
{
	FrtMeta meta;

	frt_meta_read(index, &meta);
	return is_complete(meta.record.checked_from) &&
		   !meta.record.srids.stays_when_small &&
		   (index->marks_loose_keys || meta.record.srids.looseness == 0);
}

double
frt_keys_overhang(const FrtIndex *index)
{
	FrtMeta meta;

	frt_meta_read(index, &meta);
	return meta.record.srids.looseness > LOOSE_WITHIN_KEY
			   ? ldexp(1, meta.record.srids.looseness - OVERHANG_BIAS)
			   : 0;
}

void
frt_measure(const FrtCondition *condition, FrtDistance *distance)
{
	const FrtIndex *index = condition->index;
	const FrtClass *class = index->attributes[condition->attribute].class;
	FrtBoxCheck origin;

	class->measure(condition, distance);
	if (!checks_boxes(class))
		return;
	origin = frt_check_box(condition->argument, class->naxes);
	distance->origin.slack += origin.is_unbounded ? INFINITY : origin.overhang;
	if (index->marks_loose_keys)
		distance->overhang = frt_keys_overhang(index);
	else
		distance->origin.slack += frt_keys_overhang(index);
}

static uint16
looseness_of(const FrtBoxCheck *check)
{
	/* ilogb() of a positive double lies from -1074 to 1023. */
	return check->overhang > 0
			   ? ilogb(Min(check->overhang, DBL_MAX)) + 1 + OVERHANG_BIAS
			   : LOOSE_WITHIN_KEY;
}

/* No distance from a box bounds that from a NaN, so such a row gets no box at all. */
static void
mark_entry(const FrtIndex *index, int attribute, const FrtBoxCheck *check,
		   FrtEntry *entry)
{
	const FrtAxis *axes = &index->layout.axes[index->attributes[attribute].axis];

	if (!check->is_unbounded)
	{
		entry->kinds |= FRT_LOOSE;
		return;
	}
	entry->kinds ^= FRT_NORMAL(0) | FRT_ODD;
	for (int a = 0; a < index->layout.nspatial; a++)
		entry->lanes[axes[a].low] = entry->lanes[axes[a].high] = 0;
}

void
frt_srids_add_row(FrtSrids *srids, const FrtIndex *index, const Datum *values,
				  const bool *isnull, FrtEntry *entry)
{
	int attribute = srid_attribute(index);
	FrtBoxCheck check;

	if (attribute < 0 || isnull[attribute])
		return;
	if (srids->count != FRT_MANY_SRIDS)
		merge(srids, only(frt_srid_of(values[attribute])));
	if (!checks_boxes(index->attributes[attribute].class))
		return;
	check = frt_check_box(values[attribute], index->layout.nspatial);
	if (likely(!check.is_loose))
	{
		srids->stays_when_small |= check.stays_when_small;
		return;
	}
	merge(srids, (FrtSrids){.looseness = looseness_of(&check)});
	if (index->marks_loose_keys && entry != NULL && (entry->kinds & FRT_NORMAL(0)))
		mark_entry(index, attribute, &check, entry);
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
frt_srids_note_row(FrtIndex *index, const Datum *values, const bool *isnull,
				   FrtEntry *entry)
{
	FrtSrids srids = index->noted_srids;

	frt_srids_add_row(&srids, index, values, isnull, entry);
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

	frt_srids_add_row(&survey->srids, survey->index, values, isnull, NULL);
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
	bool lacks_srids;
	bool lacks_boxes;

	if (attribute < 0 || index->marks_loose_keys)
		return;
	frt_meta_read(index, &meta);
	lacks_srids = meta.record.complete_from == FRT_INCOMPLETE &&
				  meta.record.srids.count != FRT_MANY_SRIDS &&
				  declared_srid(index, attribute) <= 0;
	lacks_boxes = meta.record.checked_from == FRT_INCOMPLETE &&
				  checks_boxes(index->attributes[attribute].class);
	if (!lacks_srids && !lacks_boxes)
		return;
	if (!can_survey(index, attribute))
		return;
	srids = survey_table(index);

	/* Whoever deleted a row that the survey took for dead began before this. */
	next = ReadNextFullTransactionId();
	buffer = frt_meta_lock(index, BUFFER_LOCK_EXCLUSIVE, &meta);
	merge(&meta.record.srids, srids);
	if (meta.record.complete_from == FRT_INCOMPLETE)
		meta.record.complete_from = U64FromFullTransactionId(next);
	if (meta.record.checked_from == FRT_INCOMPLETE)
		meta.record.checked_from = U64FromFullTransactionId(next);
	frt_meta_write(index, buffer, &meta);
}

void
frt_srids_verify(const FrtIndex *index, FrtSrids srids)
{
	FrtMeta meta;

	frt_meta_read(index, &meta);
	if (!covers_srids(meta.record.srids, srids) &&
		is_complete(meta.record.complete_from))
		frt_corrupt(index, FRT_META_BLOCK,
					"A row has an SRID that the index has not recorded.");
	if (srids.looseness > meta.record.srids.looseness &&
		is_complete(meta.record.checked_from))
		frt_corrupt(index, FRT_META_BLOCK,
					"A row's box is less true than the index has recorded.");
	if (srids.stays_when_small > meta.record.srids.stays_when_small &&
		is_complete(meta.record.checked_from))
		frt_corrupt(index, FRT_META_BLOCK,
					"A row is of a kind of geometry that the index has not recorded.");
}
