/*
 * load.c
 *	  Cutting entries into nodes and leaves, and nodes into inner nodes.
 */
#include "postgres.h"

#include "bulk/load.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pages/writer.h"
#include "pgstat.h"

/* New nodes leave room to grow. */
#define NODE_FILL(limit) Max((limit) *7 / 8, 2)

typedef struct Level
{
	FrtLoader *parents;
	const FrtLink *links;
	int level;
} Level;

void
frt_loader_init(FrtLoader *loader, const FrtIndex *index)
{
	*loader =
		(FrtLoader){.index = index, .weight = 7 * FRT_WEIGHT_UNIT, .links_room = 64};
	loader->links = palloc(loader->links_room * sizeof(FrtLink));
}

void
frt_loader_link(FrtLoader *loader, const FrtLink *link)
{
	if (loader->nlinks == loader->links_room)
	{
		loader->links_room *= 2;
		loader->links =
			repalloc_huge(loader->links, loader->links_room * sizeof(FrtLink));
	}
	loader->links[loader->nlinks++] = *link;
}

FrtCutter
frt_cutter_for(const FrtIndex *index, const void *entries, FrtItem *items, Size count)
{
	FrtCutter cutter = {.layout = &index->layout, .entries = entries};

	for (Size i = 0; i < count; i++)
		items[i] = (FrtItem){.entry = i, .weight = 1};
	frt_cutter_survey(&cutter, count);
	frt_cutter_measure(&cutter, items, count, index->priorities);
	return cutter;
}

static void
add_child(const FrtIndex *index, FrtNode *node, const FrtChildHead *head,
		  const FrtBounds *bounds)
{
	frt_node_add(node, head->role, head->pointer, bounds)->head = *head;
	frt_bounds_merge(&index->layout, &node->bounds, bounds);
}

static void
add_link(const FrtIndex *index, FrtNode *node, const FrtLink *link)
{
	add_child(index, node,
			  &(FrtChildHead){.pointer = link->pointer, .outsized = link->outsized},
			  &link->bounds);
}

static void
write_node(FrtLoader *loader, FrtNode *node, bool outsized)
{
	FrtLink link;

	frt_node_allocate(loader->index, node);
	frt_node_write(loader->index, node, "page");

	/* A parallel build writes links to a file, padding and all. */
	memset(&link, 0, sizeof(link));
	link.pointer = node->pointer;
	link.bounds = node->bounds;
	link.outsized = outsized;
	frt_loader_link(loader, &link);
	frt_node_release(node);
}

/* Pack about one node's worth, and learn from it what an entry weighs. */
static void
load_node(FrtLoader *loader, FrtLeafWriter *writer, FrtItem *items, Size count,
		  bool outsized)
{
	int limit = frt_node_limit(loader->index, 1);
	FrtCutter *cutter = &writer->packer.cutter;
	const void *all_entries = cutter->entries;
	uint64 weight = 0;
	int nodes;

	/* Side by side, a node's entries stay in the processor's cache. */
	if (count > loader->node_room)
	{
		if (loader->node_entries != NULL)
			pfree(loader->node_entries);
		loader->node_room = 2 * count;
		loader->node_entries =
			palloc(loader->node_room * frt_entry_size(cutter->layout));
	}
	for (Size i = 0; i < count; i++)
	{
		__builtin_prefetch(frt_item_entry(cutter, &items[Min(i + 16, count - 1)]));
		frt_entry_copy(cutter->layout,
					   frt_entry_at(cutter->layout, loader->node_entries, i),
					   frt_item_entry(cutter, &items[i]));
		items[i] = (FrtItem){.entry = i, .weight = loader->weight};
	}
	cutter->entries = loader->node_entries;
	writer->count = 0;
	frt_pack(&writer->packer, items, count);
	cutter->entries = all_entries;
	for (Size i = 0; i < count; i++)
		weight += items[i].weight;

	/* A few entries weigh mostly their leaf's header; but long strings make all few. */
	if (count >= (cutter->layout->string_lanes ? 1 : FRT_LEAF_ENTRIES / 8))
		loader->weight = weight / count;

	nodes = (writer->count + limit - 1) / limit;
	for (int n = 0; n < nodes; n++)
	{
		FrtNode *node = frt_node_new(1);

		for (int i = writer->count * n / nodes; i < writer->count * (n + 1) / nodes;
			 i++)
			add_child(loader->index, node, &writer->written[i].head,
					  &writer->written[i].bounds);
		write_node(loader, node, outsized);
	}
	loader->loaded += (int64) count;
	pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, loader->loaded);
}

static Size
nodes_for(const FrtLoader *loader, Size count)
{
	return 1 + count * loader->weight / FRT_WEIGHT_UNIT / FRT_BODY_CAPACITY /
				   NODE_FILL(frt_node_limit(loader->index, 1));
}

static void
load_region(FrtLoader *loader, FrtLeafWriter *writer, FrtItem *items, Size count,
			bool outsized)
{
	const FrtCutter *cutter = &writer->packer.cutter;
	Size nodes;

	while ((nodes = nodes_for(loader, count)) > 1 && count > 1)
	{
		Size front_nodes = nodes / 2;
		Size front =
			frt_cut_once(cutter, items, count, frt_cut_axis(cutter, items, count),
						 (double) front_nodes / (double) nodes);

		CHECK_FOR_INTERRUPTS();
		if (front_nodes == 1)
			load_node(loader, writer, items, front, outsized);
		else
			load_region(loader, writer, items, front, outsized);
		items += front;
		count -= front;

		/* Keep to the plan, unless entries have turned out much heavier. */
		if (nodes == 2 && nodes_for(loader, count * 7 / 8) == 1)
			break;
	}
	load_node(loader, writer, items, count, outsized);
}

void
frt_load(FrtLoader *loader, const void *entries, FrtItem *items, Size count)
{
	FrtLeafWriter *writer = frt_leaf_writer(loader->index, entries);
	FrtCutter *cutter = &writer->packer.cutter;

	*cutter = frt_cutter_for(loader->index, entries, items, count);
	while (count > 0)
	{
		Size alike =
			nodes_for(loader, count) == 1 ? count : frt_cut_kinds(cutter, items, count);
		Size ordinary =
			frt_cut_outsized(cutter, items, alike, 16 * nodes_for(loader, alike));

		frt_cutter_measure(cutter, items, ordinary, loader->index->priorities);
		load_region(loader, writer, items, ordinary, false);
		if (ordinary < alike)
			load_region(loader, writer, items + ordinary, alike - ordinary, true);
		items += alike;
		count -= alike;
	}
	frt_leaf_writer_free(writer);
}

static void
write_inner_node(void *arg, FrtItem *items, Size count)
{
	const Level *level = arg;
	FrtNode *node = frt_node_new(level->level);
	bool outsized = true;

	for (Size i = 0; i < count; i++)
	{
		add_link(level->parents->index, node, &level->links[items[i].entry]);
		outsized &= level->links[items[i].entry].outsized;
	}
	write_node(level->parents, node, outsized);
}

/* Replace the links by those of their parents, cutting them as entries are cut. */
static void
load_level(FrtLoader *loader, int height)
{
	const FrtIndex *index = loader->index;
	const FrtLayout *layout = &index->layout;
	Size count = loader->nlinks;
	Size fill = NODE_FILL(frt_node_limit(index, height));
	void *corners = palloc_extended(count * frt_entry_size(layout),
									MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
	FrtItem *items = palloc_extended(count * sizeof(FrtItem), MCXT_ALLOC_HUGE);
	Level level = {loader, loader->links, height};
	FrtCutter cutter;

	for (Size i = 0; i < count; i++)
	{
		for (int a = 0; a < layout->naxes; a++)
		{
			FrtRange range = level.links[i].bounds.axes[a];
			int64 *lanes = frt_entry_at(layout, corners, i)->lanes;

			lanes[layout->axes[a].low] = lanes[layout->axes[a].high] =
				range.min / 2 + range.max / 2;
		}
	}
	frt_loader_init(loader, index);
	cutter = frt_cutter_for(index, corners, items, count);
	frt_cut(&cutter, items, count, (count + fill - 1) / fill, write_inner_node, &level);
}

void
frt_load_finish(FrtLoader *loader)
{
	const FrtIndex *index = loader->index;
	FrtNode *root;
	int level = 2;

	if (loader->nlinks == 0)
		write_node(loader, frt_node_new(1), false);
	for (; loader->nlinks > (Size) frt_node_limit(index, level); level++)
		load_level(loader, level);

	root = frt_node_new(level);
	for (Size i = 0; i < loader->nlinks; i++)
		add_link(index, root, &loader->links[i]);
	root->pointer = FRT_ROOT;
	root->buffer = frt_page_lock(index, FRT_ROOT.block, BUFFER_LOCK_EXCLUSIVE);
	frt_node_write(index, root, "switch");
	frt_node_release(root);
}
