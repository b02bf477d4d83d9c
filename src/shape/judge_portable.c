/*
 * judge_portable.c
 *	  The judge for any processor.
 */
#define JUDGE frt_portable_judge
#include "shape/judge_template.h"
