/*
 * tables.c
 *	  Pricing the tables of a query.  See tables.h.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "planner/ancestry.h"
#include "planner/bounds.h"
#include "planner/clauses.h"
#include "planner/join_shares.h"
#include "planner/paths.h"
#include "planner/prices.h"
#include "planner/refine.h"
#include "planner/spellings.h"
#include "planner/tables.h"
#include "planner/tiles.h"

/* With more tables than this, as with partitions, none is worth a thorough estimate. */
#define FEW_TABLES 16

/* A PlannerInfo has no room for an extension's notes, so they are listed here. */
typedef struct Level
{
	dlist_node link;
	const PlannerInfo *root;
	MemoryContextCallback forget; /* as the root's memory goes */
	int nindexed;				  /* its relations with an frtree index */
	int nrelations;				  /* the length of "tables"; 0 until they are priced */
	FrtTable **tables;			  /* by relid */
	List *priced;				  /* RestrictInfos */
} Level;

static dlist_head levels = DLIST_STATIC_INIT(levels);

static Level *
find_level(const PlannerInfo *root)
{
	dlist_iter iterator;

	dlist_foreach(iterator, &levels)
	{
		Level *level = dlist_container(Level, link, iterator.cur);

		if (level->root == root)
			return level;
	}
	return NULL;
}

static void
forget_level(void *level)
{
	dlist_delete(&((Level *) level)->link);
}

void
frt_note_relation(PlannerInfo *root, const RelOptInfo *rel)
{
	bool is_indexed = false;
	Level *level;
	ListCell *cell;

	foreach (cell, rel->indexlist)
		is_indexed |= frt_is_frtree(lfirst(cell));
	if (!is_indexed || !frt_custom_plans)
		return;
	if ((level = find_level(root)) == NULL)
	{
		level = palloc(sizeof(Level));
		*level = (Level){.root = root, .forget = {forget_level, level}};
		MemoryContextRegisterResetCallback(CurrentMemoryContext, &level->forget);
		dlist_push_head(&levels, &level->link);
	}
	level->nindexed++;
}

static bool
serves_any(PlannerInfo *root, IndexOptInfo *index, List *rinfos)
{
	ListCell *cell;

	foreach (cell, rinfos)
	{
		if (frt_match_clause(root, index, lfirst(cell))->clause.kind != FRT_FILTER ||
			frt_match_bound(root, index, lfirst(cell)) != NULL)
			return true;
	}
	return false;
}

/* The server's own scans serve the index's own operator. */
static bool
serves_order(PlannerInfo *root, IndexOptInfo *index)
{
	const FrtMatch *order = frt_match_order(root, index);

	return order != NULL && !order->clause.spelling.is_own_operator;
}

static bool
has_served_clause(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	foreach (cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		if (frt_is_usable(index) &&
			(serves_any(root, index, rel->joininfo) ||
			 serves_any(root, index, rel->baserestrictinfo) ||
			 frt_match_tile(root, index) != NULL || serves_order(root, index)))
			return true;
	}
	return false;
}

static bool
is_plain_table(const PlannerInfo *root, RelOptInfo *rel)
{
	const RangeTblEntry *rte = root->simple_rte_array[rel->relid];
	ListCell *cell;

	/* WHERE CURRENT OF must keep its scan by TID. */
	foreach (cell, rel->baserestrictinfo)
	{
		if (IsA(lfirst_node(RestrictInfo, cell)->clause, CurrentOfExpr))
			return false;
	}

	/*
	 * A table has no rows if it is excluded, or if the server never sized it, as when
	 * its join was removed.  It is not scanned, and estimating its clauses might fail.
	 */
	return !rte->inh && rte->tablesample == NULL && rel->rows > 0;
}

List *
frt_add_box_share(List *box_shares, const RestrictInfo *rinfo, Selectivity share)
{
	FrtBoxShare *box = palloc(sizeof(FrtBoxShare));

	*box = (FrtBoxShare){rinfo, share};
	return lappend(box_shares, box);
}

RestrictInfo *
frt_with_share(const RestrictInfo *rinfo, const RelOptInfo *rel, Selectivity share)
{
	RestrictInfo *copy =
		memcpy(palloc(sizeof(RestrictInfo)), rinfo, sizeof(RestrictInfo));

	/* The server believes the cache only for a clause of the one table. */
	copy->clause_relids = rel->relids;
	frt_set_one_base_relation(copy);
	copy->norm_selec = share;
	return copy;
}

Selectivity
frt_box_share(const FrtTable *table, const RestrictInfo *rinfo)
{
	ListCell *cell;

	foreach (cell, table->box_shares)
	{
		const FrtBoxShare *box = lfirst(cell);

		if (box->rinfo == rinfo)
			return box->share;
	}
	return -1;
}

static void
set_price(Level *level, PlannerInfo *root, RestrictInfo *rinfo, Cost price)
{
	QualCost declared;

	/* This fills the cache, and with it the cost of starting. */
	cost_qual_eval_node(&declared, (Node *) rinfo, root);
	if (rinfo->pseudoconstant || price == declared.per_tuple)
		return;
	rinfo->eval_cost.per_tuple = price;
	level->priced = lappend(level->priced, rinfo);
}

/* The server would take a third of all pairs for a join on a distance. */
static bool
compares_distance(PlannerInfo *root, const RelOptInfo *rel, RestrictInfo *rinfo)
{
	ListCell *cell;

	foreach (cell, is_opclause(rinfo->clause) ? rel->indexlist : NIL)
	{
		if (frt_is_usable(lfirst(cell)) &&
			frt_match_clause(root, lfirst(cell), rinfo)->clause.spelling.question ==
				FRT_ASKS_DISTANCE)
			return true;
	}
	return false;
}

static void
price_join_clause(Level *level, PlannerInfo *root, RelOptInfo *rel, FrtTable *table,
				  int position)
{
	RestrictInfo *rinfo = list_nth(rel->joininfo, position);
	Cost price = frt_true_cost(root, (Node *) rinfo->clause, 1);
	bool is_distance = compares_distance(root, rel, rinfo);
	Selectivity share;

	/* A partition's join clauses are copies of its parent's, in the same order. */
	for (const RelOptInfo *owner = rel;
		 owner != NULL && list_length(owner->joininfo) == list_length(rel->joininfo);
		 owner = frt_parent_of(root, owner))
	{
		RestrictInfo *own = list_nth(owner->joininfo, position);

		set_price(level, root, own, price);
		if (is_distance)
			own->norm_selec = own->outer_selec = FRT_DEFAULT_SPELLING_SELECTIVITY;
	}

	if (level->nindexed <= FEW_TABLES &&
		(share = frt_share_of_join(root, rel, rinfo)) >= 0)
	{
		/* Either table may give an estimate of the join; boxes make both too high. */
		rinfo->norm_selec = rinfo->norm_selec < 0 || is_distance
								? share
								: Min(rinfo->norm_selec, share);
		table->box_shares = frt_add_box_share(table->box_shares, rinfo, share);
	}
	else if (is_distance)
		table->box_shares = frt_add_box_share(table->box_shares, rinfo,
											  FRT_DEFAULT_SPELLING_SELECTIVITY);
}

static void
price_clauses(Level *level, PlannerInfo *root, RelOptInfo *rel, FrtTable *table)
{
	ListCell *cell;

	foreach (cell, rel->baserestrictinfo)
	{
		RestrictInfo *rinfo = lfirst(cell);
		Selectivity in_box = frt_box_share(table, rinfo);
		FrtCost cost = frt_split_cost(root, (Node *) rinfo->clause);
		Cost spared =
			in_box < 0 ? 0
					   : Max(1 - Max(in_box, 1 / Max(rel->tuples, 1)), 0) * cost.in_box;

		table->surcharge += spared;
		set_price(level, root, rinfo, cost.always + cost.in_box - spared);
	}
	cost_qual_eval(&rel->baserestrictcost, rel->baserestrictinfo, root);

	foreach (cell, rel->joininfo)
		price_join_clause(level, root, rel, table, foreach_current_index(cell));
}

/*
 * What set_baserel_size_estimates() did.  A parent has the sum of its children's rows.
 */
static void
count_rows_again(PlannerInfo *root, RelOptInfo *rel)
{
	double before = rel->rows;

	rel->rows =
		clamp_row_est(rel->tuples * clauselist_selectivity(root, rel->baserestrictinfo,
														   0, JOIN_INNER, NULL));
	for (RelOptInfo *parent = frt_parent_of(root, rel); parent != NULL;
		 parent = frt_parent_of(root, parent))
		parent->rows = Max(parent->rows + rel->rows - before, 1);
}

static void
price_level(Level *level, PlannerInfo *root)
{
	level->nrelations = root->simple_rel_array_size;
	level->tables = palloc0(level->nrelations * sizeof(FrtTable *));
	for (int relid = 1; relid < level->nrelations; relid++)
	{
		RelOptInfo *rel = root->simple_rel_array[relid];
		FrtTable *table;
		List *box_shares;

		if (rel == NULL || rel->indexlist == NIL || !is_plain_table(root, rel))
			continue;
		box_shares = frt_refine_clauses(root, rel, level->nindexed <= FEW_TABLES);
		if (box_shares == NIL && !has_served_clause(root, rel))
			continue;
		table = level->tables[relid] = palloc(sizeof(FrtTable));
		*table = (FrtTable){box_shares};
		count_rows_again(root, rel);
		price_clauses(level, root, rel, table);
	}

	/* Until its own paths are made, nothing needs a table's indexes. */
	for (int relid = 1; relid < level->nrelations; relid++)
	{
		RelOptInfo *rel = root->simple_rel_array[relid];

		if (rel == NULL || level->tables[relid] == NULL || rel->pathlist != NIL)
			continue;
		level->tables[relid]->withheld = rel->indexlist;
		rel->indexlist = NIL;
	}
}

FrtTable *
frt_priced_table(PlannerInfo *root, const RelOptInfo *rel)
{
	Level *level = find_level(root);

	if (level == NULL)
		return NULL;
	if (level->nrelations == 0)
		price_level(level, root);
	return (int) rel->relid < level->nrelations ? level->tables[rel->relid] : NULL;
}

void
frt_restore_declared_costs(PlannerInfo *root)
{
	const Level *level = find_level(root);
	ListCell *cell;

	if (level == NULL)
		return;
	foreach (cell, level->priced)
		lfirst_node(RestrictInfo, cell)->eval_cost.startup = -1;

	/* Each table has had its turn, and so has its indexes back. */
	for (int relid = 1; relid < level->nrelations; relid++)
		Assert(level->tables[relid] == NULL || level->tables[relid]->withheld == NIL);
}
