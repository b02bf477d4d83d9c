/*
 * order.h
 *	  Brings chains that lie near each other together.
 */
#ifndef FRT_ORDER_H
#define FRT_ORDER_H

#include "shape/forms.h"

/* Takes linear time and no memory.  Overwrites each chain's "tree". */
extern void frt_order_chains(const FrtShapeHost *host, const FrtOutline *outline,
							 FrtChain *chains, uint32 count);

#endif
