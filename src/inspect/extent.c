/*
 * extent.c
 *	  frtree_extent(): the box around the rows of an index.
 *
 * The root's bounds would cover every row, but a node's bounds have headroom for
 * future inserts, which can be many times the data's own size.  Only packed pages
 * have tight bounds.  So this descends to them, wherever a node reaches beyond what
 * has been found so far: mostly along the rim of the data.
 */
#include "postgres.h"

#include "catalog/index.h"
#include "catalog/pg_inherits.h"
#include "inspect/extent.h"
#include "miscadmin.h"
#include "opclass/class.h"
#include "pages/reader.h"
#include "tree/walk.h"
#include "utils/lsyscache.h"

typedef struct Survey
{
	FrtIndex index;
	uint64 visits;
	FrtRange x;
	FrtRange y;
} Survey;

static bool
reaches_beyond(const Survey *survey, const FrtBounds *bounds)
{
	return bounds->axes[0].min < survey->x.min || bounds->axes[0].max > survey->x.max ||
		   bounds->axes[1].min < survey->y.min || bounds->axes[1].max > survey->y.max;
}

/* An open page has no bounds of its own, and a leaf's include its deleted entries. */
static void
survey_page(Survey *survey, const FrtChild *child)
{
	FrtBounds bounds = child->bounds;

	if (child->head.role == FRT_OPEN_PAGE || child->head.marks & (1 << FRT_DELETED))
	{
		FrtGroupBuffer *group = palloc(sizeof(FrtGroupBuffer));
		const FrtLayout *layout = &survey->index.layout;
		FrtReader reader;

		frt_bounds_clear(&bounds);
		frt_reader_lock(&reader, &survey->index, child);
		for (int g = 0; g < reader.ngroups; g++)
		{
			uint64 slots = frt_reader_seek(&reader, g, NULL) &
						   ~frt_child_marks(child, FRT_DELETED, g);
			int count = frt_reader_decode(&reader, slots, true, group);

			for (int i = 0; i < count; i++)
				frt_bounds_add(layout, &bounds, frt_entry_at(layout, group, i));
		}
		UnlockReleaseBuffer(reader.buffer);
		pfree(group);
	}
	frt_range_merge(&survey->x, bounds.axes[0]);
	frt_range_merge(&survey->y, bounds.axes[1]);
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
			for (int i = 0; i < node->head.nchildren && node->head.removed_at == 0; i++)
			{
				if (reaches_beyond(survey, &node->children[i].bounds))
					survey_page(survey, &node->children[i]);
			}
			frt_node_release(node);
			continue;
		}
		copy = memcpy(palloc(sizeof(FrtNode)), node, sizeof(FrtNode));
		frt_node_release(node);
		for (int i = 0; i < copy->head.nchildren; i++)
		{
			if (reaches_beyond(survey, &copy->children[i].bounds))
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
	Relation heap = frt_open_for(oid, access, index);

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
	frt_close(heap, index);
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
