/* Keeps a copy of unsaved work on disk, so that it outlives a crash.
 *
 * Copies are ordinary documents in $XDG_STATE_HOME/separatrix/recovery. Each has a lock file beside
 * it, which the system lets go of however the process ends: a copy that is not locked is an orphan.
 */
#pragma once

#include "app/workspace.h"

#define SX_TYPE_RECOVERY (sx_recovery_get_type())
G_DECLARE_FINAL_TYPE(SxRecovery, sx_recovery, SX, RECOVERY, GObject)

/* From now on the copy follows the workspace, at most half a second behind. */
SxRecovery *sx_recovery_new(SxWorkspace *workspace);

/* Brings the copy up to date at once. */
void sx_recovery_flush(SxRecovery *self);

/* Removes the copy and makes no more, once the user has saved the work or given it up. */
void sx_recovery_stop(SxRecovery *self);

/* Finds an orphan, and keeps other processes from it. Returns its document or NULL, and sets `file`
 * to the one that the work belonged to, or NULL. */
SxValue *sx_recovery_find_orphan(SxRecovery *self, GFile **file);

/* Removes the orphan that was found last. */
void sx_recovery_drop_orphan(SxRecovery *self);
