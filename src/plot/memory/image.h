/* A picture from an image file. */
#pragma once

#include "base/value.h"

/* Fits the image into a square of `side` cells and parts it into light and dark. Whichever of the
 * two is rarer round its edge is on. */
SxValue *sx_picture_load(GFile *file, size_t side, GError **error);
