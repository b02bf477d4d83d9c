/*
 * oracle.h
 *	  Exact answers about figures, by brute force in integers.
 */
#ifndef ORACLE_H
#define ORACLE_H

#include "figures.h"

/* Is the closed cell within the distance of an edge?  For 0: does one touch it? */
extern bool oracle_near(const Figure *figure, Cell cell, int64 distance);

/* Of a spot on no edge: in or out if every rule says so, and otherwise unknown. */
extern FrtVerdict oracle_region(const Figure *figure, Spot spot);

/* What ST_DWithin would say of the spot if it did not round. */
extern bool oracle_within(const Figure *figure, Spot spot, int64 distance);

/* Are the two within the distance of each other, by any of the rules? */
extern bool oracle_may_reach(const Figure *figure, const Figure *row, int64 distance);

/* Aborts if a shape made of the figure may not give the cell this verdict. */
extern void check_verdict(const Figure *figure, Cell cell, FrtVerdict verdict);

#endif
