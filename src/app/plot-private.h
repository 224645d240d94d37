/* Shared by the plot's two halves: painting, and input. */
#pragma once

#include "app/plot.h"

typedef enum {
    SX_POINTER_AWAY,
    SX_POINTER_MOUSE,
    SX_POINTER_KEYBOARD,
} SxPointer;

struct _SxPlot {
    GtkWidget parent;
    SxWorkspace *workspace;
    char *id, *tool;

    SxScene *scene;
    cairo_surface_t *still; /* the scene's picture */
    SxCanvas *canvas;

    SxPointer pointer;
    SxGesture gesture; /* its x and y are the pointer's */
    double mouse_x, mouse_y;
    bool pressed;
    bool scrubbing; /* the press is on a time axis, and moves the playhead */
    guint held_key; /* one that a mark took, and whose release it is owed */
    double pinch;   /* the scale that a pinch has reached */
};

void sx_plot_init_input(SxPlot *self);
