/* The outputs are constant between jumps. Bisection on their values finds some jump, to the last
 * bit, and interval arithmetic then proves that none came before it. Where it cannot, the stretch
 * is halved and its near half searched first. */
#include "expr/jumps.h"

#include "expr/graph-private.h"
#include "expr/tape-private.h"

/* Two jumps that undo each other within this share of the time are not looked for. Rounding leaves
 * the bounds in doubt for some way around every jump. */
#define RESOLUTION 1e-10

/* How far out a guess may be, likewise. */
#define ROUNDING 0x1p-51

enum {
    /* Bounds on an expression such as heav(t − t) never close in. Past this many halvings in one
     * search, values alone decide. */
    MAX_HALVINGS = 2000,
};

typedef struct {
    SxMachine *machine;
    size_t count;
    double *before, *values;
    SxRange *bounds;
    unsigned halvings;
} Search;

static bool depends_on_time_alone(const SxGraph *graph, SxNode node)
{
    return (sx_graph_node(graph, node).inputs & ~SX_STEADY_INPUTS) == 1U << SX_INPUT_TIME;
}

SxTape *sx_jumps_tape_new(SxGraph *graph, const SxNode *nodes, size_t count,
                          const SxNode *conditions, size_t n_conditions)
{
    g_autoptr(GArray) roots = g_array_new(false, false, sizeof(SxNode));

    g_array_append_vals(roots, nodes, count);
    for (size_t i = 0; i < n_conditions; i++)
        g_array_append_vals(roots, &(SxNode){sx_graph_unary(graph, SX_OP_SIGN, conditions[i])}, 1);

    g_autoptr(GArray) branches =
        sx_graph_branches(graph, (SxNode *)roots->data, roots->len, SX_INPUT_TIME, true);
    for (unsigned i = branches->len; i-- > 0;)
        if (!depends_on_time_alone(graph, g_array_index(branches, SxNode, i)))
            g_array_remove_index_fast(branches, i);
    return branches->len ? sx_tape_new(graph, (SxNode *)branches->data, branches->len) : NULL;
}

GArray *sx_jumps_list_flanks(SxGraph *graph, const SxNode *nodes, size_t count)
{
    g_autoptr(GArray) reached = sx_graph_reach_varying(graph, nodes, count, 1U << SX_INPUT_TIME);
    GArray *flanks = g_array_new(false, false, sizeof(SxNode));

    for (unsigned i = 0; i < reached->len; i++) {
        SxNode node = g_array_index(reached, SxNode, i);
        SxNodeInfo info = sx_graph_node(graph, node);
        SxNode flank = info.operands[0];

        if (!depends_on_time_alone(graph, node))
            continue;
        switch (info.op) {
        case SX_OP_EXP: /* passes a tenth */
            flank = sx_graph_binary(graph, SX_OP_ADD, flank, sx_graph_constant(graph, G_LN10));
            G_GNUC_FALLTHROUGH;
        case SX_OP_ATAN:
        case SX_OP_COSH:
        case SX_OP_TANH:
        case SX_OP_ERF:
        case SX_OP_ERFC:
            g_array_append_val(flanks, flank);
            break;
        default:
            break;
        }
    }
    return flanks;
}

/* An output that is infinite or undefined belongs to a branch not taken, and is ignored. */
static bool has_changed(Search *search, double t)
{
    sx_machine_evaluate(search->machine, t, NULL, search->values);
    for (size_t i = 0; i < search->count; i++)
        if (isfinite(search->before[i]) && search->values[i] != search->before[i])
            return true;
    return false;
}

static bool cannot_change(Search *search, double from, double to)
{
    sx_machine_enclose(search->machine, (SxRange){fmin(from, to), fmax(from, to)}, NULL,
                       search->bounds);
    for (size_t i = 0; i < search->count; i++)
        if (isfinite(search->before[i]) && search->bounds[i].low < search->bounds[i].high)
            return false;
    return true;
}

/* Narrows a bracket until its ends are neighbours, or as good as that near 0. */
static void bisect(Search *search, double *same, double *changed)
{
    for (int i = 0; i < 128; i++) {
        double middle = *same + (*changed - *same) / 2;

        if (middle == *same || middle == *changed)
            break;
        *(has_changed(search, middle) ? changed : same) = middle;
    }
}

/* The first jump after `from` and up to `to`, or NaN. */
static double first_jump(Search *search, double from, double to)
{
    double jump = NAN;

    if (has_changed(search, to)) {
        jump = to;
        to = from;
        bisect(search, &to, &jump);
    }

    double middle = from + (to - from) / 2;
    if (fabs(to - from) <= RESOLUTION * fabs(middle) || middle == from ||
        search->halvings >= MAX_HALVINGS || cannot_change(search, from, to))
        return jump;

    search->halvings++;
    double earlier = first_jump(search, from, middle);
    if (isnan(earlier))
        earlier = first_jump(search, middle, to);
    return isnan(earlier) ? jump : earlier;
}

/* The first jump after `from` if it is next to `guess`, or NaN. */
static double confirm_guess(Search *search, double from, double guess)
{
    double doubt = copysign(ROUNDING * fabs(guess), guess - from);
    double blur = copysign(RESOLUTION / 4 * fabs(guess), guess - from);
    double same = guess - doubt, jump = guess + doubt;

    if (fabs(guess - from) <= 4 * fabs(blur) || has_changed(search, same) ||
        !has_changed(search, jump) || has_changed(search, from + blur) ||
        !cannot_change(search, from + blur, guess - blur))
        return NAN;
    bisect(search, &same, &jump);
    return jump;
}

double sx_jumps_next_near(SxMachine *machine, double t, double limit, double guess)
{
    size_t count = machine->tape->n_outputs;
    g_autofree SxRange *room = g_new(SxRange, 2 * count);
    double *values = (double *)(room + count), jump = NAN;
    Search search = {machine, count, values, values + count, room};

    sx_machine_evaluate(machine, t, NULL, search.before);
    if ((guess - t) * (limit - guess) > 0 && fabs(limit - guess) > ROUNDING * fabs(guess))
        jump = confirm_guess(&search, t, guess);
    if (isnan(jump))
        jump = first_jump(&search, t, limit);
    return isnan(jump) ? limit : jump;
}

double sx_jumps_next(SxMachine *machine, double t, double limit)
{
    return sx_jumps_next_near(machine, t, limit, NAN);
}
