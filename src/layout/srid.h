/*
 * srid.h
 *	  The record of which SRID an index's rows have, and whether their keys cover them.
 *
 * PostGIS refuses to compare values of two SRIDs, and a scan that accepts a row
 * without calling it must not skip that error.  Keys have no SRID, so the meta
 * page says whether the rows have had none, one or several.  It also says whether
 * one has had a stray ring (see rings.h).  Until the index is rebuilt both only
 * move forward, and the rest follows from three rules:
 *
 * 1. An insert notes its SRID before it files its entry, and so before it
 *    commits, in WAL too.  Whoever reads the record after taking a snapshot, on
 *    a primary or a standby, finds there every row that the snapshot sees.
 * 2. What the record has covered once it covers for good.  So a backend keeps
 *    a copy, and goes to the page only for an SRID that the copy lacks.  The
 *    copy is in rd_amcache, which a rebuild, or its rollback, discards.
 * 3. Release 1.0 kept no record, so that of its indexes is incomplete until
 *    VACUUM has read the table.  Writers need not wait for that: a row that the
 *    reading misses because it is new is covered by the first rule.  It also
 *    misses dead rows, which an old snapshot on a standby may still see, so
 *    such a record is withheld from snapshots older than the reading.
 */
#ifndef FRT_SRID_H
#define FRT_SRID_H

#include "pages/index.h"

/* Of a geometry or a geography; 0 if it is unknown.  Fetches just the header. */
extern int32 frt_srid_of(Datum value);

/*
 * Is it certain that the spatial column is NULL or has this SRID, in each row of
 * the index that a snapshot already taken by this backend can see?  False for a
 * class without SRIDs.  May lock the meta page, so hold no other page's lock.
 */
extern bool frt_rows_have_srid(const FrtIndex *index, int32 srid);

/* The same from the column's type modifier alone, which tells nothing of any row. */
extern bool frt_column_has_srid(const FrtIndex *index, int32 srid);

/* The same two for a flat geometry column: is it certain that no row has a stray ring?
 */
extern bool frt_rows_lie_in_keys(const FrtIndex *index);
extern bool frt_column_lies_in_keys(const FrtIndex *index);

/* Add the SRID of a row, if it has one, to a set. */
extern void frt_srids_add_row(FrtSrids *srids, const FrtIndex *index,
							  const Datum *values, const bool *isnull);

/* Make the record cover a set, or a row that is being inserted. */
extern void frt_srids_note(const FrtIndex *index, FrtSrids srids);
extern void frt_srids_note_row(FrtIndex *index, const Datum *values,
							   const bool *isnull);

/* For VACUUM: read the table, if that is needed to complete the record. */
extern void frt_srids_complete(const FrtIndex *index);

/* Raise an error if the record denies a set found among rows that a snapshot saw. */
extern void frt_srids_verify(const FrtIndex *index, FrtSrids srids);

#endif
