/*
 * keys.c
 *	  Translating scan keys into a query, once for each search.
 */
#include "postgres.h"

#include "scan/scan.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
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
add_choice(FrtScan *scan, ScanKey key)
{
	FrtQuery *query = &scan->query;
	ArrayType *array = DatumGetArrayTypeP(key->sk_argument);
	FrtChoice *choice;
	Datum *elements;
	bool *nulls;
	int count;
	int16 length;
	bool by_value;
	char alignment;

	get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &by_value, &alignment);
	deconstruct_array(array, ARR_ELEMTYPE(array), length, by_value, alignment,
					  &elements, &nulls, &count);
	if (query->nchoices == 0)
		query->choices = palloc(scan->desc->numberOfKeys * sizeof(FrtChoice));
	choice = &query->choices[query->nchoices++];
	*choice =
		(FrtChoice){0, MemoryContextAllocHuge(scan->context, count * sizeof(FrtTerm))};

	for (int i = 0; i < count; i++)
	{
		FrtCondition condition =
			frt_scan_condition(scan, key, &choice->terms[choice->nterms]);

		if (nulls[i])
			continue;
		condition.argument = elements[i];
		frt_term_init(condition.term);
		scan->index.attributes[condition.attribute].class->constrain(&condition);
		query->term.recheck |= condition.term->recheck;
		choice->nterms++;
	}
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
		else if (key->sk_flags & SK_SEARCHNOTNULL)
			frt_term_allow(term, column, (uint16) ~FRT_NULL(column));
		else if (key->sk_flags & SK_ISNULL)
			frt_term_allow(term, column, 0);
		else if (key->sk_flags & SK_SEARCHARRAY)
			add_choice(scan, key);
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
