/*
 * plane.h
 *	  What the spatial classes share: box keys, and box operators as ranges.
 */
#ifndef FRT_PLANE_H
#define FRT_PLANE_H

#include "opclass/class.h"
#include "utils/geo_decls.h"

/* Strategies 1 to 12, from << to |&>. */
#define FRT_BOX_STRATEGIES                                                             \
	(FRT_STRATEGY(RTOverAboveStrategyNumber + 1) - FRT_STRATEGY(1))

typedef enum FrtComparison
{
	FRT_EXACTLY,
	FRT_WITHIN_EPSILON /* as FPle() and its kin compare */
} FrtComparison;

extern bool frt_box_is_finite(const BOX *box);
extern BOX frt_box_padded(BOX box, double padding);

/* Covers the circle, and whatever rounding its operators add. */
extern BOX frt_circle_box(const CIRCLE *circle);

extern uint16 frt_exact_key(const BOX *box, int64 *lanes);
extern uint16 frt_outward_key(const BOX *box, int64 *lanes);

/*
 * Constrain keys to those whose box may stand in a relation to another.  If keys
 * only cover their boxes, matches are rechecked.  Odd keys always are.
 */
extern void frt_relate_to_box(FrtTerm *term, StrategyNumber relation, const BOX *box,
							  FrtComparison comparison, bool keys_are_exact);

/*
 * Constrain one axis of exact keys, with no tolerance.  Relations are named as for x.
 */
extern void frt_relate_to_interval(FrtTerm *term, int axis, StrategyNumber relation,
								   double start, double end);

/* For an argument that no box describes: return every row, to be rechecked. */
extern void frt_recheck_all(FrtTerm *term);

/* A box that is not finite is no guide: all gaps to it are zero. */
extern void frt_measure_from(FrtDistance *distance, const BOX *box, double slack,
							 double slack_per_size);

#endif
