/*
 * record.h
 *	  The record of an index's SRIDs, and of how far its keys can be trusted.
 *
 * PostGIS refuses to compare values of two SRIDs, and a scan that accepts a row
 * without calling it must not skip that error.  Keys have no SRID, so the meta
 * page says whether the rows have had none, one or several.
 *
 * It also says whether a row has been loose (see opclass/postgis_stored.h), and how far
 * any has overhung its key, so that a search by distance can look that much farther.
 * The entry of a loose row is marked FRT_LOOSE, and only that row is left to PostGIS.
 * An index cannot rely on marks if its columns leave no room for the bit, or if it was
 * built before release 1.2.  There one loose row leaves all rows to PostGIS.
 *
 * Until the index is rebuilt the record only moves forward, and the rest follows from
 * three rules:
 *
 * 1. An insert notes its row before it files its entry, and so before it
 *    commits, in WAL too.  Whoever reads the record after taking a snapshot, on
 *    a primary or a standby, finds there every row that the snapshot sees.
 * 2. What the record has covered once it covers for good.  So a backend keeps
 *    a copy, and goes to the page only for what the copy lacks.  The
 *    copy is in rd_amcache, which a rebuild, or its rollback, discards.
 * 3. Release 1.0 kept no record, and 1.1 checked no boxes, so theirs are incomplete
 *    until VACUUM has read the table.  Writers need not wait for that: a row that the
 *    reading misses because it is new is covered by the first rule.  It also
 *    misses dead rows, which an old snapshot on a standby may still see, so
 *    such a record is withheld from snapshots older than the reading.
 */
#ifndef FRT_RECORD_H
#define FRT_RECORD_H

#include "opclass/class.h"
#include "opclass/postgis_stored.h"

/*
 * Is it certain that the spatial column is NULL or has this SRID, in each row of
 * the index that a snapshot already taken by this backend can see?  False for a
 * class without SRIDs.  May lock the meta page, so hold no other page's lock.
 */
extern bool frt_rows_have_srid(const FrtIndex *index, int32 srid);

/* The same from the column's type modifier alone, which tells nothing of any row. */
extern bool frt_column_has_srid(const FrtIndex *index, int32 srid);

/* The SRID for which one of those two holds, or -1.  "may_read" allows the first. */
extern int32 frt_only_srid(const FrtIndex *index, bool may_read);

/* The type modifier of the PostGIS column; negative if it has none. */
extern int32 frt_column_modifier(const FrtIndex *index);

/*
 * Of a flat geometry column: is it certain that each loose row's entry is marked?  The
 * record tells of hidden rows too, so under row security "may_read" must be false.
 */
extern bool frt_loose_keys_are_known(const FrtIndex *index, bool may_read);

/*
 * Of a flat geometry column: is it certain that each row whose entry is not marked is a
 * point, or a line or polygon that ST_AsMVTGeom() drops by the size of its box?  This
 * tells of hidden rows too.
 */
extern bool frt_rows_vanish_when_small(const FrtIndex *index);

/* No row that a snapshot already taken can see is known to overhang its key by more. */
extern double frt_keys_overhang(const FrtIndex *index);

/* The class's measure(), with allowance for a loose origin and for loose rows. */
extern void frt_measure(const FrtCondition *condition, FrtDistance *distance);

/* Add a row to a set.  If it is loose, also mark its entry, unless that is NULL. */
extern void frt_srids_add_row(FrtSrids *srids, const FrtIndex *index,
							  const Datum *values, const bool *isnull, FrtEntry *entry);

/* Make the record cover a set, or a row that is being inserted. */
extern void frt_srids_note(const FrtIndex *index, FrtSrids srids);
extern void frt_srids_note_row(FrtIndex *index, const Datum *values, const bool *isnull,
							   FrtEntry *entry);

/* For VACUUM: read the table, if that is needed to complete the record. */
extern void frt_srids_complete(const FrtIndex *index);

/* Raise an error if the record denies a set found among rows that a snapshot saw. */
extern void frt_srids_verify(const FrtIndex *index, FrtSrids srids);

#endif
