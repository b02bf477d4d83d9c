/*
 * keys.c
 *	  Translating scan keys into a query, once for each search.
 */
#include "postgres.h"

#include "miscadmin.h"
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

void
frt_query_add_array(FrtQuery *query, FrtCondition condition)
{
	const FrtAttribute *attribute = &condition.index->attributes[condition.attribute];
	const FrtClass *class = attribute->class;
	ArrayType *array = DatumGetArrayTypeP(condition.argument);
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	int count = ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
	FrtChoice *choice = &query->choices[query->nchoices++];
	FrtTerm term;
	bool is_null;

	*choice = (FrtChoice){attribute->axis, class->naxes, 0,
						  MemoryContextAllocHuge(CurrentMemoryContext,
												 frt_choice_size(class->naxes, count))};
	condition.term = &term;
	while (array_iterate(iterator, &condition.argument, &is_null))
	{
		CHECK_FOR_INTERRUPTS();
		if (is_null)
			continue;
		frt_term_init(&term);
		class->constrain(&condition);
		query->term.recheck |= term.recheck;
		frt_choice_add(choice, &term);
	}
	array_free_iterator(iterator);
	frt_choice_finish(choice, check_for_interrupts);
}

static void
add_reaches(FrtScan *scan, List *reaches)
{
	FrtDistance distance;
	ListCell *cell;

	foreach (cell, reaches)
		frt_term_within_reach(&scan->index, scan->desc->xs_snapshot, lfirst(cell),
							  &distance, &scan->query.term);
}

void
frt_scan_translate(FrtScan *scan)
{
	FrtTerm *term = &scan->query.term;

	scan->query.nchoices = 0;
	frt_term_init(term);
	for (int i = 0; i < scan->desc->numberOfKeys; i++)
	{
		ScanKey key = &scan->desc->keyData[i];
		const FrtAttribute *attribute = &scan->index.attributes[key->sk_attno - 1];
		int column = attribute->column;

		if (key->sk_flags & SK_SEARCHNULL)
			frt_term_allow(term, column, FRT_NULL(column));
		else if (key->sk_flags & FRT_SK_WITHIN)
			add_reaches(scan, (List *) DatumGetPointer(key->sk_argument));
		else if (key->sk_flags & SK_SEARCHNOTNULL)
			frt_term_allow(term, column, (uint16) ~FRT_NULL(column));
		else if (key->sk_flags & SK_ISNULL)
			frt_term_allow(term, column, 0);
		else if (key->sk_flags & SK_SEARCHARRAY)
		{
			if (scan->query.nchoices == 0)
				scan->query.choices =
					palloc(scan->desc->numberOfKeys * sizeof(FrtChoice));
			frt_query_add_array(&scan->query, frt_scan_condition(scan, key, NULL));
		}
		else
		{
			FrtCondition condition = frt_scan_condition(scan, key, term);

			attribute->class->constrain(&condition);
		}
	}

	/* Other snapshots can see a new row under a TID that the scan read earlier. */
	if (scan->desc->numberOfKeys > 0 && !IsMVCCSnapshot(scan->desc->xs_snapshot))
		term->recheck = PG_UINT16_MAX;
}
