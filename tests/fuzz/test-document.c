/* Fuzzes the document reader, starting from the lessons. What it accepts must survive saving, and
 * has a preset applied, its panels laid out and its model started. */
#include "base/text.h"
#include "document/catalogue.h"
#include "document/panel.h"
#include "support/fuzz.h"
#include "support/support.h"

static const char *const words[] = {
    "{",       "}",       "[",        "]",      "\"", ",",      ":",    "\\",
    "\\u0000", "\\ud800", "/",        "0",      "-1", "1e99",   "null", "1e999",
    "true",    "extends", "variants", "models", "id", "/*\"*/", "'",    NULL,
};

static const char *const oddities[] = {
    "null",  "true",  "0",    "-1",     "0.5",   "3",   "1e308",    "-1e308",    "1e-308",
    "4e9",   "``",    "`0`",  "`a/b`",  "`1/0`", "`t`", "`<b>&%s`", "[]",        "[[]]",
    "[0,0]", "[1,0]", "[``]", "[null]", "[{}]",  "{}",  "{``: 0}",  "{`0`: {}}",
};

static const SxValue *any_item(const SxValue *value, GRand *random, GString *path)
{
    while (sx_value_length(value) > 0 && (path->len == 0 || g_rand_int_range(random, 0, 5) > 0)) {
        size_t index = (size_t)g_rand_int_range(random, 0, (int)sx_value_length(value));

        g_string_append(path, path->len > 0 ? "/" : "");
        if (sx_value_key(value, index))
            g_string_append(path, sx_value_key(value, index));
        else
            g_string_append_printf(path, "%zu", index);
        value = sx_value_at(value, index);
    }
    return value;
}

/* Keeps the text JSON: removes one item, or replaces it with an oddity or with another item. */
static void reshape(GString *input, GRand *random)
{
    g_autofree char *valid = g_utf8_make_valid(input->str, -1);
    g_autoptr(SxValue) document = sx_json_parse(valid, NULL);
    g_autoptr(GString) path = g_string_new(NULL);
    g_autoptr(GString) other_path = g_string_new(NULL);
    int choice = g_rand_int_range(random, -8, G_N_ELEMENTS(oddities));

    if (sx_value_length(document) == 0)
        return;
    any_item(document, random, path);
    sx_value_set(&document,
                 choice >= 0    ? sx_test_json(oddities[choice])
                 : choice >= -4 ? sx_value_ref(any_item(document, random, other_path))
                                : NULL,
                 "%s", path->str);

    g_autofree char *text = sx_json_print(document);
    g_string_assign(input, text);
}

static void check_saving(const SxValue *document)
{
    g_autofree char *text = sx_json_print(document);
    g_autoptr(GError) error = NULL;
    g_autoptr(SxValue) again = sx_json_parse(text, &error);

    g_assert_no_error(error);
    g_autofree char *text_again = sx_json_print(again);
    g_assert_cmpstr(text_again, ==, text);
}

static void start_model(const SxValue *document, SxModelCache *models)
{
    g_autoptr(SxTask) task = sx_task_new(&(SxRunner){models}, document, NULL);
    SxSystem *system = sx_task_system(task, SX_TIME_RUNNING);
    g_autofree double *state = system ? g_new0(double, system->model->n_state) : NULL;

    if (system && sx_task_run_settings(task, &(SxRunSettings){0}))
        sx_system_start(system, sx_value_get(document, "starts/0"), 0, state, NULL);
}

static bool try(const GString *input)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SxModelCache) models = sx_model_cache_new();
    g_autofree char *text = sx_text_decode(input->str, input->len, &error);
    g_autoptr(SxValue) document = text ? sx_document_read(text, NULL, models, &error) : NULL;

    if (!document) {
        g_assert_true(g_utf8_validate(error->message, -1, NULL));
        return false;
    }
    check_saving(document);

    const SxValue *presets = sx_value_member(document, "presets");
    const SxValue *preset = sx_value_at(presets, input->len % MAX(sx_value_length(presets), 1));
    g_autofree char *id = g_strdup(sx_value_string(preset, "id", ""));
    sx_document_apply_preset(&document, id, NULL);

    const SxValue *panels = sx_value_member(document, "panels");
    for (size_t i = 0; i < sx_value_length(panels); i++)
        sx_value_unref(
            sx_panel_expand(document, sx_value_string(sx_value_at(panels, i), "id", ""), NULL));
    sx_value_unref(sx_document_views(document));
    start_model(document, models);
    return true;
}

static void test_fuzz(void)
{
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    g_auto(GStrv) lessons = sx_catalogue_list("lessons");

    for (char **name = lessons; *name; name++) {
        g_autofree char *path = g_strconcat("lessons/", *name, NULL);

        if (g_str_has_suffix(path, ".sepx"))
            g_ptr_array_add(texts, g_strdup(sx_catalogue_text(path)));
    }
    sx_fuzz(&(SxFuzzer){texts, words, reshape, try, .count = 200});
}

/* Neither depth nor bulk gets as far as json-glib. */
static void test_bulk(void)
{
    static const char *const cases[][2] = {
        {"", "["}, {"[/*\"*/", "["}, {"['\\',", "["}, {"[", "{},"}};

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) text = g_string_new(cases[i][0]);

        for (int k = 0; k < 400000; k++)
            g_string_append(text, cases[i][1]);
        g_assert_null(sx_json_parse(text->str, NULL));
    }
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/fuzz/document", test_fuzz);
    g_test_add_func("/fuzz/bulk", test_bulk);
    return g_test_run();
}
