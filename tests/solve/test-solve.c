/* One set of problems for every method, failures included. */
#include "model/programs.h"
#include "solve/solve.h"
#include "support/support.h"

typedef struct {
    const char *name;
    SxMethod method;
    double dt;
    double accuracy; /* on a problem of unit size and duration */
    double relative;
} Method;

static const Method methods[] = {
    {"euler", SX_METHOD_EULER, 1e-4, 1e-3},           {"rk4", SX_METHOD_RK4, 0.01, 1e-8},
    {"adaptive", SX_METHOD_ADAPTIVE, 0.01, 1e-6},     {"stiff", SX_METHOD_STIFF, 0.01, 1e-5},
    {"tight", SX_METHOD_ADAPTIVE, 0.01, 1e-8, 1e-10},
};

/* All that a run reported. */
typedef struct {
    size_t n, n_aux;
    GArray *rows;   /* the time, the state and the aux quantities */
    GArray *events; /* their times */
    double *state;
    SxOutcome outcome;
} Trace;

static void trace_clear(Trace *trace)
{
    g_array_unref(trace->rows);
    g_array_unref(trace->events);
    g_free(trace->state);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Trace, trace_clear)

static bool keep_row(void *data, double t, const double *state, const double *aux)
{
    Trace *trace = data;

    for (size_t i = 0; i < trace->n; i++)
        g_assert_true(isfinite(state[i]));
    g_array_append_val(trace->rows, t);
    g_array_append_vals(trace->rows, state, trace->n);
    g_array_append_vals(trace->rows, aux, trace->n_aux);
    return true;
}

static void keep_event(void *data, double t, size_t which, const double *before,
                       const double *after)
{
    g_array_append_val(((Trace *)data)->events, t);
}

static size_t n_rows(const Trace *trace)
{
    return trace->rows->len / (1 + trace->n + trace->n_aux);
}

static double cell(const Trace *trace, size_t row, size_t column)
{
    g_assert_cmpuint(row, <, n_rows(trace));
    return g_array_index(trace->rows, double, row *(1 + trace->n + trace->n_aux) + column);
}

static Trace run_with(const char *text, SxRunSettings settings)
{
    g_autofree char *lines = g_strdelimit(g_strdup(text), "|", '\n');
    g_autoptr(SxSystem) system = sx_test_system(lines);
    Trace trace = {
        .n = system->model->n_state,
        .n_aux = system->model->n_aux,
        .rows = g_array_new(false, false, sizeof(double)),
        .events = g_array_new(false, false, sizeof(double)),
        .state = g_new(double, system->model->n_state),
    };

    g_assert_true(sx_run_settings_check(&settings, NULL));
    g_assert_true(sx_system_start(system, NULL, 0, trace.state, NULL));
    trace.outcome = sx_solve(system, &settings, 0, trace.state,
                             &(SxObserver){keep_row, keep_event, true, &trace}, NULL);
    if (trace.outcome.status == SX_RUN_FINISHED)
        g_assert_cmpuint(n_rows(&trace), ==, sx_run_settings_rows(&settings));
    return trace;
}

/* In `text`, a bar separates lines. */
static Trace run(const char *text, const Method *method, double t_end)
{
    return run_with(text, (SxRunSettings){method->method, .t_end = t_end, .dt = method->dt,
                                          .relative = method->relative});
}

static void assert_ends(const char *text, const Method *method, double t_end, double expected,
                        double tolerance)
{
    g_auto(Trace) trace = run(text, method, t_end);

    g_test_message("%s", text);
    g_assert_cmpint(trace.outcome.status, ==, SX_RUN_FINISHED);
    sx_assert_near(trace.state[0], expected, tolerance);
}

static void test_every_row(const void *data)
{
    const Method *method = data;

    for (int direction = -1; direction <= 1; direction += 2) {
        g_auto(Trace) trace =
            run("x'=y|y'=-x|z'=cos(t)|aux e=x+t|init x=1", method, 3.00505 * direction);

        for (size_t row = 0; row < n_rows(&trace); row++) {
            double t = cell(&trace, row, 0);

            g_assert_cmpfloat(t, ==, direction * fmin((double)row * method->dt, 3.00505));
            sx_assert_near(cell(&trace, row, 1), cos(t), method->accuracy);
            sx_assert_near(cell(&trace, row, 3), sin(t), method->accuracy);
            sx_assert_near(cell(&trace, row, 4), cos(t) + t, method->accuracy);
        }
    }
}

static void test_jumps_in_time(const void *data)
{
    Method coarse = *(const Method *)data;

    coarse.dt = 1;
    assert_ends("x'=heav(t-500)*heav(500.1-t)", &coarse, 1000, 0.1, 1e-9);
    assert_ends("x'=heav(t+500.1)*heav(-500-t)", &coarse, -1000, -0.1, 1e-9);
    assert_ends("x'=(abs(t-77.7)<1e-6)", &coarse, 1000, 2e-6, 1e-11);
    assert_ends("x'=(mod(t,10)<0.01)", &coarse, 995, 1, 1e-8);
    assert_ends("x'=(mod(t,10)<1)+(abs(t-505)<1e-3)", &coarse, 995, 100.002, 1e-8);
    assert_ends("x'=(sin(t)>0.99999)", &coarse, 10, 4 * acos(0.99999), 1e-9);
    assert_ends("x'=(t>0)*(t<=3)+(t>=5)", &coarse, 5, 3, 1e-9);
    assert_ends("x'=flr(t/0.1)", &coarse, 1, 4.5, 1e-9);
    assert_ends("par p=0|x'=if(p>0)then(mod(t,p))else(heav(t-t))", &coarse, 5, 5, 1e-9);
}

static void test_frozen_time(const void *data)
{
    const Method *method = data;
    g_auto(Trace) trace = run_with("x'=t+heav(t-2.5)|aux u=t",
                                   (SxRunSettings){method->method, 2, 3, 0.1, .frozen = true});

    sx_assert_near(trace.state[0], 2, 1e-9);
    g_assert_cmpfloat(cell(&trace, 10, 2), ==, 2);
}

static void test_events(const void *data)
{
    const Method *method = data;
    g_auto(Trace) spikes = run("v'=2-v|global 1 v-1 {v=0}", method, 5);

    g_assert_cmpuint(spikes.events->len, ==, 7);
    for (unsigned i = 0; i < spikes.events->len; i++)
        sx_assert_near(g_array_index(spikes.events, double, i), (i + 1) * G_LN2, method->accuracy);

    double exact = 1e-8;
    assert_ends("x'=0|global 0 t {x=3}", method, 1, 3, 0);
    assert_ends("x'=0|global -1 cos(t) {x=x+t}", method, 8, 3 * G_PI, exact);
    assert_ends("par a=1|x'=a|global 1 x-0.25 {a=-1}", method, 1, -0.5, exact);
    assert_ends("x'=0|y'=1|global 1 y-0.5 {y=-7;x=y+1}", method, 1, -6, 0);
    assert_ends("n'=0|x'=1|y'=1|global 1 x-.3 {x=0;n=n+1}|global 1 y-.3 {y=0;n=n+1}", method, 1, 6,
                0);
    assert_ends("n'=0|x'=1|y'=0|global 1 x-.3 {y=2}|global 1 y-1 {n=t}", method, 1, 0.3, exact);
    assert_ends("par s=9|x'=heav(t-s)|global 1 t-0.25 {s=t+0.123}", method, 1, 0.627, exact);
}

static void test_blow_up_with_reset(const void *data)
{
    const Method *method = data;
    const double period = 1.3590982771135484; /* the integral of 1/(eᵛ − v) from 0 */
    bool fixed = method->method == SX_METHOD_EULER || method->method == SX_METHOD_RK4;
    const char *models[] = {"v'=exp(v)-v|global 1 v-25 {v=0}", "v'=exp(v)-v|global 1 v-60 {v=0}"};

    for (size_t i = 0; i < G_N_ELEMENTS(models); i++) {
        g_auto(Trace) trace = run(models[i], method, 10);

        g_assert_cmpint(trace.outcome.status, ==, SX_RUN_FINISHED);
        g_assert_cmpuint(trace.events->len, ==, 7);
        sx_assert_near(g_array_index(trace.events, double, 6) / 7, period, fixed ? 0.01 : 1e-5);
    }
}

static void test_failures(const void *data)
{
    static const struct {
        const char *text;
        SxRunStatus status;
        size_t variable;
        double t;
    } cases[] = {
        {"x'=1|n'=(1-n)*(1+exp(1600))", SX_RUN_UNDEFINED, 1, 0},
        {"par tau=0|x'=(1-x)/tau", SX_RUN_UNDEFINED, 0, 0},
        {"par tau=0|x'=-x/tau", SX_RUN_UNDEFINED, 0, 0},
        {"x'=sqrt(1-t)", SX_RUN_UNDEFINED, 0, 1},
        {"x'=-1|y'=ln(x)|init x=1", SX_RUN_UNDEFINED, 1, 1},
        {"y'=1|x'=x^2|init x=1", SX_RUN_DIVERGED, 1, 1},
        {"x'=exp(x)", SX_RUN_DIVERGED, 0, 1},
        {"x'=1|global 1 x-1 {x=ln(-x)}", SX_RUN_UNDEFINED, 0, 1},
        {"x'=1e12|global 1 x-1 {x=0}", SX_RUN_STALLED, 0, 0},
        {"x'=(mod(t,1e-9)<5e-10)", SX_RUN_STALLED, SX_NONE, 0},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(Trace) trace = run(cases[i].text, data, 2);

        g_test_message("%s", cases[i].text);
        g_assert_cmpint(trace.outcome.status, ==, cases[i].status);
        g_assert_true(cases[i].variable == SX_NONE || trace.outcome.variable == cases[i].variable);
        sx_assert_near(trace.outcome.t, cases[i].t, 0.03);
        sx_assert_near(cell(&trace, n_rows(&trace) - 1, 0), cases[i].t, 0.03);
        g_assert_true(isfinite(trace.state[0]));
    }
}

static void test_removable_singularity(const void *data)
{
    const Method *method = data;

    assert_ends("x'=sin(t)/t", method, 1, 0.946083070367183, method->accuracy);
    assert_ends("x'=0.01*(v+55)/(1-exp(-(v+55)/10))|v'=0|init v=-55", method, 1, 0.1, 1e-12);
}

static void test_sliding(const void *data)
{
    const Method *method = data;

    assert_ends("x'=0.5-heav(x)|y'=-y|init x=1,y=1", method, 20, 0, 0.01);

    /* On the jump, Filippov's solution spends a quarter of its time above it. */
    assert_ends("y'=heav(x+60)|x'=0.25-heav(x+60)|init x=-60", method, 20, 5, 0.02);

    /* It sticks until the force passes the friction, at t = 10. */
    assert_ends("v'=t/10-sign(v)", method, 20, 5, 0.02);
}

static void test_delays(const void *data)
{
    const Method *method = data;
    double accuracy = 3 * method->accuracy;

    /* By the method of steps; a history of 0 comes from `init`. */
    assert_ends("x'=-delay(x,1)|x(0)=1|@ delay=1", method, 3, -1.0 / 6, accuracy);
    assert_ends("x'=-delay(x,1)|init x=1|@ delay=1", method, 3, -0.5, fmax(accuracy, 1e-5));
    assert_ends("x'=-delay(x,0)|x(0)=1|@ delay=1", method, 1, exp(-1), accuracy);
    assert_ends("x'=-delay(x,pi/2)|x(0)=cos(t)|init x=1|@ delay=2", method, 50, cos(50),
                30 * accuracy);

    /* Lags that vary, and one that is itself delayed. Each has the solution cos(t). */
    assert_ends(
        "x'=delay(x,1+x/2)-cos(t-1-cos(t)/2)-sin(t)+cos(t)-x|x(0)=cos(t)|init x=1|@ delay=2",
        method, 5, cos(5), 10 * accuracy);
    assert_ends("x'=delay(x,1+delay(x,1)/2)-cos(t-1-cos(t-1)/2)-sin(t)+cos(t)-x|x(0)=cos(t)|init "
                "x=1|@ delay=2",
                method, 5, cos(5), 10 * accuracy);

    /* This one returns, faster than time passes, to a past that it has long left alone. */
    assert_ends("lag=1+9*sin(t/16)^40|x'=(delay(x,lag)-cos(t-lag))/2-sin(t)+cos(t)-x|x(0)=cos(t)|"
                "init x=1|@ delay=10",
                method, 27, cos(27), 10 * accuracy);

    /* The lag shrinks far below where a run of steps began, and a comparison would hide a NaN. */
    assert_ends("x'=if(delay(y,2*exp(-5*t))>-9)then(1)else(0)|y'=1|@ delay=2", method, 2, 2,
                accuracy);

    g_auto(Trace) backward = run("x'=-delay(x,1)|@ delay=1", method, -1);
    g_assert_cmpint(backward.outcome.status, ==, SX_RUN_UNDEFINED);
}

static void test_resuming_with_noise(const void *data)
{
    const Method *method = data;
    g_autoptr(SxSystem) system = sx_test_system("wiener w\nx'=-x+w");
    double whole = 0, halves = 0, other = 0, quiet = 0;

    sx_solve(system, &(SxRunSettings){method->method, 0, 2, 0.1}, 3, &whole, NULL, NULL);
    sx_solve(system, &(SxRunSettings){method->method, 0, 0.7, 0.1}, 3, &halves, NULL, NULL);
    sx_solve(system, &(SxRunSettings){method->method, 0.7, 2, 0.1}, 3, &halves, NULL, NULL);
    sx_solve(system, &(SxRunSettings){method->method, 0, 2, 0.1}, 4, &other, NULL, NULL);
    sx_solve(system, &(SxRunSettings){method->method, 0, 2, 0.1, .noiseless = true}, 3, &quiet,
             NULL, NULL);
    sx_assert_near(halves, whole, 1e-5);
    g_assert_cmpfloat(fabs(other - whole), >, 1e-3);
    g_assert_cmpfloat(quiet, ==, 0);
}

static void test_silent_noise(void)
{
    static const struct {
        const char *text;
        bool quiet;
    } cases[] = {
        {"x'=-x+s*w", true},
        {"x'=(1+s*sqrt(x)*w/2)*x", true},
        {"x'=if(s>0)then(w)else(x)", true},
        {"x'=x*w", false},
        {"x'=heav(w)", false},
        {"x'=(s+1)*w", false},
        {"x'=s*w\naux shown=w", false},
        {"x'=s*w\nglobal 1 t-1 {s=1}", false},
        {"x'=1\nglobal 1 x-1 {x=ran(1)}", false},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strconcat("par s=0\nwiener w\n", cases[i].text, NULL);
        g_autoptr(SxSystem) system = sx_test_system(text);

        g_assert_cmpint(sx_equations_are_quiet(system), ==, cases[i].quiet);
    }
}

static bool stop_after_one(void *data, double t, const double *state, const double *aux)
{
    return t < 0.999999;
}

static void test_stopping(const void *data)
{
    const Method *method = data;
    g_autoptr(SxSystem) system = sx_test_system("x'=1+sin(x)^2+cos(x)^2");
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    SxRunSettings settings = {method->method, 0, 1e5, method->dt};
    double x = 0;

    SxOutcome outcome = sx_solve(system, &settings, 0, &x, &(SxObserver){stop_after_one}, NULL);
    g_assert_cmpint(outcome.status, ==, SX_RUN_STOPPED);
    sx_assert_near(outcome.t, 1, 1e-12);
    sx_assert_near(x, 2, 1e-9);

    g_cancellable_cancel(cancellable);
    g_assert_cmpint(sx_solve(system, &settings, 0, &x, NULL, cancellable).status, ==,
                    SX_RUN_STOPPED);
}

static void test_order(void)
{
    for (size_t i = 0; i < 2; i++) {
        const char *text = "x'=x*cos(t)|init x=1";
        g_auto(Trace) coarse = run_with(text, (SxRunSettings){methods[i].method, 0, 2, 0.02});
        g_auto(Trace) fine = run_with(text, (SxRunSettings){methods[i].method, 0, 2, 0.01});
        double exact = exp(sin(2));

        sx_assert_near(log2((coarse.state[0] - exact) / (fine.state[0] - exact)), i ? 4 : 1, 0.1);
    }
}

/* Cells that start on their threshold and are driven below it must stay there, though each would
 * keep itself going if a step threw it back. */
static void test_start_on_threshold(void)
{
    static const char *const fields[] = {
        "table w % 51 -25 25 .2*exp(-(t/5)^2)-.05*exp(-(t/20)^2)|f[0..79]=heav(u[j])|"
        "special z=conv(even,80,25,w,f0)|u[0..79]'=-u[j]-.15+z([j])|init u[35..45]=.8",
        "table w % 51 -25 25 .27*exp(-(t/5.7)^2)-.08*exp(-(t/20)^2)|f[0..39]=heav(u[j])|"
        "special z=conv(even,40,25,w,f0)|u[0..39]'=-u[j]-.15+z([j])|init u[15..25]=.8",
    };

    for (size_t k = 0; k < G_N_ELEMENTS(fields); k++) {
        g_auto(Trace) adaptive = run(fields[k], &methods[SX_METHOD_ADAPTIVE], 1);
        g_auto(Trace) fine = run(fields[k], &methods[SX_METHOD_EULER], 1);

        for (size_t i = 0; i < fine.n; i++)
            sx_assert_near(adaptive.state[i], fine.state[i], 0.01);
    }
}

/* With an explicit method alone, each of these would stall. The values are SciPy's (Radau), and
 * from theory. */
static void test_stiff_models(const void *data)
{
    Method method = *(const Method *)data;

    method.dt = 1e9;
    assert_ends("a'=-.04*a+1e4*b*c|b'=.04*a-1e4*b*c-3e7*b^2|c'=3e7*b^2|init a=1", &method, 1e11,
                2.08334e-8, 1e-9);
    method.dt = 0.01;
    assert_ends("x'=y|y'=((1-x^2)*y-x)/1e-6|init x=2", &method, 2, 1.706168, 1e-4);
    assert_ends("par tau=1e-12|x'=(heav(t-1)-x)/tau|init x=5", &method, 2, 1, 1e-6);

    g_auto(Trace) trace = run("x'=-1e9*(x-sin(t))+cos(t)", &method, 10);
    for (size_t row = 0; row < n_rows(&trace); row++)
        sx_assert_near(cell(&trace, row, 1), sin(cell(&trace, row, 0)), 1e-5);
}

/* The slowest mode of a ring of 3,000 compartments, which only a sparse matrix can hold. */
static void test_stiff_ring(const void *data)
{
    const double rate = 2e5 * (1 - cos(2 * G_PI / 3000));

    assert_ends("u0'=1e5*(u2999-2*u0+u1)|u[1..2998]'=1e5*(u[j-1]-2*u[j]+u[j+1])|"
                "u2999'=1e5*(u2998-2*u2999+u0)|u[0..2999](0)=cos(2*pi*[j]/3000)",
                data, 2, exp(-2 * rate), 1e-5);
}

/* Cells that all pull each other to their mean at once, after which u′ = −u². */
static void test_stiff_crowd(const void *data)
{
    assert_ends("mean=sum(0,39)of(shift(u0,i'))/40|u[0..39]'=1e7*(mean-u[j])-u[j]^2|"
                "u[0..39](0)=2*[j]/39",
                data, 9, 0.1, 1e-5);

    /* With a matrix this wide the stiff method is given up in the transient, and must return. */
    assert_ends("mean=sum(0,149)of(shift(u0,i'))/150|u[0..149]'=1e7*(mean-u[j])-u[j]^2|"
                "u[0..149](0)=2*[j]/149",
                data, 9, 0.1, 1e-5);
}

static void test_brief_inputs(const void *data)
{
    const Method *method = data;

    assert_ends("x'=exp(-100*(t-500)^2)", method, 1000, sqrt(G_PI) / 10, 1e-5);
    assert_ends("x'=100*exp(-((t-333.5)/0.01)^2)", method, 1000, sqrt(G_PI), 1e-4);
    assert_ends("x'=1/cosh(1e4*(t-33.333))*1e4", method, 1000, G_PI, 1e-4);
    assert_ends("s(u)=1/(1+exp(-1e4*u))|x'=10*(s(t-500.3)-s(t-500.4))", method, 1000, 1, 1e-4);
    assert_ends("u=1e4*max(t-500,0)|x'=1e4*u*exp(-u)", method, 1000, 1, 1e-4);
    assert_ends("x'=heav(s-500)*heav(500.1-s)|s'=1", method, 1000, 0.1, 1e-5);
}

/* From so far down, RK4 overshoots the threshold again within a fraction of any step. */
static void test_unstable_reset(void)
{
    g_auto(Trace) trace = run("v'=v^2+1|global 1 v-1e6 {v=-1e6}", &methods[SX_METHOD_RK4], 100);

    g_assert_cmpint(trace.outcome.status, ==, SX_RUN_STALLED);
    sx_assert_near(trace.outcome.t, G_PI_2, 0.05);
}

static void test_too_fast(const void *data)
{
    g_auto(Trace) trace = run("x'=1e9*y|y'=-1e9*x|init x=1", data, 20);

    g_assert_cmpint(trace.outcome.status, ==, SX_RUN_STALLED);
}

static void test_map(void)
{
    g_auto(Trace) trace = run_with("x(t+1)=3.9*x*(1-x)|n(t+1)=n+t|init x=0.2",
                                   (SxRunSettings){SX_METHOD_ADAPTIVE, 0, 100, 1});
    double x = 0.2;

    for (int i = 0; i < 100; i++)
        x = 3.9 * x * (1 - x);
    g_assert_cmpfloat(trace.state[0], ==, x);
    g_assert_cmpfloat(trace.state[1], ==, 4950);
}

static void test_markov(void)
{
    for (size_t i = 0; i < 3; i++) {
        g_auto(Trace) trace = run_with("x'=z/2000|markov z 2|{0} {1}|{3} {0}",
                                       (SxRunSettings){methods[i].method, 0, 2000, 0.05});

        sx_assert_near(trace.state[0], 0.25, 0.03);
    }
}

/* Fixed steps pass over the draws that cannot make a jump; adaptive ones look at them all. */
static void test_markov_short_cut(void)
{
    static const char *const events[] = {"", "|global 1 z-1.5 {x=x+1}"};

    for (size_t i = 0; i < G_N_ELEMENTS(events); i++) {
        g_autofree char *text = g_strconcat("x'=z-y|markov z 3|{0} {1+sin(t)} {0.3}|{2} {0} {y}|"
                                            "{1} {0} {0}|markov y 2|{0} {z}|{0.5} {0}",
                                            events[i], NULL);
        g_auto(Trace) fixed = run_with(text, (SxRunSettings){SX_METHOD_RK4, 0, 100, 0.05});
        g_auto(Trace) full = run_with(text, (SxRunSettings){SX_METHOD_ADAPTIVE, 0, 100, 0.05});

        g_assert_cmpuint(fixed.events->len, >=, 5 * i);
        for (size_t row = 0; row < n_rows(&full); row++)
            for (size_t column = 1; column <= 3; column++)
                sx_assert_near(cell(&fixed, row, column), cell(&full, row, column), 1e-9);
    }
}

/* An event that could set a parameter leaves every other to the driver. */
static void test_reset_short_cut(void)
{
    static const char *const models[] = {
        "v'=3-v|global 1 v-1 {v=0}",
        "v'=30-v|global 1 v-1 {v=0}",
        "wiener n|v'=1-v+n|aux z=n+v|global 1 v-1 {v=n/100}",
        "v'=v^2+2+sin(t)-w|w'=-w|global 1 v-4 {v=-1;w=w+t/50}",
        "v'=1+heav(sin(t))|global 1 v-1 {v=v-1}",
        "a'=2-a|b'=2.1-b|global 1 a-1 {a=0;b=b+0.2}|global -1 1-b {b=0}",
        "v'=1|c'=0|global 1 v-0.77 {v=0;c=c+1}|global 0 c-5 {c=0}",
    };

    for (size_t i = 0; i < 2 * G_N_ELEMENTS(models); i++) {
        SxRunSettings settings = {i % 2 ? SX_METHOD_RK4 : SX_METHOD_EULER, 0, 100, 0.05};
        g_autofree char *text = g_strconcat(models[i / 2], "|par p=0|global 1 t-1e3 {p=1}", NULL);
        g_auto(Trace) quick = run_with(models[i / 2], settings);
        g_auto(Trace) slow = run_with(text, settings);

        g_assert_cmpuint(slow.events->len, >, 20);
        g_assert_cmpmem(quick.events->data, quick.events->len * sizeof(double), slow.events->data,
                        slow.events->len * sizeof(double));
        g_assert_cmpmem(quick.rows->data, quick.rows->len * sizeof(double), slow.rows->data,
                        slow.rows->len * sizeof(double));
    }
}

static void test_map_that_only_permutes(void)
{
    g_auto(Trace) trace =
        run_with("x(t+1)=z|y(t+1)=x|z(t+1)=y|init x=1", (SxRunSettings){SX_METHOD_EULER, 0, 20, 1});

    for (size_t row = 0; row <= 20; row++)
        for (size_t i = 0; i < 3; i++)
            g_assert_cmpfloat(cell(&trace, row, 1 + i), ==, row % 3 == i);
}

/* A cascade of equal filters answers a step with the Erlang distribution. */
static void test_large_model(void)
{
    for (size_t i = 1; i < 3; i++) {
        g_auto(Trace) trace = run_with("x0'=0|x[1..3000]'=x[j-1]-x[j]|init x0=1",
                                       (SxRunSettings){methods[i].method, 0, 2, 0.02});

        sx_assert_near(trace.state[3], 1 - 5 * exp(-2), 1e-7);
    }
}

static void test_settings(void)
{
    const SxRunSettings bad[] = {
        {.t_end = 1, .dt = 0},         {.t_end = 1, .dt = -1},
        {.t_end = NAN, .dt = 1},       {.t_end = 1, .dt = 1e-300},
        {.t_start = 1e20, 1e20, 0.01}, {.t_end = 1, .dt = 1, .relative = -1},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        g_assert_false(sx_run_settings_check(&bad[i], NULL));
    g_assert_cmpuint(sx_run_settings_rows(&(SxRunSettings){.t_end = 0.3, .dt = 0.1}), ==, 4);
    g_assert_cmpuint(sx_run_settings_rows(&(SxRunSettings){.t_end = 1e-9, .dt = 1}), ==, 2);
    g_assert_cmpuint(sx_run_settings_rows(&(SxRunSettings){.dt = 1}), ==, 1);
}

static void add_for_methods(const char *name, GTestDataFunc test, size_t first)
{
    for (size_t i = first; i < G_N_ELEMENTS(methods); i++) {
        g_autofree char *path = g_strdup_printf("/solve/%s/%s", name, methods[i].name);
        g_test_add_data_func(path, &methods[i], test);
    }
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    add_for_methods("every-row", test_every_row, 0);
    add_for_methods("jumps-in-time", test_jumps_in_time, 0);
    add_for_methods("frozen-time", test_frozen_time, 0);
    add_for_methods("events", test_events, 0);
    add_for_methods("blow-up-with-reset", test_blow_up_with_reset, 0);
    add_for_methods("failures", test_failures, 0);
    add_for_methods("removable-singularity", test_removable_singularity, 0);
    add_for_methods("sliding", test_sliding, 0);
    add_for_methods("delays", test_delays, 0);
    add_for_methods("resuming-with-noise", test_resuming_with_noise, 0);
    add_for_methods("stopping", test_stopping, 0);
    add_for_methods("stiff-models", test_stiff_models, SX_METHOD_ADAPTIVE);
    add_for_methods("stiff-ring", test_stiff_ring, SX_METHOD_ADAPTIVE);
    add_for_methods("stiff-crowd", test_stiff_crowd, SX_METHOD_ADAPTIVE);
    add_for_methods("brief-inputs", test_brief_inputs, SX_METHOD_ADAPTIVE);
    add_for_methods("too-fast", test_too_fast, SX_METHOD_ADAPTIVE);
    g_test_add_func("/solve/order", test_order);
    g_test_add_func("/solve/start-on-threshold", test_start_on_threshold);
    g_test_add_func("/solve/silent-noise", test_silent_noise);
    g_test_add_func("/solve/unstable-reset", test_unstable_reset);
    g_test_add_func("/solve/map", test_map);
    g_test_add_func("/solve/markov", test_markov);
    g_test_add_func("/solve/markov-short-cut", test_markov_short_cut);
    g_test_add_func("/solve/reset-short-cut", test_reset_short_cut);
    g_test_add_func("/solve/map-that-only-permutes", test_map_that_only_permutes);
    g_test_add_func("/solve/large-model", test_large_model);
    g_test_add_func("/solve/settings", test_settings);
    return g_test_run();
}
