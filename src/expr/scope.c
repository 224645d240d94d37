/* Scopes: definitions by name, and the sequences that shift() counts through. */
#include "expr/scope-private.h"

static guint hash_name(const void *name)
{
    guint hash = 5381;

    for (const char *c = name; *c; c = g_utf8_next_char(c)) {
        gunichar lower = (uint8_t)*c < 0x80 ? (gunichar)(*c | 0x20)
                                            : g_unichar_tolower(g_utf8_get_char(c)) | 0x20;
        hash = hash * 1000003 + lower;
    }
    return hash;
}

static gboolean equal_names(const void *a, const void *b)
{
    return strcmp(a, b) == 0 || sx_name_equal(a, b);
}

GHashTable *sx_name_table_new(GDestroyNotify free_value)
{
    return g_hash_table_new_full(hash_name, equal_names, g_free, free_value);
}

static void free_definition(void *data)
{
    SxDefinition *definition = data;

    g_free(definition->name);
    g_strfreev(definition->arguments);
    sx_syntax_free(definition->body);
    g_free((double *)definition->table.values);
    for (size_t i = 0; definition->projection && i < SX_N_PARTS; i++)
        sx_syntax_free(definition->projection->parts[i]);
    g_free(definition->projection);
    g_free(definition);
}

SxScope *sx_scope_new(void)
{
    SxScope *scope = g_new(SxScope, 1);

    scope->definitions = g_ptr_array_new_with_free_func(free_definition);
    scope->quantities = sx_name_table_new(NULL);
    scope->functions = sx_name_table_new(NULL);
    scope->sequence = g_array_new(FALSE, TRUE, sizeof(SxSequenceItem));
    scope->positions = sx_name_table_new(NULL);
    g_array_set_size(scope->sequence, 1);
    return scope;
}

void sx_scope_free(SxScope *scope)
{
    if (!scope)
        return;
    g_ptr_array_unref(scope->definitions);
    g_hash_table_unref(scope->quantities);
    g_hash_table_unref(scope->functions);
    g_array_unref(scope->sequence);
    g_hash_table_unref(scope->positions);
    g_free(scope);
}

static SxDefinition *add(SxScope *scope, const char *name, char *const *arguments, SxSyntax *body)
{
    SxDefinition *definition = g_new0(SxDefinition, 1);

    definition->index = scope->definitions->len;
    definition->name = g_strdup(name);
    definition->arguments = g_strdupv((char **)arguments);
    definition->body = body;
    g_ptr_array_add(scope->definitions, definition);
    g_hash_table_insert(arguments ? scope->functions : scope->quantities, g_strdup(name),
                        definition);
    return definition;
}

void sx_scope_define(SxScope *scope, const char *name, char *const *arguments, SxSyntax *body)
{
    add(scope, name, arguments, body);
}

void sx_scope_define_once(SxScope *scope, const char *name, SxSyntax *body)
{
    add(scope, name, NULL, body)->once = true;
}

void sx_scope_define_table(SxScope *scope, const char *name, const SxLookup *table, SxSyntax *body)
{
    SxDefinition *definition = add(scope, name, (char *[]){(char *)"t", NULL}, body);

    definition->once = true;
    definition->table = *table;
    definition->table.values =
        body ? NULL : g_memdup2(table->values, table->count * sizeof(double));
}

const SxDefinition *sx_scope_find(const SxScope *scope, const char *name, bool function)
{
    return scope ? g_hash_table_lookup(function ? scope->functions : scope->quantities, name)
                 : NULL;
}

void sx_scope_project(SxScope *scope, const char *function, const SxProjectionText *text)
{
    SxDefinition *definition = g_hash_table_lookup(scope->functions, function);

    definition->projection = g_memdup2(text, sizeof *text);
}

void sx_scope_settle(SxScope *scope, const char *table)
{
    SxDefinition *definition = g_hash_table_lookup(scope->functions, table);

    if (definition)
        definition->settled = true;
}

void sx_scope_add_sequence(SxScope *scope, char *const *names)
{
    size_t start = scope->sequence->len;

    for (; *names; names++) {
        if (g_hash_table_contains(scope->positions, *names))
            continue;

        SxSequenceItem item = {g_strdup(*names), start};
        g_hash_table_insert(scope->positions, item.name, GUINT_TO_POINTER(scope->sequence->len));
        g_array_append_val(scope->sequence, item);
    }
}

const char *sx_scope_name(const SxScope *scope, size_t index, bool *is_function)
{
    if (index >= scope->definitions->len)
        return NULL;

    const SxDefinition *definition = scope->definitions->pdata[index];
    *is_function = definition->arguments != NULL;
    return definition->name;
}
