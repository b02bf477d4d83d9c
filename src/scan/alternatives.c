/*
 * alternatives.c
 *	  Conditions under OR.  See alternatives.h.
 */
#include "postgres.h"

#include "scan/alternatives.h"

uint64
frt_boxes_within(const FrtQuery *query, const FrtDirectory *directory,
				 uint64 candidates)
{
	const FrtTerm *term = &query->term;
	uint64 inside = 0;
	int a;
	int i;

	for_each_bit (i, query->nchoices == 0 ? candidates : 0)
	{
		bool passes = (directory->kinds[i] & (~term->kinds | term->recheck)) == 0;

		for_each_bit (a, term->axes)
			passes &= frt_box_passes(frt_term_ends(term, a),
									 frt_directory_range(directory, a, i));
		inside |= (uint64) passes << i;
	}
	return inside;
}

static FrtVerdicts
both(FrtVerdicts a, FrtVerdicts b)
{
	uint64 in = a.in & b.in;

	return (FrtVerdicts){in, (a.in | a.unknown) & (b.in | b.unknown) & ~in};
}

/* Add an arm's verdicts, of which "in" counts only among the "certain". */
static void
add_arm(FrtVerdicts *any, const FrtArm *arm, FrtVerdicts verdicts, uint64 certain)
{
	/* An entry is met once: what an earlier arm has taken in is not judged again. */
	Assert(((verdicts.in | verdicts.unknown) & any->in) == 0);
	any->in |= arm->has_filter ? 0 : verdicts.in & certain;
	any->unknown = (any->unknown | verdicts.in | verdicts.unknown) & ~any->in;
}

FrtVerdicts
frt_sift_directory(const FrtSieve *sieve, const FrtLayout *layout,
				   const FrtDirectory *directory, uint32 candidates)
{
	FrtVerdicts all = {candidates, 0};

	if (sieve->ntests > 0)
		all = frt_sieve_directory(sieve, layout, directory, candidates);
	for (int o = 0; o < sieve->nors; o++)
	{
		FrtVerdicts any = {0};

		for (int a = 0; a < sieve->ors[o].narms; a++)
		{
			const FrtArm *arm = &sieve->ors[o].arms[a];
			uint32 matches = frt_query_directory(&arm->query, directory) &
							 (all.in | all.unknown) & ~any.in;

			if (matches != 0)
				add_arm(&any, arm,
						frt_sift_directory(&arm->sieve, layout, directory, matches),
						frt_boxes_within(&arm->query, directory, matches));
		}
		all = both(all, any);
	}
	return all;
}

/* Those of the current group's matches whose keys say all that the query asks. */
static uint64
needing_no_recheck(const FrtQuery *query, const FrtReader *reader, uint64 matches)
{
	uint64 certain = 0;
	int i;

	if (reader->entries == NULL)
		return reader->group.kinds & query->term.recheck ? 0 : matches;

	/* Each entry of an open page has kinds of its own. */
	for_each_bit (i, matches)
	{
		const FrtEntry *entry = frt_reader_open_entry(reader, i);

		certain |= (uint64) ((entry->kinds & query->term.recheck) == 0) << i;
	}
	return certain;
}

FrtVerdicts
frt_sift_group(const FrtSieve *sieve, const FrtReader *reader, uint64 candidates)
{
	FrtVerdicts all = {candidates, 0};

	if (sieve->ntests > 0)
		all = frt_sieve_group(sieve, reader, candidates);
	for (int o = 0; o < sieve->nors; o++)
	{
		FrtVerdicts any = {0};

		for (int a = 0; a < sieve->ors[o].narms; a++)
		{
			FrtArm *arm = &sieve->ors[o].arms[a];
			uint64 matches = frt_reader_match(reader, &arm->query) &
							 (all.in | all.unknown) & ~any.in;

			if (matches != 0)
				add_arm(&any, arm, frt_sift_group(&arm->sieve, reader, matches),
						needing_no_recheck(&arm->query, reader, matches));
		}
		all = both(all, any);
	}
	return all;
}
