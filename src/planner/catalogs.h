/*
 * catalogs.h
 *	  Telling whether what was worked out from the catalogs still holds.
 *
 * A query over hundreds of partitions asks the same questions for each of them.
 */
#ifndef FRT_CATALOGS_H
#define FRT_CATALOGS_H

/*
 * Never 0, and another number after any change to a function, a type or an operator
 * class.  Take it before reading the catalogs, since that may bring news of a change.
 */
extern uint64 frt_catalog_version(void);

#endif
