/*
 * sieve.h
 *	  Judging nodes, groups and entries by the shapes of a query.
 *
 * The query's ranges find what lies in the box of each shape; the sieve then says
 * what is certainly out, what is certainly in, and what the row must settle.  Bounds
 * describe normal keys alone, so whatever holds another kind is never decided.
 */
#ifndef FRT_SIEVE_H
#define FRT_SIEVE_H

#include "lens/view.h"
#include "pages/reader.h"

/* The shape of one condition.  With no shape, ball or view, it decides nothing. */
typedef struct FrtShapeTest
{
	FrtShape *shape;
	const FrtBall *ball;
	const FrtView *view;
	bool accepts;	   /* is the condition true for a row that is in? */
	bool rejects;	   /* or false? */
	bool accepts_part; /* is it true for one that merely has a point that is in? */

	/* If not NULL, sets "shape".  It is put off until there is enough to judge. */
	void (*prepare)(void *arg);
	void *arg;
} FrtShapeTest;

typedef struct FrtSieve
{
	int ntests;
	FrtShapeTest **tests;
	int nors; /* see alternatives.h */
	struct FrtAlternatives *ors;

	/*
	 * A shape is so large that preparing it takes a while, or has to fetch it.  No
	 * page may be locked meanwhile, as that holds off writers and any cancel.
	 */
	bool is_slow;
} FrtSieve;

/* Of the candidates among a directory's boxes. */
extern FrtVerdicts frt_sieve_directory(const FrtSieve *sieve, const FrtLayout *layout,
									   const FrtDirectory *directory,
									   uint32 candidates);

/* Of the candidates among the entries of the reader's current group. */
extern FrtVerdicts frt_sieve_group(const FrtSieve *sieve, const FrtReader *reader,
								   uint64 candidates);

/* Decode the keys of the same, and return those whose boxes stand for their rows. */
extern uint64 frt_boxes_of_rows(const FrtReader *reader, uint64 candidates,
								FrtBoxes *boxes);

#endif
