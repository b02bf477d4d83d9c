/*
 * keys.c
 *	  Translating scan keys into a query, once for each search.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "opclass/scalar.h"
#include "scan/bound.h"
#include "scan/keys.h"
#include "scan/scan.h"
#include "utils/array.h"
#include "utils/snapmgr.h"

FrtCondition
frt_scan_condition(FrtScan *scan, ScanKey key, FrtTerm *term)
{
	int attribute = key->sk_attno - 1;

	return (FrtCondition){&scan->index,
						  attribute,
						  key->sk_strategy,
						  &key->sk_func,
						  OidIsValid(key->sk_subtype)
							  ? key->sk_subtype
							  : scan->index.rel->rd_opcintype[attribute],
						  key->sk_argument,
						  term};
}

static void
check_for_interrupts(void)
{
	CHECK_FOR_INTERRUPTS();
}

static FrtChoice *
start_choice(FrtQuery *query, const FrtCondition *condition, int count)
{
	const FrtAttribute *attribute = &condition->index->attributes[condition->attribute];
	int naxes = attribute->class->naxes;
	FrtChoice *choice = &query->choices[query->nchoices++];

	*choice = (FrtChoice){
		attribute->axis, naxes, 0,
		MemoryContextAllocHuge(CurrentMemoryContext, frt_choice_size(naxes, count))};
	return choice;
}

static void
add_option(FrtQuery *query, FrtChoice *choice, FrtCondition condition)
{
	FrtTerm term;

	frt_term_init(&term);
	condition.term = &term;
	condition.index->attributes[condition.attribute].class->constrain(&condition);
	query->term.recheck |= term.recheck;
	frt_choice_add(choice, &term);
}

/* Where keys are exact, "<>" holds for those on either side of the argument's. */
static void
add_either_side(FrtQuery *query, FrtCondition condition)
{
	FrtChoice *choice = start_choice(query, &condition, 2);

	condition.strategy = BTLessStrategyNumber;
	add_option(query, choice, condition);
	condition.strategy = BTGreaterStrategyNumber;
	add_option(query, choice, condition);
	frt_choice_finish(choice, check_for_interrupts);
}

void
frt_query_add_array(FrtQuery *query, FrtCondition condition)
{
	ArrayType *array = DatumGetArrayTypeP(condition.argument);
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	FrtChoice *choice = start_choice(query, &condition,
									 ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)));
	bool is_null;

	while (array_iterate(iterator, &condition.argument, &is_null))
	{
		CHECK_FOR_INTERRUPTS();
		if (!is_null)
			add_option(query, choice, condition);
	}
	array_free_iterator(iterator);
	frt_choice_finish(choice, check_for_interrupts);
}

static void
add_discs(FrtScan *scan, List *discs, FrtTerm *term)
{
	FrtDistance distance;
	ListCell *cell;

	foreach (cell, discs)
		frt_term_within_disc(&scan->index, scan->desc->xs_snapshot, lfirst(cell),
							 &distance, term);
}

void
frt_query_from_keys(FrtScan *scan, ScanKey keys, int nkeys, FrtQuery *query)
{
	FrtTerm *term = &query->term;

	query->layout = &scan->index.layout;
	query->nchoices = 0;
	frt_term_init(term);
	for (ScanKey key = keys; key < keys + nkeys; key++)
	{
		const FrtAttribute *attribute = &scan->index.attributes[key->sk_attno - 1];
		int column = attribute->column;

		if (key->sk_flags & SK_SEARCHNULL)
			frt_term_allow(term, column, FRT_NULL(column));
		else if (key->sk_flags & FRT_SK_WITHIN)
			add_discs(scan, (List *) DatumGetPointer(key->sk_argument), term);
		else if (key->sk_flags & SK_SEARCHNOTNULL)
			frt_term_allow(term, column, (uint16) ~FRT_NULL(column));
		else if (key->sk_flags & SK_ISNULL)
			frt_term_allow(term, column, 0);
		else if (key->sk_flags & SK_SEARCHARRAY ||
				 (key->sk_strategy == FRT_NOT_EQUAL &&
				  attribute->class->make_value != NULL))
		{
			if (query->nchoices == 0)
				query->choices = palloc(nkeys * sizeof(FrtChoice));
			(key->sk_flags & SK_SEARCHARRAY ? frt_query_add_array : add_either_side)(
				query, frt_scan_condition(scan, key, NULL));
		}
		else
		{
			FrtCondition condition = frt_scan_condition(scan, key, term);

			attribute->class->constrain(&condition);
		}
	}

	/* Other snapshots can see a new row under a TID that the scan read earlier. */
	if (nkeys > 0 && !IsMVCCSnapshot(scan->desc->xs_snapshot))
		term->recheck = PG_UINT16_MAX;
}
