#include "model/ode/dialect.h"

#include "base/number.h"

#define MAX_NAME 10

static bool is_reserved(const char *name)
{
    static const char *const words[] = {"t",   "pi",    "then",  "else",    "of",     "int",
                                        "end", "start", "nxxqq", "mouse_x", "mouse_y"};

    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        if (sx_name_equal(name, words[i]))
            return true;
    return sx_builtin_exists(name) ||
           (g_ascii_strncasecmp(name, "arg", 3) == 0 && g_ascii_isdigit(name[3]));
}

static bool is_acceptable(const char *name)
{
    for (const char *c = name; *c; c++)
        if (!g_ascii_isalnum(*c) && *c != '_' && *c != '.')
            return false;
    return strlen(name) <= MAX_NAME && !is_reserved(name);
}

static void reserve(SxDialect *dialect, char *const *names)
{
    for (; names && *names; names++)
        g_hash_table_add(dialect->taken, g_strdup(*names));
}

void sx_dialect_init(SxDialect *dialect, const SxOdeProgram *program, const SxValue *drives)
{
    *dialect = (SxDialect){program, drives, sx_name_table_new(g_free), sx_name_table_new(NULL),
                           g_string_new(NULL)};
    reserve(dialect, program->source->parameters);
    SX_ODE_EACH (declaration, program->declarations) {
        reserve(dialect, (char *[]){declaration->name, NULL});
        reserve(dialect, declaration->arguments);
    }
}

void sx_dialect_clear(SxDialect *dialect)
{
    g_hash_table_unref(dialect->names);
    g_hash_table_unref(dialect->taken);
    g_string_free(dialect->renamed, TRUE);
}

static GString *spell_in_ascii(const char *name)
{
    static const char *const greek[] = {
        "alpha", "beta", "gamma", "delta", "eps", "zeta", "eta",   "theta", "iota",
        "kappa", "lam",  "mu",    "nu",    "xi",  "o",    "pi",    "rho",   "sigma",
        "sigma", "tau",  "ups",   "phi",   "chi", "psi",  "omega",
    };
    GString *ascii = g_string_new(NULL);

    for (const char *c = name; *c; c = g_utf8_next_char(c)) {
        gunichar letter = g_unichar_tolower(g_utf8_get_char(c));

        if (letter >= U'α' && letter <= U'ω')
            g_string_append(ascii, greek[letter - U'α']);
        else if (letter >= U'₀' && letter <= U'₉')
            g_string_append_c(ascii, (char)('0' + letter - U'₀'));
        else
            g_string_append_c(ascii, g_ascii_isalnum(*c) ? *c : '_');
    }
    return ascii;
}

static char *invent_name(SxDialect *dialect, const char *name)
{
    g_autoptr(GString) ascii = spell_in_ascii(name);
    char *candidate = g_strndup(ascii->str, MAX_NAME);

    /* Counting on from the size of the table finds a free number at once in a long array. */
    unsigned number =
        g_hash_table_size(dialect->taken) < 100 ? 1 : g_hash_table_size(dialect->taken);
    while (is_reserved(candidate) || g_hash_table_contains(dialect->taken, candidate)) {
        g_autofree char *suffix = g_strdup_printf("_%u", number++);

        g_free(candidate);
        candidate = g_strdup_printf("%.*s%s", MAX_NAME - (int)strlen(suffix), ascii->str, suffix);
    }
    g_hash_table_add(dialect->taken, g_strdup(candidate));
    return candidate;
}

const char *sx_dialect_name(SxDialect *dialect, const char *name)
{
    char *known = g_hash_table_lookup(dialect->names, name);

    if (is_acceptable(name))
        return name;
    if (!known) {
        known = invent_name(dialect, name);
        g_hash_table_insert(dialect->names, g_strdup(name), known);
        g_string_append_printf(dialect->renamed, "# %s is %s\n", known, name);
    }
    return known;
}

const char *sx_dialect_input_name(SxDialect *dialect, const char *parameter)
{
    g_autofree char *name = g_strconcat(parameter, " input", NULL);

    return sx_dialect_name(dialect, name);
}

/* Expressions are rewritten in a copy of their tree. A name is printed as it stands, so a leaf can
 * hold any text that is bracketed. */

static void rename_to(SxSyntax *syntax, const char *name)
{
    char *copy = g_strdup(name);

    g_free(syntax->name);
    syntax->name = copy;
}

/* In `pattern`, $0 and $1 are the operands. */
static void replace(SxSyntax *syntax, const char *pattern)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (const char *c = pattern; *c; c++) {
        g_autofree char *operand = *c == '$' ? sx_syntax_print(syntax->operands[*++c - '0']) : NULL;

        if (operand)
            g_string_append(text, operand);
        else
            g_string_append_c(text, *c);
    }
    while (syntax->n_operands > 0)
        sx_syntax_free(syntax->operands[--syntax->n_operands]);
    syntax->kind = SX_SYNTAX_NAME;
    rename_to(syntax, text->str);
}

/* `table` is what the first operand named, before it was translated. */
static void translate_builtin(SxDialect *dialect, SxSyntax *call, const SxOdeDeclaration *table)
{
    g_autofree char *pattern = NULL;

    if (sx_name_equal(call->name, "floor")) {
        rename_to(call, "flr");
    } else if (sx_name_equal(call->name, "ceil")) {
        replace(call, "(-flr(-($0)))");
    } else if (sx_name_equal(call->name, "noise")) {
        dialect->noise = sx_dialect_name(dialect, "noise");
        pattern =
            g_strdup_printf("%s(mod(($0)+7919*($1),%d))", dialect->noise, SX_DIALECT_NOISE_SIZE);
        replace(call, pattern);
    } else if (sx_name_equal(call->name, "entry") && table) {
        SxRange range = table->table.range;

        pattern = g_strdup_printf(
            "$0(%s+%s*($1))", sx_number_exact(range.low).text,
            sx_number_exact(sx_range_span(range) / (double)(table->table.count - 1)).text);
        replace(call, pattern);
    }
}

static void translate(SxDialect *dialect, SxSyntax *syntax, char *const *arguments, bool driven)
{
    const char *first = syntax->n_operands > 0 ? syntax->operands[0]->name : NULL;
    const SxOdeDeclaration *table = first ? sx_ode_find(dialect->program, first) : NULL;
    const char *name = syntax->name;

    for (size_t i = 0; i < syntax->n_operands; i++)
        translate(dialect, syntax->operands[i], arguments, driven);
    if (syntax->kind == SX_SYNTAX_OPERATOR && g_str_equal(name, "!="))
        replace(syntax, "(not(($0)==($1)))");
    if (!name || syntax->kind == SX_SYNTAX_OPERATOR || syntax->name[0] == '(')
        return;

    const SxOdeDeclaration *own = sx_ode_find(dialect->program, name);
    bool is_argument = sx_name_find(arguments, name) != SX_NONE;
    bool is_parameter = !is_argument && own && own->kind == SX_ODE_PARAMETER;

    if (syntax->kind == SX_SYNTAX_CALL && !(own && own->kind >= SX_ODE_FUNCTION))
        translate_builtin(dialect, syntax, table);
    else if (driven && is_parameter && sx_value_find_name(dialect->drives, name) != SX_NONE)
        rename_to(syntax, sx_dialect_input_name(dialect, name));
    else if (own || is_argument)
        rename_to(syntax, sx_dialect_name(dialect, name));
    else if (g_str_equal(name, "π"))
        rename_to(syntax, "pi");
}

char *sx_dialect_print(SxDialect *dialect, const SxSyntax *syntax, char *const *arguments,
                       bool driven)
{
    g_autoptr(SxSyntax) copy = sx_syntax_copy(syntax);

    translate(dialect, copy, arguments, driven);
    return sx_syntax_print(copy);
}
