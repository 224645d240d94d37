/* The edits that the memory marks make: to the cue of the first start, and to the pictures of the
 * first model. A picture stays in the document until it is discarded, stored or not. */
#pragma once

#include "plot/memory/tile.h"

/* Whether the first model has pictures, and not random patterns. */
bool sx_pictures_exist(const SxValue *document);
const SxValue *sx_pictures_get(const SxValue *document, const char *name);

/* Adds a picture to those that the network stores, or takes it out. */
void sx_pictures_set_stored(SxValue **document, const char *name, bool stored);

/* Removes a picture for good. */
void sx_pictures_discard(SxValue **document, const char *name);

/* The picture that the pad is editing, or NULL. */
const char *sx_pictures_edited(const SxValue *document);
void sx_pictures_set_edited(SxValue **document, const char *name);

/* Consumes `cue`, a picture or a name. It also replaces the picture being edited, if any. */
void sx_cue_set(SxValue **document, SxValue *cue);
void sx_cue_set_values(SxValue **document, const double *values, SxGrid grid);

/* The cue as drawn, if the document gives it as a picture or names one; otherwise NULL. */
const SxValue *sx_cue_picture(const SxValue *document);

/* Stores the cue under a new name, or says in the gesture's message why it does not. */
void sx_cue_store(SxGesture *gesture, SxGrid grid);
