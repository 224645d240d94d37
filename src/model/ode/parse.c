/* From one line to its declarations.
 *
 * A line is an equation if its first word is followed by "=", a prime, a slash or arguments.
 * Otherwise the first letters of that word choose a command. */
#include "base/number.h"
#include "model/ode/program.h"
#include "model/ode/span.h"

#define MAX_MARKOV_STATES 200

typedef struct {
    SxOdeProgram *program;
    const SxOdeLine *line;
    SxSpan word, rest; /* of a command */
    GError **error;
} Parser;

static bool check_name(Parser *parser, SxSpan name)
{
    if (name.length == 0)
        return sx_fail_at(parser->error, name.places[0], _("a name is missing here"));
    return sx_span_is_name(name) ||
           sx_fail_at(parser->error, name.places[0],
                      _("“%.*s” cannot be a name; use letters, digits and _"), SX_SPAN_ARGS(name));
}

static SxOdeDeclaration *declare(Parser *parser, SxOdeKind kind, SxSpan name)
{
    SxOdeDeclaration *declaration = sx_ode_declare(&parser->program->declarations, kind, name);

    declaration->inside_array = parser->line->inside_array;
    return declaration;
}

static bool parse_value(Parser *parser, SxOdeDeclaration *declaration, SxSpan value)
{
    if (sx_span_at(value, value.length - 1) == ';')
        value.length--;
    declaration->value = sx_ode_parse_expression(parser->program, value, parser->error);
    return declaration->value != NULL;
}

static bool define(Parser *parser, SxOdeKind kind, SxSpan name, SxSpan value)
{
    return check_name(parser, name) && parse_value(parser, declare(parser, kind, name), value);
}

/* Equations. */

static bool parse_function(Parser *parser, SxSpan name, SxSpan list, SxSpan body)
{
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    size_t count = 0;

    do {
        SxSpan argument = sx_span_take(&list, ",");
        g_autofree char *copy = sx_span_dup(argument);

        if (count == 0 && sx_number_parse(copy, &(double){0}))
            return sx_fail_at(parser->error, argument.places[0],
                              _("an initial value is written %.*s(0)=…"), SX_SPAN_ARGS(name));
        if (!check_name(parser, argument))
            return false;
        if (++count > SX_ODE_MAX_ARGUMENTS)
            return sx_fail_at(parser->error, argument.places[0],
                              _("the function has more than the limit of %d arguments"),
                              SX_ODE_MAX_ARGUMENTS);
        g_strv_builder_add(arguments, copy);
    } while (list.length > 0);

    SxOdeDeclaration *function = declare(parser, SX_ODE_FUNCTION, name);
    function->arguments = g_strv_builder_end(arguments);
    return parse_value(parser, function, body);
}

/* To XPPAUT, x[1..9](0)= is another thing than x(0)=: it is applied last, and gives no past. */
static bool parse_history(Parser *parser, SxSpan name, SxSpan value)
{
    bool ranged = parser->line->ranged;
    SxOdeDeclaration *history = declare(parser, ranged ? SX_ODE_INITIAL : SX_ODE_HISTORY, name);
    g_autofree char *text = sx_span_dup(value);
    char *end;
    double number = g_ascii_strtod(text, &end);

    /* XPPAUT reads a number and stops, so published files have remarks and commas after it. */
    char next = end[strspn(end, " ,")];
    if (end > text && isfinite(number) && (*end == ' ' || *end == ',') &&
        (!next || !strchr("+-*/^0123456789", next))) {
        if (next)
            sx_ode_warn(parser->program, value.places[end - text],
                        _("as in XPPAUT, what follows the number is ignored"));
        value.length = (size_t)(end - text);
    }
    history->prevails = ranged;
    return parse_value(parser, history, value);
}

/* x(0)=, x(t+1)= or f(a,b)= */
static bool parse_bracketed(Parser *parser, SxSpan left, SxSpan right)
{
    SxSpan name = sx_span_take(&left, "(");
    SxSpan inside = sx_span_take(&left, ")");
    g_autoptr(GString) packed = g_string_new_len(inside.text, (gssize)inside.length);

    if (!check_name(parser, name))
        return false;
    if (sx_span_is(left, "'") && sx_span_is(inside, "t"))
        return define(parser, SX_ODE_VARIABLE, name, right);
    if (left.length > 0)
        return sx_fail_at(parser->error, left.places[0], _("“=” must follow the “)”"));

    g_string_replace(packed, " ", "", 0);
    if (strcmp(packed->str, "0") == 0)
        return parse_history(parser, name, right);
    if (g_ascii_strcasecmp(packed->str, "t+1") != 0)
        return parse_function(parser, name, inside, right);
    parser->program->discrete = true;
    return define(parser, SX_ODE_VARIABLE, name, right);
}

/* x'= or dx/dt= */
static bool parse_rate(Parser *parser, SxSpan left, SxSpan right)
{
    bool primed = sx_span_at(left, sx_span_find(left, "'/")) == '\'';
    SxSpan name = sx_span_take(&left, "'/");

    if (primed && sx_span_at(left, 0) == '\'')
        return sx_fail_at(parser->error, left.places[0],
                          _("write a second derivative as two equations: x'=v and v'=…"));
    if (primed && (left.length == 0 || sx_span_is(left, "(t)")))
        return define(parser, SX_ODE_VARIABLE, name, right);
    if (primed || !sx_span_has_prefix(name, "d") || left.length == 0)
        return sx_fail_at(parser->error, name.places[0],
                          _("a differential equation is written x'=… or dx/dt=…"));

    if (!sx_span_is(left, "dt"))
        sx_ode_warn(parser->program, left.places[0], _("“%.*s” is read as dt"), SX_SPAN_ARGS(left));
    return define(parser, SX_ODE_VARIABLE, sx_span_trim(sx_span_from(name, 1)), right);
}

static bool parse_equation(Parser *parser, SxSpan code)
{
    SxSpan right = code, left = sx_span_take(&right, "=");

    if (sx_span_find(code, "=") == code.length)
        return sx_fail_at(parser->error, code.places[0],
                          _("this line has no “=”; to continue the line above, end that with \\"));
    if (sx_span_is(left, "0"))
        return sx_ode_refuse(parser->error, left.places[0], _("algebraic constraints (0=…)"));
    if (sx_span_at(left, 0) == '!')
        return define(parser, SX_ODE_DERIVED, sx_span_trim(sx_span_from(left, 1)), right);

    switch (sx_span_at(left, sx_span_find(left, "'/("))) {
    case '(':
        return parse_bracketed(parser, left, right);
    case '\0':
        return define(parser, SX_ODE_FIXED, left, right);
    default:
        return parse_rate(parser, left, right);
    }
}

/* Commands. */

static bool parse_constants(Parser *parser, SxOdeKind kind)
{
    SxSpan remark = parser->rest, list = sx_span_take(&remark, "%");

    sx_ode_parse_comment_values(parser->program, kind, remark);
    sx_ode_parse_comment_values(parser->program, kind, parser->line->comment);
    return sx_ode_parse_values(parser->program, kind, list, parser->error);
}

static bool parse_parameters(Parser *parser)
{
    return parse_constants(parser, SX_ODE_PARAMETER);
}

static bool parse_numbers(Parser *parser)
{
    return parse_constants(parser, SX_ODE_NUMBER);
}

static bool parse_initial(Parser *parser)
{
    return sx_ode_parse_values(parser->program, SX_ODE_INITIAL, sx_span_take(&parser->rest, "%"),
                               parser->error);
}

static bool parse_wiener(Parser *parser)
{
    return sx_ode_parse_values(parser->program, SX_ODE_WIENER, parser->rest, parser->error);
}

static bool parse_only(Parser *parser)
{
    while (parser->rest.length > 0) {
        SxSpan name = sx_span_take(&parser->rest, ", ");

        if (name.length > 0)
            declare(parser, SX_ODE_ONLY, name);
    }
    return true;
}

/* An aux quantity's name is only a column's heading, so it may be anything: "P.E.", "I(nA)". */
static bool parse_aux(Parser *parser)
{
    SxSpan value = parser->rest, name = sx_span_take(&value, "=");

    if (name.length == 0 || name.length == parser->rest.length)
        return sx_fail_at(parser->error, parser->rest.places[0], _("write aux NAME=EXPRESSION"));
    return parse_value(parser, declare(parser, SX_ODE_AUX, name), value);
}

static bool parse_special(Parser *parser)
{
    SxSpan name = sx_span_take(&parser->rest, "=");

    return define(parser, SX_ODE_SPECIAL, name, parser->rest);
}

static bool parse_table(Parser *parser)
{
    return sx_ode_parse_table(parser->program, parser->rest, parser->error);
}

/* Takes "{...}" from the start of `rest`. */
static bool take_braces(Parser *parser, SxSpan *rest, SxSpan *inside)
{
    if (sx_span_at(*rest, 0) != '{')
        return sx_fail_at(parser->error, rest->places[0], _("“{” is missing"));
    if (sx_span_find(*rest, "}") == rest->length)
        return sx_fail_at(parser->error, rest->places[0], _("this “{” is never closed"));
    *rest = sx_span_from(*rest, 1);
    *inside = sx_span_take(rest, "}");
    return true;
}

/* Takes what comes before the first brace. */
static SxSpan take_heading(SxSpan *rest)
{
    size_t length = sx_span_find(*rest, "{");
    SxSpan heading = sx_span_slice(*rest, 0, length);

    *rest = sx_span_from(*rest, length);
    return sx_span_trim(heading);
}

static bool parse_assignments(Parser *parser, SxOdeDeclaration *global, SxSpan list)
{
    while (list.length > 0) {
        SxSpan value = sx_span_take(&list, ";"), name = sx_span_take(&value, "=");

        if (name.length == 0 && value.length == 0)
            continue;
        if (!check_name(parser, name) ||
            !parse_value(parser, sx_ode_declare(&global->parts, SX_ODE_ASSIGNMENT, name), value))
            return false;
    }
    return true;
}

static bool parse_global(Parser *parser)
{
    SxSpan rest = parser->rest, condition = take_heading(&rest), list;
    SxSpan sign = sx_span_take(&condition, " ");
    g_autofree char *sign_text = sx_span_dup(sign);
    double direction;

    if (!sx_number_parse(sign_text, &direction))
        return sx_fail_at(
            parser->error, sign.places[0],
            _("write global SIGN CONDITION {x=…; y=…}, where the sign is 1, -1 or 0"));
    if (condition.length == 0 && !take_braces(parser, &rest, &condition))
        return false;

    SxOdeDeclaration *global = declare(parser, SX_ODE_GLOBAL, parser->word);
    global->direction = (direction > 0) - (direction < 0);
    if (!parse_value(parser, global, condition) || !take_braces(parser, &rest, &list))
        return false;
    if (rest.length > 0 && !sx_span_is(rest, ";"))
        sx_ode_warn(parser->program, rest.places[0], _("what follows the “}” is ignored"));
    return parse_assignments(parser, global, list);
}

static bool parse_markov(Parser *parser)
{
    SxSpan rest = parser->rest, size = take_heading(&rest), name = sx_span_take(&size, " "), rate;
    g_autofree char *size_text = sx_span_dup(size);
    guint64 n;

    if (!check_name(parser, name))
        return false;
    if (!g_ascii_string_to_unsigned(size_text, 10, 2, MAX_MARKOV_STATES, &n, NULL))
        return sx_fail_at(parser->error, size.places[0],
                          _("a Markov variable has from 2 to %d states"), MAX_MARKOV_STATES);

    SxOdeDeclaration *markov = declare(parser, SX_ODE_MARKOV, name);
    markov->n_states = n;
    for (size_t i = 0; i < n * n; i++) {
        rest = sx_span_from(rest, sx_span_find(rest, "{"));
        if (rest.length == 0)
            return sx_fail_at(parser->error, name.places[0],
                              _("%zu rows of %zu rates in braces must follow this line"),
                              markov->n_states, markov->n_states);
        if (!take_braces(parser, &rest, &rate))
            return false;

        SxOdeDeclaration *part = sx_ode_declare(&markov->parts, SX_ODE_ASSIGNMENT, name);
        if (i / n == i % n)
            part->value = sx_syntax_new_number(0);
        else if (!parse_value(parser, part, rate))
            return false;
    }
    return true;
}

static bool parse_set(Parser *parser)
{
    SxSpan rest = parser->rest, name = take_heading(&rest);

    if (name.length == 0 || rest.length == 0) {
        sx_ode_warn(parser->program, parser->word.places[0],
                    _("this line is ignored; a preset is written set NAME {a=1, b=2}"));
        return true;
    }
    rest = sx_span_from(rest, 1);
    return sx_ode_parse_options(parser->program, &declare(parser, SX_ODE_SET, name)->parts,
                                sx_span_take(&rest, "}"), parser->error);
}

static bool parse_options(Parser *parser)
{
    SxSpan comment = parser->line->comment;

    if (sx_span_find(comment, "=") < comment.length)
        sx_ode_warn(parser->program, comment.places[0],
                    _("this comment is ignored, though XPPAUT would take options from it"));
    return sx_ode_parse_options(parser->program, &parser->program->declarations,
                                sx_span_from(parser->line->code, 1), parser->error);
}

typedef struct {
    const char *keyword;
    size_t letters; /* that choose it */
    bool (*parse)(Parser *parser);
    const char *refusal, *warning; /* if there is no `parse` */
} Command;

/* The first that fits is taken. */
static const Command commands[] = {
    {"mksol", 5, .refusal = N_("the pH tools (mksol)")},
    {"group", 2, .refusal = N_("groups (group)")},
    {"solve", 2, .refusal = N_("algebraic constraints (solve)")},
    {"export", 2, .refusal = N_("compiled libraries (export)")},
    {"volterra", 1, .refusal = N_("Volterra equations (volterra)")},
    {"only", 2, parse_only},
    {"options", 2, .warning = N_("the file of options is not read; put them on an @ line")},
    {"bdry", 1, .warning = N_("boundary conditions are ignored")},
    {"par", 1, parse_parameters},
    {"number", 1, parse_numbers},
    {"init", 1, parse_initial},
    {"wiener", 1, parse_wiener},
    {"global", 1, parse_global},
    {"aux", 2, parse_aux},
    {"markov", 2, parse_markov},
    {"set", 2, parse_set},
    {"special", 2, parse_special},
    {"table", 2, parse_table},
};

/* A heading that lacks its #, such as "gating variables", is passed over rather than refused. */
static bool is_meant(const Parser *parser, const Command *command)
{
    SxSpan word = parser->word;
    bool spelt = g_ascii_strncasecmp(word.text, command->keyword, MIN(word.length, 3)) == 0;

    if (word.length < command->letters ||
        g_ascii_strncasecmp(word.text, command->keyword, command->letters) != 0)
        return false;
    return spelt || strchr("wb", *command->keyword) ||
           sx_span_find(parser->rest, "={%") < parser->rest.length;
}

static bool parse_command(Parser *parser)
{
    SxPlace place = parser->word.places[0];

    if (g_ascii_isdigit(parser->word.text[0]) && parser->rest.length == 0 &&
        parser->program->declarations->len == 0)
        return sx_ode_refuse(parser->error, place,
                             _("the old format that starts with a count of equations"));
    for (const Command *command = commands; command < commands + G_N_ELEMENTS(commands);
         command++) {
        if (!is_meant(parser, command))
            continue;
        if (command->parse)
            return command->parse(parser);
        if (command->refusal)
            return sx_ode_refuse(parser->error, place, _(command->refusal));
        sx_ode_warn(parser->program, place, "%s", _(command->warning));
        return true;
    }

    sx_ode_warn(parser->program, place, _("“%.*s” is not a keyword, so this line is ignored"),
                SX_SPAN_ARGS(parser->word));
    return true;
}

static bool is_equation(SxSpan word, SxSpan rest)
{
    SxSpan after_arguments = rest;
    char next = sx_span_at(rest, 0);

    if (sx_span_find(word, "='/(") < word.length)
        return true;
    if (sx_span_is(word, "!") || next == '=')
        return true;
    if (next == '(')
        sx_span_take(&after_arguments, ")");
    else if (next == '\'' || sx_span_has_prefix(rest, "/d") || sx_span_has_prefix(rest, "/ d"))
        return sx_span_find(rest, "=") < rest.length;
    return sx_span_at(after_arguments, 0) == '=';
}

SxOdeProgress sx_ode_parse_line(SxOdeProgram *program, const SxOdeLine *line, GError **error)
{
    Parser parser = {program, line, .rest = line->code, error};
    bool parsed;

    parser.word = sx_span_take(&parser.rest, " ");
    if (sx_span_at(parser.word, 0) == '@') {
        parsed = parse_options(&parser);
    } else if (is_equation(parser.word, parser.rest)) {
        parsed = parse_equation(&parser, line->code);
    } else if (sx_span_has_prefix(parser.word, "d")) {
        if (!sx_span_has_prefix(parser.word, "don") && !sx_span_is(line->code, "d"))
            sx_ode_warn(program, parser.word.places[0],
                        _("as in XPPAUT, “%.*s” is read as “done”, and ends the file"),
                        SX_SPAN_ARGS(parser.word));
        return SX_ODE_DONE;
    } else {
        parsed = parse_command(&parser);
    }

    if (parsed && program->declarations->len > SX_ODE_MAX_DECLARATIONS)
        parsed = sx_fail_at(error, parser.word.places[0],
                            _("the model has more than the limit of %d declarations"),
                            SX_ODE_MAX_DECLARATIONS);
    return parsed ? SX_ODE_GO_ON : SX_ODE_FAILED;
}
