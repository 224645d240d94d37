/* Runs the examples of Debian's xppaut package, and exported models, through both programs. */
#include "base/text.h"
#include "document/complete.h"
#include "document/export-ode.h"
#include "model/equations.h"
#include "support/support.h"

#include <glib/gstdio.h>

#define EXAMPLES "/usr/share/doc/xppaut/examples/ode"
#define N_STEPS 20

/* XPPAUT prints single precision. */
#define TOLERANCE 2e-6

/* Debian's XPPAUT gets fconv wrong, or crashes on it. test_filtered_networks() covers that. */
static const char *const differing[] = {"amari2.ode", NULL};

static char *scratch;

typedef struct {
    const SxModel *model;
    GArray *numbers; /* the rows, end to end */
} Rows;

static bool keep_row(void *data, double t, const double *state, const double *aux)
{
    Rows *rows = data;

    g_array_append_val(rows->numbers, t);
    g_array_append_vals(rows->numbers, state, (guint)rows->model->n_variables);
    g_array_append_vals(rows->numbers, aux, (guint)rows->model->n_aux);
    return true;
}

static GArray *run_ours(const SxValue *document)
{
    g_autoptr(SxTask) task = sx_task_new(&(SxRunner){0}, document, NULL);
    SxSystem *system = sx_task_system(task, SX_TIME_RUNNING);
    SxRunSettings settings;

    g_assert_nonnull(system);
    g_autofree double *state = g_new(double, system->model->n_state);
    Rows rows = {system->model, g_array_new(FALSE, FALSE, sizeof(double))};

    g_assert_true(sx_task_run_settings(task, &settings));
    g_assert_true(sx_system_start(system, sx_value_get(document, "starts/0"), 0, state, NULL));
    SxOutcome outcome = sx_solve(system, &settings, 0, state,
                                 &(SxObserver){keep_row, .wants_aux = true, .data = &rows}, NULL);
    g_assert_cmpint(outcome.status, ==, SX_RUN_FINISHED);
    return rows.numbers;
}

/* Runs model.ode in the scratch folder. */
static GArray *run_theirs(void)
{
    const char *command[] = {"xppaut", "model.ode", "-silent", NULL};
    g_autofree char *path = g_build_filename(scratch, "output.dat", NULL);
    GArray *numbers = g_array_new(FALSE, FALSE, sizeof(double));
    g_autofree char *text = NULL;

    g_remove(path);
    g_assert_true(
        g_spawn_sync(scratch, (char **)command, NULL,
                     G_SPAWN_SEARCH_PATH | G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL,
                     NULL, NULL, NULL, NULL, NULL, NULL));
    if (!g_file_get_contents(path, &text, NULL, NULL))
        return numbers;
    for (char *start = text, *end;; start = end) {
        double number = g_ascii_strtod(start, &end);

        if (end == start)
            return numbers;
        g_array_append_val(numbers, number);
    }
}

static void write_scratch(const char *name, const char *text)
{
    g_autofree char *path = g_build_filename(scratch, name, NULL);

    g_remove(path);
    g_assert_true(g_file_set_contents(path, text, -1, NULL));
}

/* The largest difference between the two programs, relative where the numbers exceed 1. */
static double compare(const SxValue *document)
{
    g_autoptr(GArray) ours = run_ours(document);
    g_autoptr(GArray) theirs = run_theirs();
    double worst = ours->len == theirs->len ? 0 : INFINITY;

    for (size_t i = 0; i < MIN(ours->len, theirs->len); i++) {
        double a = g_array_index(ours, double, i), b = g_array_index(theirs, double, i);
        double difference = fabs(a - b) / MAX(1, fabs(b));

        worst = difference <= worst ? worst : isnan(difference) ? INFINITY : difference;
    }
    return worst;
}

/* The example, with a last line that asks for a short run by RK4 and for every row and column.
 * Sets are left out, since XPPAUT would run each of them in place of the model. */
static char *shorten(const char *text, const SxValue *document, bool discrete)
{
    g_autoptr(GRegex) done =
        g_regex_new("^(d|done)\\s*$.*|^only [^\\n]*|^set [^}]*}",
                    G_REGEX_CASELESS | G_REGEX_MULTILINE | G_REGEX_DOTALL, 0, NULL);
    g_autofree char *body = g_regex_replace_literal(done, text, -1, 0, "", 0, NULL);
    double dt = discrete ? 1 : MIN(sx_value_number(document, "run/dt", 0), 1.0 / 128);

    dt = exp2(floor(log2(dt)));
    return g_strdup_printf("%s\n@ meth=%s,dt=%.17g,total=%.17g,nout=1,trans=0,bound=1e30\ndone\n",
                           body, discrete ? "discrete" : "rungekutta", dt, N_STEPS * dt);
}

/* Without a view, which takes longer to find than the run. */
static SxValue *document_of(const char *text)
{
    SxValue *document = sx_test_json("{`models`: [{}], `panels`: []}");

    sx_value_set(&document, sx_value_new_string(text), "models/0/text");
    g_assert_true(sx_document_complete(&document, NULL, NULL));
    return document;
}

static bool is_random(const char *text)
{
    return g_regex_match_simple("^[^#\\n]*(\\bran\\(|\\bnormal\\(|\\bgill\\()|^wiener |^markov ",
                                text, G_REGEX_CASELESS | G_REGEX_MULTILINE, 0);
}

typedef struct {
    unsigned refused, broken, random, matching, differing;
} Tally;

static void try_example(const char *name, Tally *tally)
{
    g_autoptr(GFile) file = g_file_new_build_filename(EXAMPLES, name, NULL);
    g_autofree char *text = sx_text_load(file, SX_MAX_DOCUMENT_SIZE, NULL);
    g_autoptr(SxValue) spec = sx_value_new_object("text", sx_value_new_string(text), NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(SxModel) model = sx_model_new(&(SxModelSource){spec}, &error);

    if (!model) {
        g_test_message("%s:%s", name, error->message);
        if (strstr(error->message, "not supported")) {
            tally->refused++;
        } else {
            write_scratch("model.ode", text);
            g_autoptr(GArray) theirs = run_theirs();
            g_assert_cmpuint(theirs->len, ==, 0);
            tally->broken++;
        }
        return;
    }

    g_autofree char *shortened = shorten(text, model->suggestions, model->equations->discrete);
    g_autoptr(SxValue) document = document_of(shortened);
    if (is_random(text)) {
        g_array_unref(run_ours(document));
        tally->random++;
        return;
    }

    write_scratch("model.ode", shortened);
    double difference = compare(document);
    if (g_strv_contains(differing, name) == (difference <= TOLERANCE)) {
        g_test_message("%s differs by %g", name, difference);
        g_test_fail();
    }
    *(difference <= TOLERANCE ? &tally->matching : &tally->differing) += 1;
}

static bool has_xppaut(void)
{
    g_autofree char *program = g_find_program_in_path("xppaut");

    if (!program)
        g_test_skip("xppaut is not installed");
    return program != NULL;
}

static void test_examples(void)
{
    g_autoptr(GDir) folder = g_dir_open(EXAMPLES, 0, NULL);
    Tally tally = {0};

    if (!folder)
        g_test_skip("xppaut's examples are not installed");
    if (!folder || !has_xppaut())
        return;
    for (const char *name; (name = g_dir_read_name(folder));)
        if (g_str_has_suffix(name, ".ode"))
            try_example(name, &tally);

    g_test_message("%u match, %u differ, %u are random, %u are refused, %u fail in both",
                   tally.matching, tally.differing, tally.random, tally.refused, tally.broken);
    g_assert_cmpuint(tally.matching, >=, 65);
}

/* Constructs that no example uses. */
static void test_constructs(void)
{
    static const char *const models[] = {
        "x'=2^3^2+(1+1<3)+(2*3>4)-2^2+(1|0*0)+(-x<1)+mod(-1,3)+heav(0)+sign(0)",
        "table w % 5 -2 2 1+t+t^2\nspecial k=conv(0,6,2,w,u0)\nu[0..5]'=k([j])\ninit u[0..5]=[j]",
        "table w % 5 -2 2 1+t+t^2\nspecial k=conv(even,4,2,w,u0)\nu[0..3]'=k([j])\ni u[0..3]=[j]",
        "table w % 5 -2 2 1+t+t^2\nspecial k=conv(period,6,2,w,u0)\nu[0..5]'=k([j])\ninit u1=1",
        "table w % 6 0 5 sin(t)\nspecial k=mmult(3,2,w,u0)\nu[0..2]'=1\nv[0..1]'=k([j])",
        ("table w % 6 0 5 1+t\ntable c % 6 0 5 mod(2*t,3)\nspecial k=sparse(3,2,w,c,u0)\n"
         "u[0..2]'=k([j])\ninit u[0..2]=[j]"),
        "table w % 7 0 6 1+t^2\nspecial k=fftcon(periodic,6,w,u0)\nu[0..5]'=k([j])/9\ninit u1=1",
        "table w % 7 0 6 1+t^2\nspecial k=fftcon(0,3,w,u0)\nu[0..2]'=k([j])/9\ninit u1=1",
        /* These are large enough to be summed in bulk. */
        ("table w % 41 -20 20 (2+t)/99\nspecial a=conv(0,64,20,w,u0)\nspecial "
         "b=conv(even,64,20,w,u0)\nspecial c=conv(periodic,64,20,w,u0)\n"
         "u[0..63]'=a([j])-2*b([j])+c([j])/2\ninit u[0..63]=[j]"),
        ("table w % 129 0 128 sin(t*t)/9\ntable v % 65 0 64 cos(t*t)/9\nspecial "
         "a=fftcon(0,64,w,u0)\nspecial b=fftcon(periodic,64,v,u0)\nu[0..63]'=a([j])-b([j])\n"
         "init u[0..63]=[j]"),
        ("table w % 2400 0 2399 sin(t)/9\nspecial k=mmult(40,60,w,u0)\nu[0..59]'=k([j])\n"
         "init u[0..59]=[j]"),
        "par k=2,k-1=5,k+1=7\nx'=k-1*k+k+1+2e -1+(not(3)<2)",
        "table w % 9 -1 1 exp(t)\nx'=w(16*t-2)",
        "table w % 4 0 1 a*t^2\npar a=3\nx'=w(8*t-1)",
        "table w values.tab\nx'=w(16*t-2)",
        ("par n=3\npar a[1..4]=[j]\n!b=n*2\nx'=sum(0,n)of(shift(a1,i')*b)+shift(y1,z)\n"
         "y[1..3]'=[j]\nz'=0\nz(0)=1.5"),
        "%[1..3]\nx[j]'=-y[j]+[j*2]\ny[j]'=x[j]\n%\nx[1..3](0)=[j]/2",
        "x'=1\ny'=0\nz'=0\nglobal 1 x-.1 {x=-5;y=x;a=y+1;z=a}\npar a=0\naux b=a",
        "x'=-delay(x,.25)+del_shft(x,1,.5)\ny'=1\nx(0)=2+t\ny(0)=t\n@ delay=1",
        "x[0..1]'=delay(x[j],5)\nx[0..1](0)=2+t\ninit x0=7\n@ delay=9",
        "par k.on=2 # b=3\n5HT'=k.on-5HT\naux 5ht=5HT*b\nx'=besselj(1,t)+erf(t)+atan2(t,-1)",
    };

    if (!has_xppaut())
        return;
    write_scratch("values.tab", "3\n0\n2\n1\n5\n-2\n");
    for (size_t i = 0; i < G_N_ELEMENTS(models); i++) {
        g_autofree char *text = g_strconcat(models[i], "\n@ dt=0.03125,total=0.25\ndone\n", NULL);
        g_autoptr(GFile) file = g_file_new_build_filename(scratch, "model.ode", NULL);
        g_autoptr(GError) error = NULL;

        g_test_message("%s", models[i]);
        write_scratch("model.ode", text);
        g_autoptr(SxValue) document = sx_document_load(file, NULL, &error);
        g_assert_no_error(error);
        sx_assert_near(compare(document), 0, TOLERANCE);
    }
}

/* XPPAUT runs each network written out in full. */
static void test_filtered_networks(void)
{
    static const char *const pairs[][2] = {
        {"special k=fconv(periodic,3,1,w,u0,v0,f)",
         "k(n)=sum(0,2)of(w(i')*f(shift(u0,mod(n+i'+2,3)),shift(v0,n)))"},
        {"special k=fmmult(2,3,w,u0,v0,f)",
         "k(n)=sum(0,1)of(w(2*n+i')*f(shift(u0,i'),shift(v0,n)))"},
        {"special k=fsparse(3,2,w,c,u0,v0,f)",
         "k(n)=sum(0,1)of(w(2*n+i')*f(shift(u0,c(2*n+i')),shift(v0,n)))"},
        {"special k=delmmult(2,3,w,c,u0)",
         "k(n)=sum(0,1)of(w(2*n+i')*del_shft(u0,i',c(2*n+i')))\n@ delay=3"},
    };
    const char *rest = "\ntable w % 6 0 5 sin(1+t)\ntable c % 6 0 5 mod(2*t,3)\nf(a,b)=sin(a-2*b)\n"
                       "u[0..2]'=[j]+1\nv[0..2]'=k([j])\n@ total=1\ndone\n";

    for (size_t i = 0; i < G_N_ELEMENTS(pairs) && has_xppaut(); i++) {
        g_autofree char *ours = g_strconcat(pairs[i][0], rest, NULL);
        g_autofree char *theirs = g_strconcat(pairs[i][1], rest, NULL);
        g_autoptr(SxValue) document = document_of(ours);

        write_scratch("model.ode", theirs);
        sx_assert_near(compare(document), 0, TOLERANCE);
    }
}

/* XPPAUT meets a pulse's edge and a delayed value only to first order in its step. */
static void test_convergence(void)
{
    static const char *const models[] = {"x'=heav(t-1/3)-x", "x'=1+delay(x,.25)\n@ delay=1"};

    for (size_t i = 0; i < G_N_ELEMENTS(models) && has_xppaut(); i++) {
        g_autofree char *coarse = g_strconcat(models[i], "\n@ total=1,dt=0.0625\ndone\n", NULL);
        g_autofree char *fine =
            g_strconcat(models[i], "\n@ total=1,dt=0.000244140625,nout=256\ndone\n", NULL);
        g_autoptr(SxValue) document = document_of(coarse);

        write_scratch("model.ode", fine);
        sx_assert_near(compare(document), 0, 0.000244140625);
    }
}

static void check_export(const SxValue *document, double tolerance)
{
    g_autoptr(GFile) file = g_file_new_build_filename(scratch, "model.ode", NULL);
    g_autoptr(GError) error = NULL;

    sx_document_export_ode(document, file, NULL, &error);
    g_assert_no_error(error);
    sx_assert_near(compare(document), 0, tolerance);

    g_autoptr(SxValue) again = sx_document_load(file, NULL, &error);
    g_assert_no_error(error);
    sx_assert_near(compare(again), 0, tolerance);
}

static void test_export(void)
{
    if (!has_xppaut())
        return;

    g_autoptr(SxValue) awkward = sx_test_document(
        "{`format`: `separatrix`, `version`: 1, `models`: [{`text`: ["
        "  `α' = (-α + late*2*-1 + f(I) + (α != 1) + ceil(β) + w(t))/τ # a remark`,"
        "  `β' = 2^-1*a_very_long_name - a_very_long_nam2*β + shown + α'`,"
        "  `late = early + 1`, `early = twice*α`, `!twice = 2*I`, `f(I) = I*end`, `aux shown = "
        "β^2`,"
        "  `table w w.tab`, `par a_very_long_name = 1/4, a_very_long_nam2 = 3, end = 2`],"
        "  `files`: {`w.tab`: `2\\n0\\n1\\n3\\n4\\n`}}],"
        " `parameters`: {`τ`: 2, `I`: 0.5}, `starts`: [{`α`: 0.25, `β`: `I/2`}],"
        " `inputs`: {`I`: [{`shape`: `sine`, `period`: `τ`}]},"
        " `run`: {`t_end`: 0.25, `dt`: 0.015625, `method`: `rk4`}}");
    check_export(awkward, TOLERANCE);

    g_autoptr(SxValue) neuron = sx_test_lesson("hodgkin-huxley", NULL);
    sx_test_patch(&neuron, "{`parameters`: {`I`: 20},"
                           " `run`: {`t_end`: 4, `dt`: 0.0078125, `method`: `rk4`}}");
    check_export(neuron, 1e-5);

    g_autoptr(SxValue) unordered =
        document_of("m=sum(0,2)of(shift(q0,i'))\nq[0..2]=x+[j]*r\nr=t\nx'=m\n@ total=1");
    check_export(unordered, TOLERANCE);

    g_autoptr(SxValue) adaptive = document_of("x'=1-x\ny'=x-y\n@ meth=qualrk,total=2,dt=0.25");
    check_export(adaptive, 1e-5);
}

static void remove_scratch(void)
{
    g_autoptr(GDir) folder = g_dir_open(scratch, 0, NULL);

    for (const char *name; (name = g_dir_read_name(folder));) {
        g_autofree char *path = g_build_filename(scratch, name, NULL);
        g_remove(path);
    }
    g_rmdir(scratch);
    g_free(scratch);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    scratch = g_dir_make_tmp("separatrix-XXXXXX", NULL);

    g_test_add_func("/xppaut/constructs", test_constructs);
    g_test_add_func("/xppaut/filtered-networks", test_filtered_networks);
    g_test_add_func("/xppaut/convergence", test_convergence);
    g_test_add_func("/xppaut/export", test_export);
    g_test_add_func("/xppaut/examples", test_examples);
    int status = g_test_run();

    remove_scratch();
    return status;
}
