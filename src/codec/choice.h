/*
 * choice.h
 *	  "column op ANY (array)": the elements' terms as a tree.
 *
 * A search reads the index once, however long the array, so that it returns no
 * row twice.  Testing each group against each element would cost their product.
 * So the terms are the leaves of a binary tree, in which every inner node has the
 * hull of those below it: a term that holds wherever one of them does.  What
 * fails a hull is not tested below it.
 */
#ifndef FRT_CHOICE_H
#define FRT_CHOICE_H

#include "codec/key.h"

typedef struct FrtEnds
{
	FrtRange low;
	FrtRange high;
} FrtEnds;

/* A term cut down to the axes of one index column, as there may be millions. */
typedef struct FrtOption
{
	uint16 kinds;
	FrtEnds axes[FLEXIBLE_ARRAY_MEMBER];
} FrtOption;

typedef struct FrtChoice
{
	int first_axis;
	int naxes;
	int count;

	/*
	 * Element i is option 2i.  A subtree is a run of elements, whose halves are its
	 * children; its hull is the odd option that lies between those halves.
	 */
	char *options;

	/* One axis, the same kinds throughout, and ranges that rise: as for "= ANY". */
	bool is_list;
} FrtChoice;

typedef struct FrtSubtree
{
	int first;
	int count;
} FrtSubtree;

struct FrtTerm;

/* The bytes of "options" for so many elements. */
extern Size frt_choice_size(int naxes, int count);

/* Start with a count of zero, add each element's term, then finish. */
extern void frt_choice_add(FrtChoice *choice, const struct FrtTerm *term);

/* "poll" is called often, and need not return. */
extern void frt_choice_finish(FrtChoice *choice, void (*poll)(void));

static inline FrtSubtree
frt_left_half(FrtSubtree tree)
{
	return (FrtSubtree){tree.first, tree.count / 2};
}

static inline FrtSubtree
frt_right_half(FrtSubtree tree)
{
	return (FrtSubtree){tree.first + tree.count / 2, tree.count - tree.count / 2};
}

static inline Size
frt_option_size(int naxes)
{
	return offsetof(FrtOption, axes) + naxes * sizeof(FrtEnds);
}

/* The hull of a subtree, which for a single element is its own term. */
static inline FrtOption *
frt_choice_hull(const FrtChoice *choice, FrtSubtree tree)
{
	Size i = (Size) 2 * frt_right_half(tree).first - (tree.count > 1);

	return (FrtOption *) (choice->options + i * frt_option_size(choice->naxes));
}

static inline FrtOption *
frt_choice_element(const FrtChoice *choice, int i)
{
	return frt_choice_hull(choice, (FrtSubtree){i, 1});
}

#endif
