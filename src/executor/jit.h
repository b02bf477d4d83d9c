/*
 * jit.h
 *	  Compiling a plan that searches an frtree index only if that can pay.
 *
 * The server starts its JIT compiler by a plan's total cost.  In a spatial query that
 * is mostly the declared cost of PostGIS's functions, which compiling cannot speed up:
 * 4,000 calls of ST_Transform() start it, and 20,000 its optimiser, for ten times as
 * long as the query runs.  So the server's thresholds are applied to the cost of
 * handling the plan's rows instead.  That never asks for more than the server did.
 */
#ifndef FRT_JIT_H
#define FRT_JIT_H

/* Called once, as the library is loaded. */
extern void frt_install_jit_hook(void);

#endif
