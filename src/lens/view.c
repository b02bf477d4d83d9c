/*
 * view.c
 *	  Judging boxes of keys through a lens.  See view.h.
 */
#include "lens/view.h"

#include <math.h>

static inline bool
is_clear_of(const FrtCuboid *box, const FrtCuboid *window, int naxes)
{
	bool is_clear = false;

	for (int a = 0; a < naxes; a++)
		is_clear |= (box->low[a] > window->high[a]) | (box->high[a] < window->low[a]);
	return is_clear;
}

static inline bool
lies_in(const FrtCuboid *box, const FrtCuboid *core)
{
	bool is_in = true;

	for (int a = 0; a < 3; a++)
		is_in &= (box->low[a] >= core->low[a]) & (box->high[a] <= core->high[a]);
	return is_in;
}

/* Overwrites the boxes with their images in the shape's plane. */
static FrtVerdicts
judge_by_shape(const FrtView *view, FrtBoxes *boxes, uint64 candidates, bool are_close)
{
	FrtRect around = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
	int i;

	for_each_bit (i, candidates)
	{
		FrtCuboid box = frt_cuboid_at(boxes, 3, i);
		FrtRect image = view->plane != NULL ? frt_gnomonic_image(view->plane, &box)
											: (FrtRect){{box.low[0], box.low[1]},
														{box.high[0], box.high[1]}};

		for (int a = 0; a < 2; a++)
		{
			boxes->low[a][i] = image.low[a];
			boxes->high[a][i] = image.high[a];
			around.low[a] = Min(around.low[a], image.low[a]);
			around.high[a] = Max(around.high[a], image.high[a]);
		}
	}
	return are_close ? frt_shape_judge_boxes(view->shape, &around, boxes, candidates)
					 : frt_shape_judge_singly(view->shape, boxes, candidates);
}

FrtVerdicts
frt_view_judge(const FrtView *view, const FrtBoxes *keys, uint64 candidates,
			   bool are_close)
{
	FrtBoxes boxes = {0}; /* the vector code reads beside the candidates */
	uint64 in = 0;
	int i;

	frt_lens_map_boxes(&view->lens, keys, view->key_axes, candidates, &boxes);
	for_each_bit (i, candidates)
	{
		FrtCuboid box = frt_cuboid_at(&boxes, 3, i);

		if (is_clear_of(&box, &view->window, view->window_axes))
			candidates &= ~(UINT64CONST(1) << i);
		else if (view->core != NULL)
			in |= (uint64) lies_in(&box, view->core) << i;
	}
	if (view->ball != NULL)
		return frt_ball_judge(view->ball, &boxes, candidates);
	if (view->shape != NULL && candidates != 0)
		return judge_by_shape(view, &boxes, candidates, are_close);
	return (FrtVerdicts){in, candidates & ~in};
}
