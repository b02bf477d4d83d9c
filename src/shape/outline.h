/*
 * outline.h
 *	  Prepares a shape in the general form.
 */
#ifndef FRT_OUTLINE_H
#define FRT_OUTLINE_H

#include "shape/survey.h"

/* Sets the form, the bytes and the outline.  NULL if there is no room. */
extern FrtShape *frt_make_outline(const FrtSurvey *survey);

#endif
