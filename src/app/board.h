/* The panels of the view on show, laid out as cards. It tells the stage what to draw, and drives
 * the playhead while that runs. Its action "board.enlarge" takes a panel's id. */
#pragma once

#include "app/card.h"

#define SX_TYPE_BOARD (sx_board_get_type())
G_DECLARE_FINAL_TYPE(SxBoard, sx_board, SX, BOARD, GtkWidget)

GtkWidget *sx_board_new(SxWorkspace *workspace);

/* Gives one panel all the room, or for NULL brings the others back. False if nothing changed. */
bool sx_board_enlarge(SxBoard *self, const char *id);

/* The card of the dominant panel, or NULL. Its siblings are the others. */
SxCard *sx_board_get_dominant(SxBoard *self);
