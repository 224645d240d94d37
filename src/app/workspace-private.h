/* Shared by the two halves of the workspace: the document, and what is computed from it. */
#pragma once

#include "app/workspace.h"

struct _SxWorkspace {
    GObject parent;

    SxHistory *history;
    SxValue *announced; /* the document as the observers last saw it */
    SxValue *before;    /* during "changed", as they saw it before that */
    bool announcing;
    SxValue *original;
    bool unsaved; /* even the original is in no file */
    GFile *file;
    char *lesson;
    GHashTable *shelf; /* lesson id → the history with which it was left */
    SxPlayhead *playhead;
    SxTheme theme;

    SxStage *stage;
    GPtrArray *shown;     /* ids */
    GHashTable *pictures; /* id → SxPicture */

    SxModel *model;
    double *initial_state;
    GCancellable *modelling; /* while a worker is at it */
    bool model_stale;
    guint model_timer;
};

void sx_workspace_init_results(SxWorkspace *self);
void sx_workspace_finalize_results(SxWorkspace *self);
void sx_workspace_forget_results(SxWorkspace *self);

/* Builds the model again: at once, or when a slider has had time to move further. */
void sx_workspace_refresh_model(SxWorkspace *self, bool at_once);
