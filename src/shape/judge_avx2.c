/*
 * judge_avx2.c
 *	  The judge for x86-64 processors with AVX2, chosen at run time.
 */
#include "shape/forms.h"

#ifdef FRT_HAS_AVX2_JUDGE
#define VECTOR_AVX2
#define JUDGE frt_avx2_judge
#include "shape/judge_template.h"
#endif
