/*
 * postgis.h
 *	  Letting PostGIS's functions use frtree indexes.
 */
#ifndef FRT_POSTGIS_H
#define FRT_POSTGIS_H

extern void frt_install_planner_hook(void);

#endif
