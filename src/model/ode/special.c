/* XPPAUT's `special` networks. Each is rewritten as a function of the unit's number, whose body is
 * a sum over the units that reach it. The form with an "f" in front passes the sending and the
 * receiving unit through a function. */
#include "base/number.h"
#include "model/ode/program.h"

/* In the templates, $0, $1, ... are the arguments, J is the unit, and @ is what a sender gives. */
typedef struct {
    const char *name;
    const char *edge;      /* the first letter of a convolution's first argument */
    const char *arguments; /* n for a count, w for a name; the last is the first sender */
    const char *sum, *sender;
} Form;

static const Form forms[] = {
    {"conv", "e", "-nnww", "sum(-$2,$2)of(if(abs(J+i')<2*$1)then(entry($3,i'+$2)*@)else(0))",
     "shift($4,abs($1-1-abs($1-1-abs(J+i'))))"},
    {"conv", "p", "-nnww", "sum(-$2,$2)of(entry($3,i'+$2)*@)", "shift($4,mod(J+i',$1))"},
    {"conv", "0z", "-nnww", "sum(max(-$2,-J),min($2,$1-1-J))of(entry($3,i'+$2)*@)",
     "shift($4,J+i')"},
    {"sparse", NULL, "nnwww", "sum(0,$1-1)of(entry($2,J*$1+i')*@)",
     "if(entry($3,J*$1+i')<0)then(0)else(shift($4,entry($3,J*$1+i')))"},
    {"mmult", NULL, "nnww", "sum(0,$0-1)of(entry($2,J*$0+i')*@)", "shift($3,i')"},
};

static const Form *find_form(const SxSyntax *call, bool *filtered)
{
    const SxSyntax *first = call->operands[0];
    char edge = first->kind == SX_SYNTAX_NAME ? g_ascii_tolower(first->name[0]) : '0';

    *filtered = g_ascii_tolower(call->name[0]) == 'f';
    for (const Form *form = forms; form < forms + G_N_ELEMENTS(forms); form++)
        if (sx_name_equal(call->name + *filtered, form->name) &&
            (!form->edge || strchr(form->edge, edge)))
            return form;
    return NULL;
}

static bool check_arguments(const SxSyntax *call, const Form *form, bool filtered, GError **error)
{
    size_t plain = strlen(form->arguments), count = plain + (filtered ? 2 : 0);

    if (call->n_operands != count)
        return sx_fail_at(error, sx_syntax_place(call), _("%s takes %zu arguments, not %zu"),
                          call->name, count, call->n_operands);
    for (size_t i = 0; i < count; i++) {
        const SxSyntax *operand = call->operands[i];
        char wanted = i < plain ? form->arguments[i] : 'w';

        if (wanted == 'w' && operand->kind != SX_SYNTAX_NAME)
            return sx_fail_at(error, sx_syntax_place(operand), _("a name must stand here"));
        if (wanted == 'n' && operand->n_operands > 0)
            return sx_fail_at(error, sx_syntax_place(operand), _("a count must stand here"));
    }
    return true;
}

static void fill_in(GString *text, const char *template, const SxSyntax *call, const char *sender)
{
    for (const char *c = template; *c; c++) {
        if (*c == '$') {
            g_autofree char *operand = sx_syntax_print(call->operands[*++c - '0']);
            g_string_append(text, operand);
        } else if (*c == '@') {
            g_string_append(text, sender);
        } else if (*c == 'J') {
            g_string_append(text, SX_ODE_SPECIAL_INDEX);
        } else {
            g_string_append_c(text, *c);
        }
    }
}

static void move_to(SxSyntax *syntax, SxPlace place)
{
    syntax->line = place.line;
    syntax->column = place.column;
    for (size_t i = 0; i < syntax->n_operands; i++)
        move_to(syntax->operands[i], place);
}

SxSyntax *sx_ode_expand_special(const SxSyntax *call, GError **error)
{
    bool filtered = false;
    const Form *form = call->kind == SX_SYNTAX_CALL ? find_form(call, &filtered) : NULL;

    if (!form) {
        g_autofree char *construct =
            g_strdup_printf(_("this kind of special network (%s)"), call->name ? call->name : "?");

        sx_ode_refuse(error, sx_syntax_place(call), construct);
        return NULL;
    }
    if (!check_arguments(call, form, filtered, error))
        return NULL;

    g_autoptr(GString) sender = g_string_new(NULL);
    g_autoptr(GString) body = g_string_new(NULL);
    size_t last = call->n_operands - 1;

    if (filtered)
        g_string_printf(sender, "%s(", call->operands[last]->name);
    fill_in(sender, form->sender, call, NULL);
    if (filtered)
        g_string_append_printf(sender, ",shift(%s," SX_ODE_SPECIAL_INDEX "))",
                               call->operands[last - 1]->name);
    fill_in(body, form->sum, call, sender->str);

    SxSyntax *syntax = sx_syntax_parse(body->str, error);
    if (syntax)
        move_to(syntax, sx_syntax_place(call));
    return syntax;
}

const char *sx_ode_senders_table(const SxSyntax *call)
{
    bool filtered;

    return g_str_equal(find_form(call, &filtered)->name, "sparse") ? call->operands[3]->name : NULL;
}
