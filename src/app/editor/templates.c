#include "app/editor/templates.h"

#include "document/catalogue.h"

static void free_template(void *data)
{
    SxTemplate *template = data;

    g_free(template->id);
    g_free(template->title);
    g_free(template->summary);
    g_free(template);
}

static char *take_comment(const char **text)
{
    const char *start = *text + strspn(*text, "# \n");
    g_autofree char *comment = g_strndup(start, strcspn(start, "\n"));

    *text = start + strlen(comment);
    return g_strdup(sx_translate(comment));
}

GPtrArray *sx_templates_list(void)
{
    GPtrArray *templates = g_ptr_array_new_with_free_func(free_template);
    g_auto(GStrv) names = sx_catalogue_list("templates");

    for (char **name = names; *name; name++) {
        g_autofree char *path = g_strconcat("templates/", *name, NULL);
        SxTemplate *template = g_new(SxTemplate, 1);
        const char *rest = template->text = sx_catalogue_text(path);

        template->id = g_strdup(*name);
        template->title = take_comment(&rest);
        template->summary = take_comment(&rest);
        g_ptr_array_add(templates, template);
    }
    return templates;
}
