#include "document/catalogue.h"

#include "base/json.h"
#include "data/resources.h"

#define PREFIX "/org/separatrix/data/"

const char *sx_catalogue_text(const char *path)
{
    g_autofree char *whole = g_strconcat(PREFIX, path, NULL);
    g_autoptr(GBytes) bytes = g_resource_lookup_data(sx_data_get_resource(), whole, 0, NULL);

    /* Uncompressed resources are static, and end in a zero byte. */
    return bytes ? g_bytes_get_data(bytes, NULL) : NULL;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

GStrv sx_catalogue_list(const char *folder)
{
    g_autofree char *whole = g_strconcat(PREFIX, folder, NULL);
    GStrv names = g_resource_enumerate_children(sx_data_get_resource(), whole, 0, NULL);

    if (!names)
        return g_new0(char *, 1);
    qsort(names, g_strv_length(names), sizeof *names, compare_names);
    return names;
}

static SxValue *describe(const SxValue *id, const SxValue *chapter)
{
    g_autofree char *path = g_strdup_printf("lessons/%s.sepx", sx_value_string(id, NULL, ""));
    const char *text = sx_catalogue_text(path);
    g_autoptr(SxValue) lesson = text ? sx_json_parse(text, NULL) : NULL;

    if (!lesson)
        return NULL;
    return sx_value_new_object("id", sx_value_ref(id), "chapter", sx_value_ref(chapter), "title",
                               sx_value_ref(sx_value_member(lesson, "title")), "summary",
                               sx_value_ref(sx_value_member(lesson, "summary")), NULL);
}

SxValue *sx_catalogue_lessons(void)
{
    g_autoptr(SxValue) chapters = sx_json_parse(sx_catalogue_text("lessons/index.json"), NULL);
    SxValueBuilder lessons = {0};

    for (size_t i = 0; i < sx_value_length(chapters); i++) {
        const SxValue *chapter = sx_value_at(chapters, i);
        const SxValue *ids = sx_value_member(chapter, "lessons");
        for (size_t k = 0; k < sx_value_length(ids); k++)
            sx_value_builder_add(&lessons, NULL,
                                 describe(sx_value_at(ids, k), sx_value_member(chapter, "title")));
    }
    return sx_value_builder_end(&lessons, SX_VALUE_ARRAY);
}
