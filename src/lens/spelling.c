/*
 * spelling.c
 *	  From the wrappers of a column to a lens.  See spelling.h.
 */
#include "lens/spelling.h"

static const struct
{
	int32 from;
	int32 to;
	FrtMapping mapping;
} transforms[] = {
	{FRT_LONLAT_SRID, FRT_MERCATOR_SRID, FRT_TO_MERCATOR},
	{FRT_MERCATOR_SRID, FRT_LONLAT_SRID, FRT_FROM_MERCATOR},
};

static bool
append_transform(FrtLens *lens, int32 from, int32 to)
{
	for (Size i = 0; i < lengthof(transforms); i++)
	{
		if (transforms[i].from == from && transforms[i].to == to)
		{
			frt_lens_append(lens, transforms[i].mapping);
			return true;
		}
	}
	return from == to;
}

/* A geography that is cast to geometry and straight back is what it was. */
static void
append_cast_to_geography(FrtLens *lens)
{
	if (lens->nmappings > 0 && lens->mappings[lens->nmappings - 1] == FRT_FROM_GLOBE)
		lens->nmappings--;
	else
		frt_lens_append(lens, FRT_TO_GLOBE);
}

bool
frt_lens_of_spelling(const FrtSpelling *spelling, int32 *srid, FrtLens *lens)
{
	*lens = (FrtLens){0};
	if (spelling->follows_srid && *srid == FRT_ANY_SRID)
		return false;
	for (int i = 0; i < spelling->nwrappers; i++)
	{
		FrtWrapper wrapper = spelling->wrappers[i];

		if (wrapper.kind == FRT_AS_GEOGRAPHY)
			append_cast_to_geography(lens);
		else if (wrapper.kind == FRT_AS_GEOMETRY)
			frt_lens_append(lens, FRT_FROM_GLOBE);
		else if (wrapper.kind == FRT_TRANSFORM &&
				 !append_transform(lens, *srid, wrapper.srid))
			return false;
		*srid = frt_wrapped_srid(wrapper, *srid);
	}
	if (spelling->surface == FRT_ON_GIVEN_SPHEROID)
		frt_lens_append(lens, FRT_READ_AS_GLOBE);
	else if (spelling->surface != FRT_ON_PLANE && spelling->question == FRT_ASKS_BOXES)
		frt_lens_append(lens, FRT_TO_STORED_BOX);
	return true;
}
