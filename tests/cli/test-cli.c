/* The command line, as a script meets it. */
#include "base/number.h"
#include "support/support.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <sys/wait.h>

typedef struct {
    char *folder; /* the working directory, which starts empty */
    GStrv environment;
    char *out, *err;
} Shell;

static void set_up(Shell *shell, const void *data)
{
    shell->folder = g_dir_make_tmp("separatrix-XXXXXX", NULL);
    shell->environment = g_get_environ();
}

static int spawn(Shell *shell, const char *program, const char *arguments)
{
    g_autofree char *quoted = g_shell_quote(program);
    g_autofree char *line = g_strjoin(" ", quoted, arguments, NULL);
    g_auto(GStrv) argv = NULL;
    int status = 0;

    g_free(shell->out);
    g_free(shell->err);
    g_assert_true(g_shell_parse_argv(line, NULL, &argv, NULL));
    g_assert_true(g_spawn_sync(shell->folder, argv, shell->environment, G_SPAWN_SEARCH_PATH, NULL,
                               NULL, &shell->out, &shell->err, &status, NULL));
    g_assert_true(WIFEXITED(status));
    return WEXITSTATUS(status);
}

static char *find_program(void)
{
    return g_canonicalize_filename(
        g_test_get_filename(G_TEST_BUILT, "../src/cli/separatrix-cli", NULL), NULL);
}

static int run(Shell *shell, const char *arguments)
{
    g_autofree char *program = find_program();

    g_test_message("%s", arguments);
    return spawn(shell, program, arguments);
}

static void tear_down(Shell *shell, const void *data)
{
    g_autofree char *folder = g_steal_pointer(&shell->folder);
    g_autofree char *quoted = g_shell_quote(folder);
    g_autofree char *arguments = g_strconcat("-r ", quoted, NULL);

    g_assert_cmpint(spawn(shell, "rm", arguments), ==, 0);
    g_strfreev(shell->environment);
    g_free(shell->out);
    g_free(shell->err);
}

static void put(const Shell *shell, const char *name, const char *text)
{
    g_autofree char *path = g_build_filename(shell->folder, name, NULL);

    g_assert_true(g_file_set_contents(path, text, -1, NULL));
}

static char *get(const Shell *shell, const char *name)
{
    g_autofree char *path = g_build_filename(shell->folder, name, NULL);
    char *text = NULL;

    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    return text;
}

static size_t count_lines(const char *text)
{
    size_t count = 0;

    for (; *text; text++)
        count += *text == '\n';
    return count;
}

static double last_cell(const Shell *shell, size_t column)
{
    g_auto(GStrv) lines = g_strsplit(shell->out, "\n", -1);
    g_auto(GStrv) cells = g_strsplit(lines[count_lines(shell->out) - 1], ",", -1);
    double value = NAN;

    g_assert_cmpuint(column, <, g_strv_length(cells));
    sx_number_parse(cells[column], &value);
    return value;
}

static void test_list_and_check(Shell *shell, const void *data)
{
    g_assert_cmpint(run(shell, "list"), ==, 0);
    g_assert_true(g_str_has_prefix(shell->out, "autapse\tA neuron exciting itself\n"));

    put(shell, "m.ode", "par a=2\nx'=-a*x+2^3^2\naux y=2*x\n");
    g_assert_cmpint(run(shell, "check m.ode --set A=3"), ==, 0);
    g_autoptr(SxValue) report = sx_json_parse(shell->out, NULL);
    g_assert_cmpstr(sx_value_string(report, "variables/0", NULL), ==, "x");
    g_assert_cmpstr(sx_value_string(report, "aux/0", NULL), ==, "y");
    g_assert_cmpfloat(sx_value_number(report, "parameters/a", 0), ==, 3);
    g_assert_cmpfloat(sx_value_number(report, "warnings/0/line", 0), ==, 2);
    g_assert_cmpint(sx_value_type(sx_value_member(report, "presets")), ==, SX_VALUE_ARRAY);
    g_assert_true(g_str_has_prefix(shell->err, "m.ode:2:"));
}

static void test_run(Shell *shell, const void *data)
{
    put(shell, "m.ode", "par a=2\nx'=-a*x\naux y=2*x\n");
    g_assert_cmpint(run(shell, "run m.ode --init X=1 --t-end 1 --dt 0.25 --method euler --every 2"),
                    ==, 0);
    g_assert_cmpstr(shell->out, ==, "t,x,y\n0,1,2\n0.5,0.25,0.5\n1,0.0625,0.125\n");
    g_assert_cmpint(run(shell, "run m.ode --init x=1 --t-end 1 --method stiff --final"), ==, 0);
    g_assert_cmpuint(count_lines(shell->out), ==, 2);
    sx_assert_near(last_cell(shell, 2), 2 * exp(-2), 1e-6);
}

static void test_trials(Shell *shell, const void *data)
{
    g_assert_cmpint(
        run(shell, "run autapse --preset noise --trials 100 --final --seed 7 --threads 1"), ==, 0);
    g_autofree char *alone = g_strdup(shell->out);
    double last = last_cell(shell, 2);

    g_assert_true(g_str_has_prefix(alone, "trial,t,x\n0,10,"));
    g_assert_cmpint(
        run(shell, "run autapse --preset noise --trials 100 --final --seed 7 --threads 5"), ==, 0);
    g_assert_cmpstr(shell->out, ==, alone);
    g_assert_cmpint(run(shell, "run autapse --preset noise --trials 100 --seed 7"), ==, 0);
    sx_assert_near(last_cell(shell, 2), last, 1e-9);
    g_assert_cmpint(run(shell, "run autapse --preset noise --trials 100 --final --seed 8"), ==, 0);
    g_assert_cmpstr(shell->out, !=, alone);
}

/* Enough of them for a second thread to print, and to be told that it cannot. */
static void test_many_rows(Shell *shell, const void *data)
{
    put(shell, "m.ode", "x'=1\naux y=2*x\n@ total=20000,dt=1\n");
    g_assert_cmpint(run(shell, "run m.ode --threads 1"), ==, 0);
    g_autofree char *alone = g_strdup(shell->out);

    g_assert_cmpuint(count_lines(alone), ==, 20002);
    sx_assert_near(last_cell(shell, 2), 40000, 1e-6);
    g_assert_cmpint(run(shell, "run m.ode --threads 2"), ==, 0);
    g_assert_cmpstr(shell->out, ==, alone);

    g_autofree char *program = find_program(), *quoted = g_shell_quote(program);
    g_autofree char *arguments =
        g_strconcat("-c '\"$0\" run m.ode --threads 2 --t-end 1e9 > /dev/full' ", quoted, NULL);
    g_assert_cmpint(spawn(shell, "sh", arguments), !=, 0);
    g_assert_nonnull(strstr(shell->err, g_strerror(ENOSPC)));
}

static void test_failures(Shell *shell, const void *data)
{
    const struct {
        const char *arguments;
        int status;
        const char *message;
    } cases[] = {
        {"fly autapse", 2, "no command “fly”"},
        {"run", 2, "needs a lesson"},
        {"run autapse --bogus", 2, "--bogus"},
        {"run autapse --set nothing=1", 2, "no parameter “nothing”; choose from w, I"},
        {"run autpase", 2, "choose from autapse"},
        {"save autapse -o wrong.ode", 2, ".sepx"},
        {"run autapse --set w=0,5", 2, "w=0,5"},
        {"run autapse --preset none", 2, "choose from no-noise"},
        {"run autapse --dt 0", 2, "--dt"},
        {"equilibria autapse --range x=3:1", 2, "lower end"},
        {"data autapse nowhere", 2, "no panel “nowhere”"},
        {"render autapse -o a.gif", 2, ".svg"},
        {"render autapse trials -o missing/a.svg", 1, "missing/a.svg”: No such file"},
        {"run missing.ode", 1, "missing.ode"},
        {"run wrong.ode", 1, "wrong.ode:2:6: "},
        {"run runaway.ode", 1, "diverged"},
    };

    put(shell, "wrong.ode", "par a=1\nx'=a*z\n");
    put(shell, "runaway.ode", "x'=x^2\ninit x=1\n@ meth=qualrk\n");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_assert_cmpint(run(shell, cases[i].arguments), ==, cases[i].status);
        g_assert_nonnull(strstr(shell->err, cases[i].message));
    }
    sx_assert_near(last_cell(shell, 0), 1, 0.06);
}

static void test_save_data_render(Shell *shell, const void *data)
{
    const char *const formats[][2] = {{"a.svg", "<?xml"}, {"a.pdf", "%PDF"}, {"a.png", "\x89PNG"}};

    g_assert_cmpint(run(shell, "data mutual-inhibition rates --set sigma=3 --seed 5"), ==, 0);
    g_autofree char *direct = g_strdup(shell->out);
    g_assert_cmpint(run(shell, "save mutual-inhibition --set sigma=3 --seed 5 -o a.sepx"), ==, 0);
    g_assert_cmpint(run(shell, "data a.sepx rates"), ==, 0);
    g_assert_cmpstr(shell->out, ==, direct);

    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_autofree char *arguments =
            g_strconcat("render a.sepx rates --size 300x200 -o ", formats[i][0], NULL);
        g_assert_cmpint(run(shell, arguments), ==, 0);
        g_autofree char *bytes = get(shell, formats[i][0]);
        g_assert_true(g_str_has_prefix(bytes, formats[i][1]));
    }
}

static void test_svg_text_and_frames(Shell *shell, const void *data)
{
    put(shell, "a.sepx",
        "{\"format\": \"separatrix\", \"version\": 1, \"models\": [{\"text\": \"par "
        "a=0.25\\nx'=a\"}],"
        "\"panels\": [{\"id\": \"p\", \"plot\": \"trace\", \"quantity\": \"x\", \"title\": "
        "\"<b>R&D\"}]}");
    g_assert_cmpint(run(shell, "render a.sepx p --frames 2 -o f.svg"), ==, 0);
    g_assert_cmpint(spawn(shell, "xmllint", "--xpath 'string(/)' f-0002.svg"), ==, 0);
    g_assert_nonnull(strstr(shell->out, "<b>R&D"));
    g_assert_nonnull(strstr(shell->out, "a\u00a0=\u00a00.25"));
    g_assert_cmpint(spawn(shell, "cmp", "-s f-0001.svg f-0002.svg"), ==, 1);
}

static void test_decimal_comma(Shell *shell, const void *data)
{
    put(shell, "m.ode", "par a=0.5\nx'=a\n@ total=1, dt=0.5\n");
    g_assert_cmpint(spawn(shell, "localedef", "-i de_DE -f ISO-8859-1 ./de_DE"), ==, 0);
    shell->environment = g_environ_setenv(shell->environment, "LOCPATH", shell->folder, true);
    shell->environment = g_environ_setenv(shell->environment, "LC_ALL", "de_DE", true);
    g_assert_cmpint(spawn(shell, "locale", "decimal_point"), ==, 0);
    g_assert_cmpstr(shell->out, ==, ",\n");

    g_assert_cmpint(run(shell, "save m.ode --init x=0.25 -o m.sepx"), ==, 0);
    g_assert_cmpint(run(shell, "run m.sepx"), ==, 0);
    g_assert_cmpstr(shell->out, ==, "t,x\n0,0.25\n0.5,0.5\n1,0.75\n");
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add("/cli/list-and-check", Shell, NULL, set_up, test_list_and_check, tear_down);
    g_test_add("/cli/run", Shell, NULL, set_up, test_run, tear_down);
    g_test_add("/cli/trials", Shell, NULL, set_up, test_trials, tear_down);
    g_test_add("/cli/many-rows", Shell, NULL, set_up, test_many_rows, tear_down);
    g_test_add("/cli/failures", Shell, NULL, set_up, test_failures, tear_down);
    g_test_add("/cli/save-data-render", Shell, NULL, set_up, test_save_data_render, tear_down);
    g_test_add("/cli/svg-text-and-frames", Shell, NULL, set_up, test_svg_text_and_frames,
               tear_down);
    g_test_add("/cli/decimal-comma", Shell, NULL, set_up, test_decimal_comma, tear_down);
    return g_test_run();
}
