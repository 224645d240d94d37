/* A thread that turns scenes into pictures, for the stage. */
#pragma once

#include "plot/stage.h"

typedef struct SxPainter SxPainter;

/* The painter fills in the picture's surface and draws its scene. */
typedef struct {
    SxPicture picture;
    SxTheme theme;
    double width, height, scale;
    unsigned epoch; /* the stage's */
} SxPainting;

/* `done` is called on the painter's thread, and takes over the painting. */
SxPainter *sx_painter_new(void (*done)(void *data, SxPainting *painting), void *data);

/* Waits for the work that it has been given. */
void sx_painter_free(SxPainter *painter);

/* Takes over the painting. */
void sx_painter_paint(SxPainter *painter, SxPainting *painting);
void sx_painting_free(SxPainting *painting);
