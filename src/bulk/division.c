/*
 * division.c
 *	  Dividing space by a sample of the entries.
 *
 * Unlike a sort along a curve, this continues the median cuts that are made in
 * memory, so a build that spills makes as good a tree as one that does not.
 */
#include "postgres.h"

#include "bulk/division.h"
#include "bulk/load.h"
#include "common/hashfn.h"

#define SAMPLES_PER_PART 128

typedef struct Cut
{
	int axis;
	int64 centre;
	uint32 ties; /* of 2^16 entries at the centre, how many go to the front */
} Cut;

/* Parts first..end-1 are divided at (first + end) / 2, by the cut of that number. */
struct FrtDivision
{
	const FrtLayout *layout;
	int parts;
	Cut cuts[FLEXIBLE_ARRAY_MEMBER];
};

static void
choose_cuts(FrtDivision *division, const FrtCutter *cutter, FrtItem *items, Size count,
			int first, int end)
{
	int middle = (first + end) / 2;
	Cut *cut = &division->cuts[middle];
	Size ties[2] = {0, 0};
	Size front;

	if (end - first < 2 || count < 2)
		return;
	cut->axis = frt_cut_axis(cutter, items, count);
	front = frt_cut_once(cutter, items, count, cut->axis,
						 (double) (middle - first) / (end - first));
	cut->centre = PG_INT64_MIN;
	for (Size i = 0; i < front; i++)
		cut->centre = Max(cut->centre, items[i].key);
	for (Size i = 0; i < count; i++)
		ties[i >= front] += items[i].key == cut->centre;
	cut->ties = (ties[0] << 16) / Max(ties[0] + ties[1], 1);

	choose_cuts(division, cutter, items, front, first, middle);
	choose_cuts(division, cutter, items + front, count - front, middle, end);
}

FrtDivision *
frt_division_make(const FrtIndex *index, const FrtRun *runs, int nruns, int parts)
{
	const FrtLayout *layout = &index->layout;
	FrtDivision *division = palloc0(offsetof(FrtDivision, cuts) + parts * sizeof(Cut));
	Size wanted = (Size) parts * SAMPLES_PER_PART;
	void *sample = palloc(wanted * frt_entry_size(layout));
	FrtItem *items = palloc(wanted * sizeof(FrtItem));
	Size count = 0;
	int64 total = 0;
	int64 step;
	FrtCutter cutter;

	for (int r = 0; r < nruns; r++)
		total += runs[r].count;
	step = total / (int64) wanted + 1;
	for (int r = 0; r < nruns; r++)
	{
		/* One entry from each stretch, lest a period in the data mislead. */
		for (int64 start = 0; start + step <= runs[r].count; start += step)
		{
			frt_run_sample(&runs[r], layout, start + murmurhash32(count) % step,
						   frt_entry_at(layout, sample, count));
			count++;
		}
	}

	division->layout = layout;
	division->parts = parts;
	cutter = frt_cutter_for(index, sample, items, count);
	choose_cuts(division, &cutter, items, count, 0, parts);
	pfree(items);
	pfree(sample);
	return division;
}

int
frt_division_part(const FrtDivision *division, const FrtEntry *entry)
{
	int first = 0;
	int end = division->parts;

	while (end - first > 1)
	{
		int middle = (first + end) / 2;
		const Cut *cut = &division->cuts[middle];
		int64 centre = frt_entry_centre(&division->layout->axes[cut->axis], entry);
		bool in_front = centre < cut->centre;

		if (unlikely(centre == cut->centre))
			in_front =
				hash_bytes_extended((const unsigned char *) entry, sizeof(FrtEntry),
									(uint64) cut->ties << 16 | middle) %
					65536 <
				cut->ties;
		end = in_front ? middle : end;
		first = in_front ? first : middle;
	}
	return first;
}
