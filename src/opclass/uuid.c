/*
 * uuid.c
 *	  The exact class for a further column of uuid: an axis for each half.
 *
 * A hash would be smaller (see hashed.c), but one lossy column makes the executor
 * evaluate all of a scan's conditions again for each row, and fetch every row that
 * it counts.  Where a group's entries share a uuid, its 16 bytes are stored once.
 */
#include "postgres.h"

#include "opclass/scalar.h"
#include "port/pg_bswap.h"
#include "utils/uuid.h"

/* Each half is read as a big-endian number, so that serial uuids lie close together. */
static uint16
uuid_key(const FrtIndex *index, int attribute, Datum value, int64 *lanes)
{
	uint64 halves[2];

	memcpy(halves, DatumGetUUIDP(value)->data, UUID_LEN);
	lanes[0] = (int64) pg_ntoh64(halves[0]);
	lanes[1] = (int64) pg_ntoh64(halves[1]);
	return FRT_NORMAL(0);
}

static Datum
uuid_value(Oid type, const int64 *lanes, void *space)
{
	uint64 halves[2] = {pg_hton64((uint64) lanes[0]), pg_hton64((uint64) lanes[1])};

	return PointerGetDatum(memcpy(space, halves, UUID_LEN));
}

/* What is unequal lies all around the argument, so that is left to the operator. */
static void
uuid_constrain(const FrtCondition *condition)
{
	int axis = condition->index->attributes[condition->attribute].axis;
	int64 halves[2];

	if (condition->strategy != BTEqualStrategyNumber)
	{
		frt_limit_column(condition, FRT_NORMAL(0), FRT_FULL_RANGE, FRT_FULL_RANGE,
						 true);
		return;
	}
	uuid_key(condition->index, condition->attribute, condition->argument, halves);
	frt_limit_column(condition, FRT_NORMAL(0), (FrtRange){halves[0], halves[0]},
					 FRT_FULL_RANGE, false);
	frt_term_limit(condition->term, axis + 1, (FrtRange){halves[1], halves[1]},
				   FRT_FULL_RANGE);
}

FRT_DEFINE_CLASS(frtree_uuid_class, .naxes = 2, .make_key = uuid_key,
				 .make_value = uuid_value, .constrain = uuid_constrain,
				 .strategies = FRT_STRATEGY(BTEqualStrategyNumber) |
							   FRT_STRATEGY(FRT_NOT_EQUAL));
