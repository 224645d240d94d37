#include "plot/memory/edits.h"

/* The key of the first model's connection that has pictures, or NULL. */
static const char *find_connection(const SxValue *document)
{
    const SxValue *connections = sx_value_get(document, "models/0/connections");

    for (size_t i = 0; i < sx_value_length(connections); i++)
        if (sx_value_type(sx_value_member(sx_value_at(connections, i), "patterns")) ==
            SX_VALUE_OBJECT)
            return sx_value_key(connections, i);
    return NULL;
}

static const SxValue *get_member(const SxValue *document, const char *member)
{
    const char *key = find_connection(document);
    const SxValue *connections = sx_value_get(document, "models/0/connections");

    return key ? sx_value_member(sx_value_member(connections, key), member) : NULL;
}

static void set_member(SxValue **document, const char *member, SxValue *value)
{
    g_autoptr(SxValue) owned = value;
    g_autofree char *key = g_strdup(find_connection(*document));

    if (key)
        sx_value_set(document, g_steal_pointer(&owned), "models/0/connections/%s/%s", key, member);
}

/* Goes by the keys themselves, since a name may hold the "/" that parts a path. */
static void set_picture(SxValue **document, const char *name, const SxValue *picture)
{
    SxValue *pictures = sx_value_ref(get_member(*document, "patterns"));
    g_autoptr(SxValue) patch =
        sx_value_new_object(name, picture ? sx_value_ref(picture) : sx_value_new_null(), NULL);

    sx_value_patch(&pictures, patch);
    set_member(document, "patterns", pictures);
}

static GStrv list_stored(const SxValue *document)
{
    const SxValue *stored = get_member(document, "stored");

    if (!stored)
        return sx_value_keys(get_member(document, "patterns"));

    GStrv names = g_new0(char *, sx_value_length(stored) + 1);
    for (size_t i = 0; i < sx_value_length(stored); i++)
        names[i] = g_strdup(sx_value_string(sx_value_at(stored, i), NULL, ""));
    return names;
}

bool sx_pictures_exist(const SxValue *document)
{
    return find_connection(document) != NULL;
}

const SxValue *sx_pictures_get(const SxValue *document, const char *name)
{
    return name ? sx_value_member(get_member(document, "patterns"), name) : NULL;
}

void sx_pictures_set_stored(SxValue **document, const char *name, bool stored)
{
    g_auto(GStrv) names = list_stored(*document);
    SxValueBuilder list = {0};

    for (char **other = names; *other; other++)
        if (!g_str_equal(*other, name))
            sx_value_builder_add(&list, NULL, sx_value_new_string(*other));
    if (stored)
        sx_value_builder_add(&list, NULL, sx_value_new_string(name));
    else if (g_strcmp0(name, sx_pictures_edited(*document)) == 0)
        sx_pictures_set_edited(document, NULL);
    set_member(document, "stored", sx_value_builder_end(&list, SX_VALUE_ARRAY));
}

void sx_pictures_discard(SxValue **document, const char *name)
{
    const SxValue *cue = sx_cue_picture(*document);

    if (cue && cue == sx_pictures_get(*document, name))
        sx_value_set(document, sx_value_ref(cue), "starts/0/cue");
    sx_pictures_set_stored(document, name, false);
    set_picture(document, name, NULL);
}

const char *sx_pictures_edited(const SxValue *document)
{
    const char *name = sx_value_string(document, "live/editing", NULL);

    /* A preset or an undo that changes the cue ends the editing. */
    return name && g_strcmp0(name, sx_value_string(document, "starts/0/cue", NULL)) == 0 ? name
                                                                                         : NULL;
}

void sx_pictures_set_edited(SxValue **document, const char *name)
{
    if (name || sx_value_get(*document, "live/editing"))
        sx_value_set(document, name ? sx_value_new_string(name) : NULL, "live/editing");
}

void sx_cue_set(SxValue **document, SxValue *cue)
{
    g_autofree char *edited = g_strdup(sx_pictures_edited(*document));
    g_autoptr(SxValue) owned = cue;

    if (sx_value_length(sx_value_member(*document, "starts")) == 0)
        sx_value_set(document, sx_value_new_numbers(NULL, 0), "starts");
    if (edited && sx_value_type(cue) == SX_VALUE_ARRAY)
        set_picture(document, edited, cue);
    else
        sx_value_set(document, g_steal_pointer(&owned), "starts/0/cue");
    sx_value_set(document, NULL, "starts/0/painted");
}

void sx_cue_set_values(SxValue **document, const double *values, SxGrid grid)
{
    g_autofree SxCell *cells = g_new(SxCell, grid.columns * grid.rows);

    sx_cells_from_values(values, grid.columns * grid.rows, cells);
    sx_cue_set(document, sx_picture_new(cells, grid));
}

const SxValue *sx_cue_picture(const SxValue *document)
{
    const SxValue *cue = sx_value_get(document, "starts/0/cue");

    return sx_value_type(cue) == SX_VALUE_ARRAY
               ? cue
               : sx_pictures_get(document, sx_value_string(cue, NULL, NULL));
}

/* Letters that follow p and q, leaving out those of time, weights and states; then r2, s2, ... */
static char *invent_name(const SxValue *document)
{
    static const char letters[] = "rsuvyz";

    for (size_t i = 0;; i++) {
        size_t lap = i / strlen(letters);
        char letter = letters[i % strlen(letters)];
        char *name =
            lap ? g_strdup_printf("%c%zu", letter, lap + 1) : g_strdup_printf("%c", letter);
        if (!sx_pictures_get(document, name))
            return name;
        g_free(name);
    }
}

/* The name of a picture that looks like `cells` on this grid, or NULL. The caller frees it. */
static char *find_alike(const SxValue *document, char *const *names, const SxCell *cells,
                        SxGrid grid)
{
    g_autofree SxCell *other = g_new(SxCell, grid.columns * grid.rows);

    for (char *const *name = names; *name; name++) {
        sx_picture_read(sx_pictures_get(document, *name), grid, other);
        if (memcmp(cells, other, grid.columns * grid.rows) == 0)
            return g_strdup(*name);
    }
    return NULL;
}

void sx_cue_store(SxGesture *gesture, SxGrid grid)
{
    SxValue **document = gesture->document;
    g_autoptr(SxValue) picture = sx_value_ref(sx_cue_picture(*document));
    g_autofree SxCell *cells = g_new(SxCell, grid.columns * grid.rows);
    g_auto(GStrv) stored = list_stored(*document);
    g_auto(GStrv) all = sx_value_keys(get_member(*document, "patterns"));

    sx_pictures_set_edited(document, NULL);
    sx_picture_read(picture, grid, cells);
    if (!memchr(cells, 1, grid.columns * grid.rows)) {
        gesture->message = g_strdup(_("The cue is blank. Draw something to store."));
        return;
    }

    g_autofree char *name = find_alike(*document, stored, cells, grid);
    if (name) {
        gesture->message = g_strdup_printf(_("This is stored already, as %s"), name);
        return;
    }
    name = find_alike(*document, all, cells, grid);
    if (!name) {
        name = invent_name(*document);
        set_picture(document, name, picture);
    }
    sx_pictures_set_stored(document, name, true);
    sx_cue_set(document, sx_value_new_string(name));
    gesture->playback = SX_PLAYBACK_REPLAY;
}
