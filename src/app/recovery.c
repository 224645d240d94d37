/* A copy is written beside its place and renamed, but not synced: it has to outlive the process,
 * and the main loop must not wait for a disk. */
#include "app/recovery.h"

#include "base/json.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <sys/file.h>

#define DELAY_MS 500
#define ORIGIN "recovered_from"

typedef struct {
    char *path; /* of the document; NULL while there is none */
    int lock;
} Copy;

struct _SxRecovery {
    GObject parent;
    SxWorkspace *workspace;
    char *folder;
    Copy own, orphan;
    SxValue *written;
    guint timer;
    bool warned;
};

G_DEFINE_FINAL_TYPE(SxRecovery, sx_recovery, G_TYPE_OBJECT)

static bool claim(Copy *copy, const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autofree char *lock_path = g_strconcat(path, ".lock", NULL);
    int lock = g_open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);

    if (lock < 0)
        return false;
    if (flock(lock, LOCK_EX | LOCK_NB) != 0) {
        g_close(lock, NULL);
        return false;
    }
    *copy = (Copy){g_steal_pointer(&path), lock};
    return true;
}

static void let_go(Copy *copy)
{
    if (!copy->path)
        return;

    g_autofree char *lock_path = g_strconcat(copy->path, ".lock", NULL);
    g_unlink(lock_path);
    g_close(copy->lock, NULL);
    g_clear_pointer(&copy->path, g_free);
}

static void erase(Copy *copy)
{
    if (copy->path)
        g_unlink(copy->path);
    let_go(copy);
}

static bool write_copy(SxRecovery *self, const SxValue *document)
{
    g_autofree char *id = g_uuid_string_random();
    g_autofree char *name = g_strconcat(id, ".sepx", NULL);

    if (!self->own.path &&
        (g_mkdir_with_parents(self->folder, 0700) != 0 || !claim(&self->own, self->folder, name)))
        return false;

    g_autofree char *text = sx_json_print(document);
    g_autofree char *draft = g_strconcat(self->own.path, ".new", NULL);
    return g_file_set_contents_full(draft, text, -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL) &&
           g_rename(draft, self->own.path) == 0;
}

void sx_recovery_flush(SxRecovery *self)
{
    g_clear_handle_id(&self->timer, g_source_remove);
    if (!self->workspace || !sx_workspace_is_modified(self->workspace)) {
        g_clear_pointer(&self->written, sx_value_unref);
        erase(&self->own);
        return;
    }

    GFile *file = sx_workspace_get_file(self->workspace);
    g_autofree char *uri = file ? g_file_get_uri(file) : NULL;
    g_autoptr(SxValue) document = sx_document_lasting(sx_workspace_get_document(self->workspace));

    sx_value_set(&document, uri ? sx_value_new_string(uri) : NULL, ORIGIN);
    if (sx_value_equal(document, self->written))
        return;
    if (write_copy(self, document)) {
        sx_value_assign(&self->written, document);
    } else if (!self->warned) {
        self->warned = true;
        sx_workspace_say(self->workspace, _("Unsaved work is not safe from a crash: %s: %s"),
                         self->folder, g_strerror(errno));
    }
}

static void on_timer(gpointer data)
{
    SX_RECOVERY(data)->timer = 0;
    sx_recovery_flush(data);
}

static void schedule(SxRecovery *self)
{
    if (!self->timer)
        self->timer = g_timeout_add_once(DELAY_MS, on_timer, self);
}

void sx_recovery_stop(SxRecovery *self)
{
    g_clear_object(&self->workspace);
    sx_recovery_flush(self);
}

SxValue *sx_recovery_find_orphan(SxRecovery *self, GFile **file)
{
    g_autoptr(GDir) folder = g_dir_open(self->folder, 0, NULL);
    const char *name;

    let_go(&self->orphan);
    while (folder && (name = g_dir_read_name(folder))) {
        if (!g_str_has_suffix(name, ".sepx") || !claim(&self->orphan, self->folder, name))
            continue;

        g_autoptr(GFile) copy = g_file_new_for_path(self->orphan.path);
        g_autofree char *text = sx_text_load(copy, SX_MAX_DOCUMENT_SIZE, NULL);
        g_autoptr(SxValue) document = text ? sx_json_parse(text, NULL) : NULL;
        const char *uri = sx_value_string(document, ORIGIN, NULL);

        if (sx_value_number(document, "version", INFINITY) <= SX_DOCUMENT_VERSION) {
            *file = uri ? g_file_new_for_uri(uri) : NULL;
            sx_value_set(&document, NULL, ORIGIN);
            return g_steal_pointer(&document);
        }
        let_go(&self->orphan);
    }
    return NULL;
}

void sx_recovery_drop_orphan(SxRecovery *self)
{
    erase(&self->orphan);
}

SxRecovery *sx_recovery_new(SxWorkspace *workspace)
{
    SxRecovery *self = g_object_new(SX_TYPE_RECOVERY, NULL);

    self->workspace = g_object_ref(workspace);
    self->folder = g_build_filename(g_get_user_state_dir(), "separatrix", "recovery", NULL);
    sx_observe(workspace, "changed", schedule, self);
    sx_observe(workspace, "saved", sx_recovery_flush, self);
    return self;
}

static void finalize(GObject *object)
{
    SxRecovery *self = SX_RECOVERY(object);

    g_clear_handle_id(&self->timer, g_source_remove);
    let_go(&self->own);
    let_go(&self->orphan);
    g_clear_object(&self->workspace);
    sx_value_unref(self->written);
    g_free(self->folder);
    G_OBJECT_CLASS(sx_recovery_parent_class)->finalize(object);
}

static void sx_recovery_class_init(SxRecoveryClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
}

static void sx_recovery_init(SxRecovery *self)
{
}
