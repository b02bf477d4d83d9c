/*
 * extent.c
 *	  frtree_extent(): the box around the rows of an index.
 *
 * The root's bounds would cover every row, but a node's bounds have headroom for
 * future inserts, which can be many times the data's own size.  Only packed pages
 * have tight bounds.  So this descends to them, wherever a node reaches beyond what
 * has been found so far: mostly along the rim of the data.
 *
 * Those bounds also cover rows that the caller may not see.  Where that matters, the
 * entries that would widen the box are copied out, and each counts only if the table
 * shows its row.
 */
#include "postgres.h"

#include "catalog/index.h"
#include "catalog/pg_inherits.h"
#include "inspect/extent.h"
#include "miscadmin.h"
#include "opclass/class.h"
#include "pages/reader.h"
#include "tree/walk.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

/* An entry that widens the box if its row is visible. */
typedef struct Candidate
{
	ItemPointerData tid;
	FrtRange axes[2];
} Candidate;

typedef struct Survey
{
	FrtIndex index;
	Relation heap;
	BlockNumber heap_blocks;
	bool visible_only;
	List *candidates; /* of the node at hand */
	uint64 visits;
	FrtRange x;
	FrtRange y;
} Survey;

static bool
would_widen(const Survey *survey, const FrtRange *axes)
{
	return axes[0].min < survey->x.min || axes[0].max > survey->x.max ||
		   axes[1].min < survey->y.min || axes[1].max > survey->y.max;
}

static void
widen(Survey *survey, const FrtRange *axes)
{
	frt_range_merge(&survey->x, axes[0]);
	frt_range_merge(&survey->y, axes[1]);
}

static void
survey_entry(Survey *survey, const FrtEntry *entry)
{
	FrtBounds bounds;

	frt_bounds_of_entry(&survey->index.layout, &bounds, entry);
	if (!survey->visible_only)
		widen(survey, bounds.axes);
	else if (would_widen(survey, bounds.axes))
	{
		Candidate *candidate = palloc(sizeof(Candidate));

		ItemPointerSet(&candidate->tid, entry->block, entry->offset);
		memcpy(candidate->axes, bounds.axes, sizeof(candidate->axes));
		survey->candidates = lappend(survey->candidates, candidate);
	}
}

/* This reads the table, so no page of the index may be locked. */
static void
settle_candidates(Survey *survey)
{
	ListCell *cell;

	foreach (cell, survey->candidates)
	{
		const Candidate *candidate = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (would_widen(survey, candidate->axes) &&
			frt_sees_row(&survey->index, survey->heap, candidate->tid,
						 &survey->heap_blocks))
			widen(survey, candidate->axes);
	}
	list_free_deep(survey->candidates);
	survey->candidates = NIL;
}

static void
survey_page(Survey *survey, const FrtChild *child)
{
	FrtGroupBuffer *group;
	FrtReader reader;

	/*
	 * An open page has no bounds of its own, and a leaf's include its deleted entries.
	 */
	if (!survey->visible_only && child->head.role != FRT_OPEN_PAGE &&
		!(child->head.marks & (1 << FRT_DELETED)))
	{
		widen(survey, child->bounds.axes);
		return;
	}
	group = palloc(sizeof(FrtGroupBuffer));
	frt_reader_lock(&reader, &survey->index, child);
	for (int g = 0; g < reader.ngroups; g++)
	{
		uint64 slots =
			frt_reader_seek(&reader, g, NULL) & ~frt_child_marks(child, FRT_DELETED, g);
		int count = frt_reader_decode_keys(&reader, slots, group);

		for (int i = 0; i < count; i++)
			survey_entry(survey, frt_entry_at(&survey->index.layout, group, i));
	}
	UnlockReleaseBuffer(reader.buffer);
	pfree(group);
}

/*
 * Survey a node and the siblings that it has gained since its parent was read.  A
 * child may be passed over on the bounds read earlier: they cover every row that was
 * under it then, wherever a split has moved the row since.
 */
static void
survey_node(Survey *survey, FrtVisit visit)
{
	const FrtIndex *index = &survey->index;

	for (bool has_sibling = true; has_sibling;)
	{
		FrtNode *node;
		FrtNode *copy;
		FrtVisit sibling = {0};

		CHECK_FOR_INTERRUPTS();
		frt_visit_count(index, &visit, &survey->visits);
		node = frt_node_lock(index, visit.pointer, visit.level, BUFFER_LOCK_SHARE);
		if (node == NULL)
			frt_visit_lost(index, &visit);
		has_sibling = frt_visit_sibling(&visit, node->head.right, node->head.last_split,
										&sibling);
		visit = sibling;

		/* Pages are read under their node's lock, and nodes under no other. */
		if (node->head.level == 1)
		{
			for (int i = 0; i < node->head.nchildren; i++)
			{
				if (would_widen(survey, node->children[i].bounds.axes))
					survey_page(survey, &node->children[i]);
			}
			frt_node_release(node);
			settle_candidates(survey);
			continue;
		}
		copy = memcpy(palloc(sizeof(FrtNode)), node, sizeof(FrtNode));
		frt_node_release(node);
		for (int i = 0; i < copy->head.nchildren; i++)
		{
			if (would_widen(survey, copy->children[i].bounds.axes))
				survey_node(survey,
							(FrtVisit){copy->children[i].head.pointer,
									   copy->head.child_splits, copy->head.level - 1});
		}
		pfree(copy);
	}
}

static void
survey_index(Survey *survey, Oid oid, FrtAccess access)
{
	FrtIndex *index = &survey->index;

	survey->heap = frt_open_for(oid, access, index);
	survey->heap_blocks = 0;
	survey->visible_only = access == FRT_TO_READ_KEYS && !frt_owns_relation(oid);
	for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(index->rel); i++)
	{
		if (index->attributes[i].class->is_globe)
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("index \"%s\" has no extent in degrees",
						   RelationGetRelationName(index->rel)),
					errdetail(
						"The keys of a geography are boxes around the earth's centre."),
					errhint("Use ST_Extent on the column, cast to geometry."));
	}
	survey->visits = 0;
	survey_node(survey, FRT_ROOT_VISIT);
	frt_close(survey->heap, index);
}

bool
frt_find_extent(Oid oid, FrtAccess access, BOX *box)
{
	Survey survey = {.x = FRT_EMPTY_RANGE, .y = FRT_EMPTY_RANGE};
	ListCell *cell;

	if (get_rel_relkind(oid) == RELKIND_PARTITIONED_INDEX)
	{
		/* Locking the tables keeps their indexes from being dropped. */
		find_all_inheritors(IndexGetRelation(oid, false), AccessShareLock, NULL);
		if (!get_index_isvalid(oid))
			ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
					errmsg("index \"%s\" is not valid", get_rel_name(oid)),
					errhint("Attach an index of each partition to it."));
	}
	foreach (cell, find_all_inheritors(oid, NoLock, NULL))
	{
		if (get_rel_relkind(lfirst_oid(cell)) != RELKIND_PARTITIONED_INDEX)
			survey_index(&survey, lfirst_oid(cell), access);
	}
	*box = (BOX){.high = {frt_double(survey.x.max), frt_double(survey.y.max)},
				 .low = {frt_double(survey.x.min), frt_double(survey.y.min)}};
	return survey.x.min <= survey.x.max;
}

PG_FUNCTION_INFO_V1(frtree_extent);

Datum
frtree_extent(PG_FUNCTION_ARGS)
{
	BOX *box = palloc(sizeof(BOX));

	if (!frt_find_extent(PG_GETARG_OID(0), FRT_TO_READ_KEYS, box))
		PG_RETURN_NULL();
	PG_RETURN_BOX_P(box);
}
