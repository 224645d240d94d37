/* What the marks of networks share: one frame of a result, and edits of settings. */
#pragma once

#include "plot/mark.h"

/* A layer cut down to the rows of one time. It borrows from the whole layer, and is not copied. */
typedef struct {
    SxLayer layer;
    SxResult result;
    SxColumn *columns;
} SxFrame;

/* Takes the last frame that is not after `t`, or for NaN the last of all. A frame is a stretch of
 * rows with the same value in the column t. False if there are no rows. Start with all zeroes. */
bool sx_frame_open(SxFrame *frame, const SxLayer *layer, double t);
void sx_frame_clear(SxFrame *frame);

/* Whether the result has several frames, so that its picture follows the playhead. */
bool sx_layer_has_frames(const SxLayer *layer);

/* Gives the setting at `path` a value. One that is the name of a parameter stays so, and the
 * parameter changes instead. */
void sx_setting_edit(SxValue **document, const char *path, double value);

/* `value` to the nearest multiple of `step`, a round number, without stray digits. */
double sx_round_to(double value, double step);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SxFrame, sx_frame_clear)
