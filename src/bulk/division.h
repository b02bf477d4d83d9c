/*
 * division.h
 *	  Cuts that divide space into parts with about equally many entries.
 */
#ifndef FRT_DIVISION_H
#define FRT_DIVISION_H

#include "bulk/run.h"
#include "pages/index.h"

typedef struct FrtDivision FrtDivision;

/* The same runs always give the same division. */
extern FrtDivision *frt_division_make(const FrtIndex *index, const FrtRun *runs,
									  int nruns, int parts);
extern int frt_division_part(const FrtDivision *division, const FrtEntry *entry);

#endif
