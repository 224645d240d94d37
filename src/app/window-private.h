/* Shared by the window's files: its layout, its actions, its menus, and opening and saving. */
#pragma once

#include "app/lectern.h"
#include "app/recovery.h"
#include "app/window.h"

typedef struct SxOpening SxOpening;

struct _SxWindow {
    AdwApplicationWindow parent;
    SxWorkspace *workspace;
    GSettings *settings;
    SxRecovery *recovery;

    GCancellable *loading, *reloading;
    unsigned n_opened; /* tells work that ends late whether its document is still the open one */
    SxOpening *next;   /* what waits for the open document to be left; NULL to close the window */
    void (*after_saving)(SxWindow *self);
    SxValue *set_aside; /* its keys are the lessons that were left with handiwork in them */
    SxValue *on_disk;   /* what the file held when it was last read or written */
    GFileMonitor *monitor;
    guint reload_timer;
    SxValue *orphan;
    GFile *orphan_file;

    GtkWidget *editor; /* made when it is first wanted */
    GtkCssProvider *paper;
    double magnification; /* of type and lines; above 1 while presenting */
    SxBoard *board;
    SxLectern *lectern;
    GtkWidget *header, *lessons_holder, *side_holder;
    AdwToast *toast;
    AdwToastOverlay *toasts;
    GtkLabel *title, *orphan_label;
    GtkWidget *modified, *lessons, *side, *side_column, *orphan_bar, *empty;
    AdwBin *tabs, *board_holder, *transport, *editor_holder, *lectern_holder;
    GtkMenuButton *add_panel;
    GMenu *templates, *recent, *exports;
};

/* The document's translated title, or its file's name. */
char *sx_window_document_title(SxWindow *self);

/* Shows the editor over the side pane, or hides it. */
void sx_window_show_editor(SxWindow *self, bool shown);

void sx_window_update_theme(SxWindow *self);

/* window-present.c */
void sx_window_init_presenting(SxWindow *self);

/* window-style.c */
void sx_window_init_style(SxWindow *self);

/* window-actions.c */
void sx_window_init_actions(SxWindow *self);

/* window-menus.c */
void sx_window_init_menus(SxWindow *self);

/* window-open.c */
void sx_window_init_opening(SxWindow *self);
void sx_window_dispose_opening(SxWindow *self);
void sx_window_open_file(SxWindow *self, GFile *file);
void sx_window_open_text(SxWindow *self, const char *text);
void sx_window_restore_orphan(SxWindow *self);
void sx_window_discard_orphan(SxWindow *self);

/* Closes the window, once unsaved work has been asked about. */
void sx_window_leave(SxWindow *self);

/* window-save.c */

/* Saves the document, asking where if it must or is told to. `then` may be NULL. */
void sx_window_save(SxWindow *self, bool elsewhere, void (*then)(SxWindow *self));
void sx_window_export_equations(SxWindow *self);
