/*
 * hashed.c
 *	  Classes that key a further column by a hash: text, and uuid compactly.
 *
 * The key is the top bits of the CRC-32C of the value's bytes.  A standard fixes
 * that function, so no release and no platform can change what a key means.  Equal
 * values have equal keys, and the executor rechecks whatever the key lets through.
 */
#include "postgres.h"

#include "opclass/scalar.h"
#include "port/pg_crc32c.h"
#include "utils/lsyscache.h"
#include "utils/uuid.h"

/*
 * Part of the stored format.  A group of one value spends no bits on it, but a group
 * of several spends nearly this many on each entry.  With 24, a search for one of a
 * million values meets another value's rows one time in 17.
 */
#define HASH_BITS 24

static int64
hash_ordinal(const void *bytes, Size length)
{
	pg_crc32c crc;

	INIT_CRC32C(crc);
	COMP_CRC32C(crc, bytes, length);
	FIN_CRC32C(crc);
	return crc >> (32 - HASH_BITS);
}

static uint16
uuid_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	lanes[0] = hash_ordinal(DatumGetUUIDP(value)->data, UUID_LEN);
	return FRT_NORMAL(0);
}

/*
 * Under a deterministic collation, strings are equal only if their bytes are.  Under
 * any other, only ICU's sort key would tell, and that changes with ICU's version.
 * So there all strings share one key, and the other columns narrow the search.
 */
static uint16
text_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	lanes[0] = 0;
	if (get_collation_isdeterministic(index->rel->rd_indcollation[attribute]))
	{
		text *string = DatumGetTextPP(value);

		lanes[0] = hash_ordinal(VARDATA_ANY(string), VARSIZE_ANY_EXHDR(string));
	}
	return FRT_NORMAL(0);
}

/* An unequal value may have any key, even the argument's. */
static void
hashed_constrain(const FrtCondition *condition)
{
	const FrtIndex *index = condition->index;
	FrtRange keys = FRT_FULL_RANGE;

	if (condition->strategy == BTEqualStrategyNumber)
	{
		index->attributes[condition->attribute].class->make_key(
			index, condition->attribute, condition->argument, &keys.min);
		keys.max = keys.min;
	}
	frt_limit_column(condition, FRT_NORMAL(0), keys, FRT_FULL_RANGE, true);
}

#define HASHED                                                                         \
	.naxes = 1, .constrain = hashed_constrain,                                         \
	.strategies = FRT_STRATEGY(BTEqualStrategyNumber) | FRT_STRATEGY(FRT_NOT_EQUAL)

FRT_DEFINE_CLASS(frtree_uuid_compact_class, HASHED, .make_key = uuid_key);
FRT_DEFINE_CLASS(frtree_text_class, HASHED, .make_key = text_key);
