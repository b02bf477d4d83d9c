/*
 * splitter.h
 *	  Cuts that divide space into parts with about equally many entries.
 */
#ifndef FRT_SPLITTER_H
#define FRT_SPLITTER_H

#include "build/run.h"
#include "storage/index.h"

typedef struct FrtSplitter FrtSplitter;

/* The same runs always give the same splitter. */
extern FrtSplitter *frt_splitter_make(const FrtIndex *index, const FrtRun *runs,
									  int nruns, int parts);
extern int frt_splitter_part(const FrtSplitter *splitter, const FrtEntry *entry);

#endif
