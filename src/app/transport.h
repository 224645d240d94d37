/* The bar under the panels: rewind, step, play, a slider for the time, and the speed. */
#pragma once

#include "app/widgets.h"

#define SX_TYPE_TRANSPORT (sx_transport_get_type())
G_DECLARE_FINAL_TYPE(SxTransport, sx_transport, SX, TRANSPORT, GtkBox)

GtkWidget *sx_transport_new(SxWorkspace *workspace);
