/*
 * standby.h
 *	  Which readers must expect what a standby's readers must.
 *
 * A primary that has no feedback marks entries dead and reuses nodes without
 * regard to a standby's snapshots, and generic WAL raises no recovery conflict.
 * Such a snapshot stays exposed to that after a promotion, also in transactions
 * that begin later: a parallel worker's, or one that imports it.  So the snapshot
 * decides, and not the time at which the transaction began.
 */
#ifndef FRT_STANDBY_H
#define FRT_STANDBY_H

#include "access/xlog.h"
#include "utils/snapmgr.h"

/* Only MVCC snapshots record when they were taken; the others are of the moment. */
static inline bool
frt_is_standby_snapshot(Snapshot snapshot)
{
	return snapshot->takenDuringRecovery || RecoveryInProgress();
}

/* The same for the statement that is running. */
static inline bool
frt_is_standby_statement(void)
{
	return ActiveSnapshotSet() ? frt_is_standby_snapshot(GetActiveSnapshot())
							   : RecoveryInProgress();
}

#endif
