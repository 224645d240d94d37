/* XPPAUT's `special` networks. Each is rewritten as a function of the unit's number, whose body is
 * a sum over the units that reach it. The form with an "f" in front passes the sending and the
 * receiving unit through a function. Most plain forms are described as a projection too. */
#include "model/ode/program.h"

#define UNIT "_j"

typedef struct {
    SxProjectionKind kind;
    const char *parts[SX_N_PARTS];
} Projection;

/* The senders of a convolution begin with those beyond its first edge. */
static const Projection mirrored = {
    SX_PROJECTION_KERNEL,
    {"$1", "2*$2+1", "$1+2*$2", "entry($3,i')",
     "if(abs(i'-$2)<2*$1)then(shift($4,abs($1-1-abs($1-1-abs(i'-$2)))))else(0)"}};
static const Projection periodic = {
    SX_PROJECTION_KERNEL, {"$1", "2*$2+1", "$1", "entry($3,i')", "shift($4,mod(i'-$2,$1))"}};
static const Projection padded = {
    SX_PROJECTION_KERNEL,
    {"$1", "2*$2+1", "$1+$2", "entry($3,i')", "if(i'<$2)then(0)else(shift($4,max(0,i'-$2)))"}};
static const Projection matrix = {SX_PROJECTION_MATRIX,
                                  {"$1", "$0*$1", "$0", "entry($2,i')", "shift($3,i')"}};
static const Projection whole_ring = {
    SX_PROJECTION_SPECTRAL,
    {"$1", "$1", "$1", "entry($2,mod($1-1-i'+flr($1/2),2*flr($1/2)+1))", "shift($3,mod(i'+1,$1))"}};

/* Zeros fill this ring up to a length whose convolution is quick. */
static const Projection whole_line = {
    SX_PROJECTION_SPECTRAL,
    {"$1", "2*$1-1", "64*flr(($1+31)/32)", "entry($2,2*$1-1-i')",
     "if((i'<($1-1))|(i'>(2*$1-2)))then(0)else(shift($3,min(max(0,i'-$1+1),$1-1)))"}};

/* In the templates, $0, $1, ... are the arguments, J is the unit, and @ is what a sender gives. */
typedef struct {
    const char *name;      /* as much of it as XPPAUT looks at */
    const char *edge;      /* the first letter of a convolution's first argument */
    const char *arguments; /* n for a count, w for a name; the last is the first sender */
    const char *sum, *sender;
    const Projection *projection; /* or NULL */
} Form;

static const Form forms[] = {
    {"conv", "e", "-nnww", "sum(-$2,$2)of(if(abs(J+i')<2*$1)then(entry($3,i'+$2)*@)else(0))",
     "shift($4,abs($1-1-abs($1-1-abs(J+i'))))", &mirrored},
    {"conv", "p", "-nnww", "sum(-$2,$2)of(entry($3,i'+$2)*@)", "shift($4,mod(J+i',$1))", &periodic},
    {"conv", "0z", "-nnww", "sum(max(-$2,-J),min($2,$1-1-J))of(entry($3,i'+$2)*@)",
     "shift($4,J+i')", &padded},
    {"spar", NULL, "nnwww", "sum(0,$1-1)of(entry($2,J*$1+i')*@)",
     "if(entry($3,J*$1+i')<0)then(0)else(shift($4,entry($3,J*$1+i')))"},
    {"mmul", NULL, "nnww", "sum(0,$0-1)of(entry($2,J*$0+i')*@)", "shift($3,i')", &matrix},
    {"fftc", "p", "-nww", "sum(0,$1-1)of(entry($2,mod(i'+flr($1/2),2*flr($1/2)+1))*@)",
     "shift($3,mod(J-i',$1))", &whole_ring},
    {"fftc", "0z", "-nww", "sum(0,$1-1)of(entry($2,J-i'+$1)*@)", "shift($3,i')", &whole_line},
    {"delm", NULL, "nnwww", "sum(0,$0-1)of(entry($2,J*$0+i')*@)",
     "del_shft($4,i',entry($3,J*$0+i'))"},
    {"dels", NULL, "nnwwww", "sum(0,$1-1)of(entry($2,J*$1+i')*@)",
     "(entry($3,J*$1+i')>=0)*del_shft($5,max(0,entry($3,J*$1+i')),entry($4,J*$1+i'))"},
    {"inter", NULL, "-nw", "if((J>-1)&(J<$1))then(@)else(0)",
     "(1-J+flr(abs(J)))*shift($2,flr(abs(J)))+(J-flr(abs(J)))*shift($2,min(flr(abs(J))+1,$1-1))"},
};

static bool has_prefix(const char *name, const char *prefix)
{
    return g_ascii_strncasecmp(name, prefix, strlen(prefix)) == 0;
}

static const Form *find_form(const SxSyntax *call, bool *filtered)
{
    const SxSyntax *first = call->operands[0];
    char edge = first->kind == SX_SYNTAX_NAME ? g_ascii_tolower(first->name[0]) : '0';

    *filtered = has_prefix(call->name, "f") && !has_prefix(call->name, "fft");
    for (const Form *form = forms; form < forms + G_N_ELEMENTS(forms); form++)
        if (has_prefix(call->name + *filtered, form->name) &&
            (!form->edge || strchr(form->edge, edge)))
            return form;
    return NULL;
}

static bool check_name(const SxSyntax *operand, GError **error)
{
    return operand->kind == SX_SYNTAX_NAME ||
           sx_fail_at(error, sx_syntax_place(operand), _("a name must stand here"));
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

        if (wanted == 'w' && !check_name(operand, error))
            return false;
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
            g_string_append(text, UNIT);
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

/* Its mistakes are reported at `site`. */
static SxSyntax *parse_at(const char *text, const SxSyntax *site, GError **error)
{
    SxSyntax *syntax = sx_syntax_parse(text, error);

    if (syntax)
        move_to(syntax, sx_syntax_place(site));
    return syntax;
}

/* Defines a function of the unit, or a quantity. */
static bool define(SxScope *scope, const char *name, bool of_unit, const char *text,
                   const SxSyntax *site, GError **error)
{
    SxSyntax *body = parse_at(text, site, error);

    if (body)
        sx_scope_define(scope, name, of_unit ? (char *[]){(char *)UNIT, NULL} : NULL, body);
    return body != NULL;
}

static bool project(SxScope *scope, const char *name, const SxSyntax *call,
                    const Projection *projection, GError **error)
{
    SxProjectionText text = {projection->kind};
    bool parsed = true;

    for (size_t i = 0; i < SX_N_PARTS && parsed; i++) {
        g_autoptr(GString) part = g_string_new(NULL);

        fill_in(part, projection->parts[i], call, NULL);
        parsed = (text.parts[i] = parse_at(part->str, call, error)) != NULL;
    }
    sx_scope_project(scope, name, &text);
    return parsed;
}

static bool define_network(SxScope *scope, const char *name, const SxSyntax *call, const Form *form,
                           bool filtered, GError **error)
{
    g_autoptr(GString) sender = g_string_new(NULL);
    g_autoptr(GString) body = g_string_new(NULL);
    size_t last = call->n_operands - 1;

    if (!check_arguments(call, form, filtered, error))
        return false;
    if (filtered)
        g_string_printf(sender, "%s(", call->operands[last]->name);
    fill_in(sender, form->sender, call, NULL);
    if (filtered)
        g_string_append_printf(sender, ",shift(%s," UNIT "))", call->operands[last - 1]->name);
    fill_in(body, form->sum, call, sender->str);

    /* Who sends to whom must be known now, or each connection would choose among all the cells. */
    if (strstr(form->sender, "entry($3"))
        sx_scope_settle(scope, call->operands[3]->name);
    return define(scope, name, true, body->str, call, error) &&
           (filtered || !form->projection || project(scope, name, call, form->projection, error));
}

/* Defines the quantity _NAME.PART<k>. In its text, @ stands for "_NAME.". */
G_GNUC_PRINTF(6, 7)
static bool define_part(SxScope *scope, const char *name, const char *part, size_t k,
                        const SxSyntax *site, const char *format, ...)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autofree char *stem = g_strdup_printf("_%s.", name);
    g_autofree char *whole = g_strdup_printf("%s%s%zu", stem, part, k);
    va_list arguments;

    va_start(arguments, format);
    g_string_vprintf(text, format, arguments);
    va_end(arguments);
    g_string_replace(text, "@", stem, 0);
    return define(scope, whole, false, text->str, site, NULL);
}

/* One step of Gillespie's direct method (J. Phys. Chem. 81:2340, 1977) among the rates that follow
 * the first argument. z(0) is the wait, and z(k) is 1 for the reaction that ends it. */
static bool define_gillespie(SxScope *scope, const char *name, const SxSyntax *call, GError **error)
{
    g_autoptr(GStrvBuilder) outcomes = g_strv_builder_new();
    size_t n = call->n_operands - 1;

    define_part(scope, name, "sum", 0, call, "0");
    for (size_t k = 1; k <= n; k++) {
        const SxSyntax *rate = call->operands[k];

        if (!check_name(rate, error))
            return false;
        define_part(scope, name, "sum", k, rate, "@sum%zu+%s", k - 1, rate->name);
        define_part(scope, name, "out", k, rate, "(@sum%zu<=@mark0)&(@mark0<@sum%zu)", k - 1, k);
    }
    define_part(scope, name, "mark", 0, call, "ran(@sum%zu)", n);
    define_part(scope, name, "out", 0, call, "if(@sum%zu>0)then(-ln(ran(1))/@sum%zu)else(0)", n, n);

    for (size_t k = 0; k <= n; k++) {
        g_autofree char *outcome = g_strdup_printf("_%s.out%zu", name, k);
        g_strv_builder_add(outcomes, outcome);
    }
    g_auto(GStrv) sequence = g_strv_builder_end(outcomes);
    g_autofree char *body = g_strdup_printf("shift(%s," UNIT ")", sequence[0]);
    sx_scope_add_sequence(scope, sequence);
    return define(scope, name, true, body, call, error);
}

bool sx_ode_define_special(SxScope *scope, const SxOdeDeclaration *special, GError **error)
{
    const SxSyntax *call = special->value;
    const char *kind = call->kind == SX_SYNTAX_CALL ? call->name : NULL;
    bool filtered = false;
    const Form *form = kind ? find_form(call, &filtered) : NULL;

    if (form)
        return define_network(scope, special->name, call, form, filtered, error);
    if (!kind)
        return sx_fail_at(error, sx_syntax_place(call),
                          _("a special is a network, such as conv(…), sparse(…) or mmult(…)"));
    if (has_prefix(kind, "gill"))
        return define_gillespie(scope, special->name, call, error);

    g_autofree char *construct = g_strdup_printf(_("this kind of special network (%s)"), kind);
    return sx_ode_refuse(error, sx_syntax_place(call), construct);
}
