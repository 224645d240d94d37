/* The language's meaning, its mistakes and its limits. test-xppaut.c compares it with XPPAUT. */
#include "base/text.h"
#include "document/catalogue.h"
#include "document/revision.h"
#include "document/suggest.h"
#include "expr/scope.h"
#include "support/support.h"

#include <glib/gstdio.h>
#include <unistd.h>

static SxModel *read_in(const char *text, GFile *folder, GError **error)
{
    g_autoptr(SxValue) spec = sx_value_new_object("text", sx_value_new_string(text), NULL);

    return sx_model_new(&(SxModelSource){spec, .folder = folder}, error);
}

/* The first variable's rate at the start. */
static double first_rate(const char *text)
{
    g_autoptr(SxSystem) system = sx_test_system(text);
    size_t n = system->model->n_state;
    g_autofree double *state = g_new(double, 2 * n);

    g_assert_true(sx_system_start(system, NULL, 0, state, NULL));
    sx_system_rates(system, 0, state, state + n);
    return state[n];
}

static void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        g_assert_cmpstr(text, ==, part);
}

static void assert_refused(const char *text, const char *expected)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SxModel) model = read_in(text, NULL, &error);

    g_test_message("%.60s", text);
    g_assert_null(model);
    assert_contains(error->message, expected);
}

static void test_meaning(void)
{
    static const struct {
        const char *text;
        double rate;
        const char *warning;
    } cases[] = {
        {"x'=2*-3 + 2^-1 + +2 + (1!=2) + (x>-1) # note", -1.5},
        {"PAR A = 1 , b= 2 c =3\nDX/DT = a+B+c;", 6},
        {"p = 3\nd=4\nx' = p*d\nd\nrubbish(", 12},
        {"x'=f (2,\\\n 3)\nf (a, t) = a**t", 8},
        {"τ’ = −2 × α\u00a0+ α²\npar α=3", 3},
        {"% remark\n\" remark\nx'=if (x<1) then (2) else (ln(-1))", 2},
        {"x'=y'+z\ny'=2\naux z=3\naux x=x", 5},
        {"x'=x\ninit x=1\nx(0)=2", 2},
        {"x'=a1+a2+a3\npar a[3..1]=[2*j+1]", 15, "XPPAUT knows only"},
        {"x'=entry(w,2)+w(.25)\ntable w % 3 0 1 4*t^2", 4.5},
        {"x'=a1+a2\npar a[1...2]=4\naux Ca[uM]=x", 8},
        {"par g=2 [mS/cm2]\nx'=g", 2, "is not a name"},
        {"x'=1\n@ bound=10,000", 1, "has no value"},
        {"x'=2^3^2", 64, "(2^3)^2"},
        {"x'=1+1<3", 2, "1+(1<3)"},
        {"x'=exp(2*3>4)", 1, "as 2*(3>4);"},
        {"par a=1 / 2\nx'=a", 0.5, "XPPAUT would read it as 1"},
        {"par a=3ms\nx'=a", 3, "read as 3"},
        {"init x=0.5*ran; y=1\nx'=x+y\ny'=0", 1.5, "read as 0.5"},
        {"par a=2\nx(0)=a*y\ninit y=3\nx'=x\ny'=0", 6, "initial value is evaluated"},
        {"a=f(1)\nf(s)=s*b\nb=2\nx'=a", 2, "“b” is used above its definition in line 3"},
        {"par a=1 # b=2, or a=7\nx'=a+b", 3, "taken from this comment"},
        {"gating variables\nx'=1", 1, "not a keyword"},
        {"x'=1 \n# gone \\\ny'=nonsense", 1, "part of the comment"},
        {"par n=3\nx'=sum(1,n)of(i')", 6, "no slider"},
        {"x'=1\n@ total = 1", 1, "spaces around"},
        {"x'=1\n@ totl=1, bell=off", 1, "no option “totl”"},
        {"x'=1\nbdry x-x'\nb x'-1", 1, "boundary conditions"},
        {"x'=1\n@ total=3,@ dt=1, @ nout=2", 1},
        {"par off=Inf\nx'=heav(off-t)+1/off", 1, "“Inf” is read as 1e+100"},
        {"number on=-infinity\nx'=heav(t-on)", 1, "read as -1e+100"},
        {"par inf=2, a=inf\nx'=a", 2, "inf is evaluated"},
        {"x'=1\nonly t,x[1]", 1, "every column"},
        {"x'=1\n! a remark", 1, "not a keyword"},
        {"x'=2e -1 * * 2", 0.04, "read as 0.2^2"},
        {"par gna=3\nx'=g na", 3, "spaces are dropped"},
        {"x'=k-1*k+K-1+k-10\npar k=2, k-1=5", 7, "it is called “km1”"},
        {"par k'=3\nx'=k'", 3, "it is called “kp”"},
        {"x'=1\nx10)=0.5", 1, "“x10)” is not a name"},
        {"x[1..2]'=x2\nx[1..3](0)=[j]", 2, "“x3” is not a variable"},
        {"x'=1\n@total=2", 1, "want of a space"},
        {"x'=1\nglobal 2 x {x=0}", 1, "never fires"},
        {"x'=not x", 1},
        {"x'=not(3)<2", 1, "not(3<2)"},
        {"par a=1 unit=mV\nx'=a", 1, "“mV” is read as 0"},
        {"x'=w(pi)\ntable w % 3 0 2*pi t", G_PI, "XPPAUT would read it as 2"},
        {"x'=1\naux y=2\nglobal 1 x {y=0}", 1, "“y” is ignored"},
        {"x'=k(1.25)\nspecial k=interp(0,3,u0)\nu[0..2]'=0\ninit u[0..2]=[j*4]", 5},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_test_message("%s", cases[i].text);
        sx_assert_near(first_rate(cases[i].text), cases[i].rate, 1e-14);

        g_autoptr(SxModel) model = read_in(cases[i].text, NULL, NULL);
        g_assert_cmpuint(sx_value_length(model->warnings), ==, cases[i].warning != NULL);
        if (cases[i].warning)
            assert_contains(sx_value_string(model->warnings, "0/message", ""), cases[i].warning);
    }
}

static void test_mistakes(void)
{
    static const char *const cases[][2] = {
        {"", "1:1: there are no equations"},
        {"x'=2x", "1:4: “2x” is not defined; to multiply, write 2*x"},
        {"x'=0.5x", "1:7: an operator is missing; to multiply, write *x"},
        {"par tau=1\nα'=−α/tua", "2:7: “tua” is not defined; did you mean “tau”?"},
        {"x'=1+\\\n  epx(x)", "2:3: “epx” is not defined; did you mean “exp”?"},
        {"x[1..12]'=x[j]+zz", "1:16: “zz”"},
        {"x'=(1+x", "1:4: this “(” is never closed"},
        {"par a=0,5\nx'=a", "1:8: this is a decimal comma; write 0.5"},
        {"par a=1,000.5\nx'=a", "1:8: a comma cannot separate thousands"},
        {"x'=1\nx+y=3", "2:1: “x+y” cannot be a name"},
        {"x'=0,5*x", "decimal comma"},
        {"x'=1\n@ dt=0,1", "decimal comma"},
        {"x'=max(1)", "takes 2 arguments, not 1"},
        {"a=b\nb=a\nx'=a", "in terms of itself"},
        {"f(x)=g(x)\ng(x)=f(x)\nx'=1", "recursion"},
        {"f(x)=y\nx'=1", "1:6: “y” is not defined"},
        {"par v=1\nV'=1", "2:1: “V” is the “v” of line 1"},
        {"par T=300\nx'=1", "is the time"},
        {"init y=1\nx'=1", "no equation"},
        {"x''=-x", "two equations"},
        {"d2x/dt2=-x", "two equations"},
        {"C dv/dt = -v", "1:1: the rate must stand alone"},
        {"tau*x' = -x", "1:1: the rate must stand alone"},
        {"dx(t)/dt=-x", "is written x'="},
        {"x(n+1)=x", "1:3: a map is written x(t+1)="},
        {"x'=y; y'=-x", "1:5: “;” cannot stand here; give each equation a line"},
        {"x'=|x|", "abs(…)"},
        {"x'=sin x", "write sin(…)"},
        {"x'=e^x", "write exp(…)"},
        {"x'=-x(t)", "without (t)"},
        {"x'=-x(t-1)", "delay(x,…)"},
        {"par a=1\nx'=ax", "write a*x"},
        {"x'=1\nglobal 1 x {y=0}", "only variables and parameters"},
        {"x'=1\nmarkov z 2\n{0} {1}", "2 rows of 2 rates"},
        {"%[1..2]\nx[j]'=1", "never closed"},
        {"x'=1\nu(t)=int{exp(-t)#u}", "2:1: not supported: Volterra"},
        {"x'=y\n0=x+y", "2:1: not supported: algebraic"},
        {"x'=1\n@ dll_lib=evil.so", "not supported: compiled"},
        {"x'=k(0)\nspecial k=findext(0,2,1,x)", "(findext)"},
        {"par a=1, b=2\nx'=a b", "2:6: an operator is missing; to multiply, write *b"},
        {"x'=2*[x+1]", "use round ones"},
        {"x[1..n]'=1", "between two whole numbers"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_refused(cases[i][0], cases[i][1]);
}

static void assert_repeated_refused(const char *head, const char *piece, int count,
                                    const char *tail)
{
    g_autoptr(GString) text = g_string_new(head);

    for (int i = 0; i < count; i++)
        g_string_append(text, piece);
    assert_refused(g_string_append(text, tail)->str, "limit");
}

static void test_limits(void)
{
    assert_repeated_refused("x'=", "(", 100000, "");
    assert_repeated_refused("x'=", "-", 100000, "1");
    assert_repeated_refused("x'=", "x+", 100000, "1");
    assert_repeated_refused("x'=", "    ", 300000, "1");
    assert_repeated_refused("x[1..99999]'=", "x1+", 100, "1");
    assert_refused("x[1..99999999999999999999]'=1", "limit");
    assert_refused("x'=sum(1,1e15)of(x)", "limit");
    assert_refused("x'=sum(1,1e6)of(sum(1,1e6)of(x*i'))", "1:4: functions and sums expand past");
    assert_refused("par n=4999\nx[0..4999]'=sum(0,n)of(sin(shift(x0,i')-x[j]))", "limit");
    assert_refused("table w % 4001 0 1 t\nspecial k=fftcon(periodic,4000,w,x0)\nx[0..3999]'=k([j])",
                   "limit");
    assert_refused("x'=1\ntable w % 1e12 0 1 t", "limit");
    assert_refused("x'=a0\na[0..9999]=a[j+1]\na10000=1", "limit");
    assert_refused("f0(x)=x\nf[1..60](x)=f[j-1](x)+f[j-1](x+1)\nx'=f60(x)", "limit");

    /* Long chains in the file's order, and sharing that doubles at each step, are no trouble. */
    sx_assert_near(first_rate("a0=x\na[1..20000]=a[j-1]+1\nx'=a20000"), 20000, 0);
    sx_assert_near(first_rate("a0=x+1\na[1..100]=a[j-1]+a[j-1]\nx'=a100"), 0x1p100, 0);
}

static void test_suggestions(void)
{
    g_autoptr(SxModel) model =
        read_in("par b=2, a=1\nx'=a\ny'=b\nz'=0\naux Q=x\n"
                "@ total=9, t0=1, meth=cvode, toler=1e-6, xplot=Z, yp=x\n"
                "@ total=5, dtmin=1e-9, njmp=2, seed=7, xlo=-3, xhi=3, xp2=z\n"
                "@ nplot=2, yp2=q, yp3=y\n\" {b=0, b=1} No drive\n\" a set {x, y}\n"
                "set fast {a=3, y=4, total=2, meth=euler}",
                NULL, NULL);
    g_autoptr(SxValue) expected = sx_test_json(
        "{`run`: {`t_start`: 1, `t_end`: 6, `dt`: 0.05, `method`: `stiff`, `relative`: 1e-6,"
        "         `every`: 2}, `seed`: 7, `ranges`: {`z`: [-3, 3]}, `axes`: [`z`, `x`],"
        " `presets`: [{`id`: `action-1`, `title`: `No drive`, `patch`: {`parameters`: {`b`: 1}}},"
        "             {`id`: `fast`, `title`: `fast`, `patch`: {`run`: {`t_end`: 3,"
        "              `method`: `euler`}, `parameters`: {`a`: 3}, `starts`: [{`y`: 4}]}}],"
        " `parameters`: {`b`: 2, `a`: 1}, `plot`: {`x`: `z`, `y`: [`x`, `Q`]}}");
    g_autofree char *found_text = sx_json_print(model->suggestions);
    g_autofree char *expected_text = sx_json_print(expected);

    g_assert_cmpstr(found_text, ==, expected_text);
}

static bool add_state(void *data, double t, const double *state, const double *aux)
{
    *(double *)data += state[1];
    return true;
}

/* A channel that opens at rate 1 and closes at rate 3 is open a quarter of the time. */
static void test_markov(void)
{
    g_autoptr(SxSystem) system = sx_test_system("markov z 2\n{0} {1}\n{3} {0}\nx'=z");
    SxRunSettings settings = {SX_METHOD_EULER, 0, 2000, 0.02};
    double state[2] = {0, 0}, total = 0;

    sx_solve(system, &settings, 0, state, &(SxObserver){add_state, .data = &total}, NULL);
    sx_assert_near(total / (double)sx_run_settings_rows(&settings), 0.25, 0.025);
}

typedef struct {
    double weight, sum, squares, last_time, last_value;
} Moments;

/* Weighs the second variable by the time, which the first counts, that it keeps each value. */
static bool add_moments(void *data, double t, const double *state, const double *aux)
{
    Moments *moments = data;
    double wait = state[0] - moments->last_time, value = moments->last_value;

    *moments = (Moments){moments->weight + wait, moments->sum + wait * value,
                         moments->squares + wait * value * value, state[0], state[1]};
    return true;
}

static void assert_poisson(const char *text, double mean)
{
    g_autoptr(SxSystem) system = sx_test_system(text);
    double state[2] = {0, mean};
    Moments moments = {.last_value = mean};

    sx_solve(system, &(SxRunSettings){SX_METHOD_EULER, 0, 60000, 1}, 0, state,
             &(SxObserver){add_moments, .data = &moments}, NULL);
    double found = moments.sum / moments.weight;
    sx_assert_near(found, mean, 0.05 * sqrt(mean));
    sx_assert_near(moments.squares / moments.weight - found * found, mean, 0.06 * mean);
}

/* With steady births and deaths in proportion, a population is distributed as Poisson's counts. */
static void test_counts(void)
{
    assert_poisson("s(t+1)=s+z(0)\nn(t+1)=n+z(1)+z(2)-z(3)\nr1=2\nr2=4\nloss=2*n\n"
                   "special z=gill(0,r{1-2},loss)",
                   3);
    assert_poisson("s(t+1)=s+1\nn(t+1)=poisson(0.7)", 0.7);
    assert_poisson("s(t+1)=s+1\nn(t+1)=poisson(9000)", 9000);
}

static void assert_panels(const char *text, const char *expected)
{
    g_autoptr(SxModel) model = read_in(text, NULL, NULL);
    g_autoptr(SxValue) panels = sx_panels_suggest(model);
    g_autoptr(GString) ids = g_string_new(NULL);

    for (size_t i = 0; i < sx_value_length(panels); i++)
        g_string_append_printf(ids, "%s ", sx_value_string(sx_value_at(panels, i), "id", ""));
    g_assert_cmpstr(g_strchomp(ids->str), ==, expected);
}

static void test_views(void)
{
    assert_panels("x[1..3]'=1\n@ yp=x2", "trace second-trace phase-plane");
    assert_panels("x[1..3]'=1\n@ xp=x3, yp=x2", "phase-plane trace second-trace");
    assert_panels("x[1..3]'=1\naux q=x1\n@ yp=q", "plot trace phase-plane");
    assert_panels("x[1..2]'=1\naux q=x1\n@ yp=q", "phase-plane plot trace");
    assert_panels("x[1..2]'=delay(x1,1)", "trace second-trace orbit");
    assert_panels("x[1..500]'=1", "array trace orbit");
    assert_panels("u0'=0\nu[1..50]'=1", "array trace orbit");
    assert_panels("v'=1\ns[1..50]'=1", "trace array orbit");
    assert_panels("v'=1\ns[1..50]'=1\n@ yp=s50", "array trace orbit");
    assert_panels("s[1..50]'=1\naux q=s1\n@ yp=q", "plot trace array orbit");
    assert_panels("x1'=1\nx2'=2\nx3'=3\nx4'=4\nx5'=5\nx6'=6\nx7'=7\nx8'=8",
                  "trace array phase-plane");

    g_autoptr(SxModel) model = read_in("v[1..9]'=1\nvs[1..9]'=1\n@ yp=VS2", NULL, NULL);
    g_autoptr(SxValue) panels = sx_panels_suggest(model);
    g_assert_cmpstr(sx_value_string(panels, "0/array", ""), ==, "vs");
}

static void test_xppaut_reading(void)
{
    g_autoptr(SxModel) model = read_in("par a=3*2^2, b=5, c=7ms\nx'=a+b+c", NULL, NULL);
    g_autoptr(SxValue) expected = sx_test_json("{`parameters`: {`a`: 3}}");

    g_assert_cmpfloat(sx_value_number(model->suggestions, "parameters/a", 0), ==, 12);
    g_assert_cmpstr(sx_value_string(model->suggestions, "presets/0/id", ""), ==, "as-xppaut");
    g_assert_true(sx_value_equal(sx_value_get(model->suggestions, "presets/0/patch"), expected));
}

/* Random tables are uniform, differ from entry to entry, and stay as they are in time. */
static void test_random_table(void)
{
    const char *table = "table w % 2000 0 1999 ran(1)\n";
    g_autofree char *mean = g_strconcat(table, "x'=sum(0,1999)of(w(i'))/2000", NULL);
    g_autofree char *square = g_strconcat(table, "x'=sum(0,1999)of(w(i')^2)/2000", NULL);
    g_autofree char *twice = g_strconcat(table, "x'=w(7)-w(7+t)", NULL);

    sx_assert_near(first_rate(mean), 1.0 / 2, 0.025);
    sx_assert_near(first_rate(square), 1.0 / 3, 0.025);
    sx_assert_near(first_rate(twice), 0, 0);

    /* Each of 1000 cells hears 10 others, whose numbers average 499.5. */
    sx_assert_near(first_rate("table w % 10000 0 9999 1\ntable c % 10000 0 9999 flr(1000*ran(1))\n"
                              "special k=sparse(1000,10,w,c,u0)\nx'=sum(0,999)of(k(i'))/10000\n"
                              "u[0..999]'=0\ninit u[0..999]=[j]"),
                   499.5, 10);
}

static void test_files(void)
{
    g_autofree char *outer = g_dir_make_tmp("separatrix-XXXXXX", NULL);
    g_autofree char *inner = g_build_filename(outer, "model", NULL);
    g_autofree char *secret = g_build_filename(outer, "outside.tab", NULL);
    g_autofree char *link = g_build_filename(inner, "link.tab", NULL);
    g_autofree char *table = g_build_filename(inner, "w.tab", NULL);
    g_autofree char *included = g_build_filename(inner, "more.inc", NULL);
    g_autoptr(GFile) folder = g_file_new_for_path(inner);

    g_mkdir(inner, 0700);
    g_assert_true(g_file_set_contents(secret, "2\n0\n1\n3\n4\n", -1, NULL));
    g_assert_true(g_file_set_contents(table, "2\r\n0\r\n1\r\n3\r\n4", -1, NULL));
    g_assert_true(g_file_set_contents(included, "table w w.tab\n", -1, NULL));
    g_assert_no_errno(symlink(secret, link));

    const char *outside[] = {"../outside.tab", "link.tab", secret};
    for (size_t i = 0; i < G_N_ELEMENTS(outside); i++) {
        g_autofree char *text = g_strconcat("x'=w(t)\ntable w ", outside[i], NULL);
        g_autoptr(GError) error = NULL;

        g_assert_null(read_in(text, folder, &error));
        assert_contains(error->message, "only from the model's folder");
    }

    g_autoptr(SxModel) moved = read_in("x'=w(t)\ntable w /Users/author/W.TAB", folder, NULL);
    assert_contains(sx_value_string(moved->warnings, "0/message", ""), "“w.tab” in the model's");

    /* What was read is embedded, and then needs no folder. */
    const char *text = "#include more.inc\nx'=w(t)";
    g_autoptr(SxModel) model = read_in(text, folder, NULL);
    g_autoptr(SxValue) spec =
        sx_value_new_object("text", sx_value_new_string(text), "files",
                            sx_value_ref(sx_value_member(model->suggestions, "files")), NULL);
    g_autoptr(SxModel) embedded = sx_model_new(&(SxModelSource){spec}, NULL);
    g_assert_nonnull(embedded);

    const char *made[] = {link, table, included, secret, inner, outer};
    for (size_t i = 0; i < G_N_ELEMENTS(made); i++)
        g_assert_no_errno(g_remove(made[i]));
}

static void test_table_files(void)
{
    static const char *const cases[][2] = {
        {"# volts\n2 # values\n\n0\n\"1\"\n3,\n−4;\n", ""},
        {"2\n0\n1\n3\t7\n-4\t8\n", "line 4 of the table's file has more"},
        {"2\n0\n1\n3\n-4\n\n5\n", "ignored from line 7"},
        {"2\n0\n1\n3\n4-\n", "line 5 of the table's file does not start"},
        {"2\n0\n1\n3,5\n4\n", "line 4 of the table's file has a comma"},
        {"2\n0\n1\n3\n", "too few"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SxValue) spec = sx_test_json("{`text`: `table w w.tab\\npar a=w(1)\\nx'=a`}");
        g_autoptr(GError) error = NULL;

        sx_value_set(&spec, sx_value_new_string(cases[i][0]), "files/w.tab");
        g_autoptr(SxModel) model = sx_model_new(&(SxModelSource){spec}, &error);
        assert_contains(model ? sx_value_string(model->warnings, "0/message", "") : error->message,
                        cases[i][1]);
        if (model || i == 0)
            sx_assert_near(sx_value_number(model->suggestions, "parameters/a", 0), -4, 0);
    }
}

static void test_encodings(void)
{
    static const char *const encodings[] = {"UTF-8",    "UTF-16", "UTF-16LE",
                                            "UTF-16BE", "UTF-32", "WINDOWS-1252"};

    for (size_t i = 0; i < G_N_ELEMENTS(encodings); i++) {
        size_t size;
        g_autofree char *bytes =
            g_convert("x’=µ\r\ny'=1\r# –\n\x1a", -1, encodings[i], "UTF-8", NULL, &size, NULL);
        g_autofree char *text = sx_text_decode(bytes, size, NULL);

        g_assert_cmpstr(text, ==, "x’=µ\ny'=1\n# –\n");
    }

    g_autofree char *marked = sx_text_decode("\xef\xbb\xbfx", 4, NULL);
    g_assert_cmpstr(marked, ==, "x");
    g_assert_null(sx_text_decode("\x89PNG\0\0\0\rIHDR", 12, NULL));
}

static void append_random(GString *text, GRand *random, int depth)
{
    static const char *const operators[] = {"+", "-", "*", "/", "^", "<", ">=", "==", "&", "|"};

    if (depth == 0 || g_rand_int_range(random, 0, 5) == 0) {
        g_string_append_printf(text, "%d", g_rand_int_range(random, 1, 4));
        return;
    }
    g_string_append(text, g_rand_int_range(random, 0, 4) ? "(" : "(-");
    append_random(text, random, depth - 1);
    g_string_append(text, operators[g_rand_int_range(random, 0, G_N_ELEMENTS(operators))]);
    append_random(text, random, depth - 1);
    g_string_append_c(text, ')');
}

/* What is printed means the same as a formula and, without a warning, as an equation. */
static void test_printing(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (int i = 0; i < 500; i++) {
        g_autoptr(GString) text = g_string_new(NULL);
        double expected = NAN, found = NAN;

        append_random(text, random, 4);
        g_autoptr(SxSyntax) syntax = sx_syntax_parse(text->str, NULL);
        g_autofree char *printed = sx_syntax_print(syntax);
        g_autoptr(SxValue) original = sx_value_new_string(text->str);
        g_autoptr(SxValue) copy = sx_value_new_string(printed);
        if (!sx_setting_evaluate(original, NULL, &expected, NULL))
            continue;

        g_autofree char *equation = g_strconcat("x'=", printed, NULL);
        g_autoptr(SxModel) model = read_in(equation, NULL, NULL);
        g_assert_true(sx_setting_evaluate(copy, NULL, &found, NULL));
        sx_assert_near(found, expected, 0);
        sx_assert_near(first_rate(equation), expected, 0);
        g_assert_cmpuint(sx_value_length(model->warnings), ==, 0);
    }
}

static void test_revision(void)
{
    g_autoptr(SxValue) document = sx_test_document("par a=2\nx'=-a*x");
    g_autoptr(SxRevision) unknown = sx_revision_new(document, "0", "x'=y*eps\ny'=a+b+g(x)", NULL);
    g_autoptr(SxRevision) looped = sx_revision_new(document, "0", "x'=q\nq=q", NULL);
    g_autoptr(SxRevision) slip = sx_revision_new(document, "0", "x'=w\nw'=(2 w)", NULL);
    g_autoptr(SxRevision) good = sx_revision_new(document, "0", "par b=3\nx'=b", NULL);

    g_assert_null(unknown->document);
    g_assert_cmpuint(unknown->place.column, ==, 6);
    g_assert_cmpstrv(unknown->unknown, ((const char *[]){"eps", "a", "b", NULL}));
    g_assert_null(looped->unknown);
    g_assert_null(slip->unknown);
    g_assert_cmpstrv(good->model->parameters, ((const char *[]){"b", NULL}));
}

static void test_templates(void)
{
    g_auto(GStrv) names = sx_catalogue_list("templates");

    g_assert_nonnull(names[0]);
    for (char **name = names; *name; name++) {
        g_autofree char *path = g_strconcat("templates/", *name, NULL);
        g_autoptr(SxValue) document = sx_test_document(sx_catalogue_text(path));
        g_autoptr(SxModel) model = sx_document_model(document, NULL, NULL, NULL);
        g_autoptr(SxResult) run = sx_test_study(document, "trajectories");

        g_assert_cmpuint(sx_value_length(model->warnings), ==, 0);
        sx_assert_near(sx_test_cell(run, "t", -1), sx_value_number(document, "run/t_end", 0), 1e-9);
    }
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/reader/meaning", test_meaning);
    g_test_add_func("/reader/mistakes", test_mistakes);
    g_test_add_func("/reader/limits", test_limits);
    g_test_add_func("/reader/suggestions", test_suggestions);
    g_test_add_func("/reader/views", test_views);
    g_test_add_func("/reader/xppaut-reading", test_xppaut_reading);
    g_test_add_func("/reader/counts", test_counts);
    g_test_add_func("/reader/markov", test_markov);
    g_test_add_func("/reader/random-table", test_random_table);
    g_test_add_func("/reader/files", test_files);
    g_test_add_func("/reader/table-files", test_table_files);
    g_test_add_func("/reader/encodings", test_encodings);
    g_test_add_func("/reader/printing", test_printing);
    g_test_add_func("/reader/revision", test_revision);
    g_test_add_func("/reader/templates", test_templates);
    return g_test_run();
}
