/* The schema beside the program comes first, so that a build never meets an older installed one. */
#include "app/settings.h"

#define MAX_RECENT 8

static GSettingsSchema *find_schema(void)
{
    GSettingsSchemaSource *installed = g_settings_schema_source_get_default();
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *folder = program ? g_path_get_dirname(program) : NULL;
    g_autoptr(GSettingsSchemaSource) built =
        folder ? g_settings_schema_source_new_from_directory(folder, installed, FALSE, NULL) : NULL;
    GSettingsSchemaSource *source = built ? built : installed;

    return source ? g_settings_schema_source_lookup(source, SX_APP_ID, TRUE) : NULL;
}

GSettings *sx_settings_new(GError **error)
{
    g_autoptr(GSettingsSchema) schema = find_schema();

    if (!schema) {
        sx_fail(error, SX_ERROR_INVALID,
                _("The settings schema is missing. Install the program, or keep gschemas.compiled "
                  "beside it."));
        return NULL;
    }
    return g_settings_new_full(schema, NULL, NULL);
}

void sx_settings_add_recent(GSettings *settings, GFile *file)
{
    g_auto(GStrv) old = g_settings_get_strv(settings, "recent");
    g_autofree char *uri = g_file_get_uri(file);
    const char *recent[MAX_RECENT + 1] = {uri};
    size_t count = 1;

    for (char **item = old; *item && count < MAX_RECENT; item++)
        if (!g_str_equal(*item, uri))
            recent[count++] = *item;
    g_settings_set_strv(settings, "recent", recent);
}
