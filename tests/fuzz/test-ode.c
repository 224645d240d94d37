/* Fuzzes the .ode reader. What it accepts is run for a few steps, and exported. */
#include "base/text.h"
#include "document/catalogue.h"
#include "expr/syntax.h"
#include "model/ode/ode.h"
#include "support/fuzz.h"
#include "support/support.h"

#define MAX_RUN 300 /* variables */

static const char *const samples[] = {
    "x'=w(t)\ntable w w.tab\ndone\n# steps\ni3\n0\n2\n\"1\"\n-5 7\n2e1,\n4\n",
    "p a=1, b = 1/2 c # d=4\nnum e=2\n!g=a*e\ndx/dt=f(x,d)-q\nf(u,t)=if(u<g)then(u^t)else(-b)\n"
    "q=x*c\naux x=q+x'\nx(0)=a\n@ total=3,dt=.1,meth=cvode,xp=x\nset s {a=2,x=1,dt=1}\ndone\n",
    "table w % 5 -2 2 ran(1)*t\ntable c % 6 0 5 mod(t,3)\nf(a,b)=a-b\nu[0..2]'=k([j])+m([j])+s(0)\n"
    "special k=conv(even,3,2,w,u0)\nspecial m=fmmult(1,3,w,u0,u0,f)\nspecial "
    "s=sparse(2,2,w,c,u0)\n",
    "par n=2\n%[1..3]\nx[j]'=sum(0,n)of(shift(x1,i'))-delay(x[j],[j*2])+\\\n  w[j]\nwiener "
    "w[j]\n%\n"
    "x[1..3](0)=ran(1)+t\nonly x1\naux z=shift(x1,t)+del_shft(x1,1,n)\n@ delay=9\n",
    "markov z 2\n{0} {v}\n{a} {0}\nv(t+1)=z-normal(0,1)*w(v)\nglobal -1 {v-1} {v=0;a=a+v}\n"
    "table w w.tab\n#include more.inc\n\" remark\nb v-v'\n",
    "par k=2, k-1=5, k'=1\ns(t+1)=s+z(0)*k-1+poisson(k')\nr[1..2]=1e -1\n\" {k=1} Slow\n"
    "special z=gill(0,r{1-2})\naux q=not(s)<2\n@nplot=2,yp2=q\n",
    "table w % 7 0 6 1+t\ntable c % 6 0 5 mod(t,3)\nu[0..2]'=a([j])+b([j])+d([j])+e(.5)\n"
    "special a=fftcon(0,3,w,u0)\nspecial b=delmmult(2,3,w,c,u0)\n"
    "special d=delsparse(3,2,w,c,c,u0)\nspecial e=interp(0,3,u0)\n",
    "table w % 2304 0 2303 a*sin(t)\npar a=.1\nspecial k=fftcon(periodic,48,w,u0)\n"
    "f[0..47]=tanh(k([j]))\nspecial m=mmult(48,48,w,f0)\nu[0..47]'=m([j])-u[j]\naux z=k(0)\n",
};

static const char *const words[] = {
    "(",  ")",     "[",     "]",     "{",       "}",      "[j]",    "[1..3]", "[-2..2]", "..",
    "=",  ",",     ";",     "'",     "\\\n",    "\n",     " ",      "#",      "%",       "@",
    "!",  "-",     "^",     "<=",    "&",       "0",      "1",      "-1",     "1e308",   "1e-320",
    ".5", "99999", "t",     "i'",    "x",       "a",      "f(",     "w",      "pi",      "τ",
    "’",  "sum",   "shift", "delay", "entry",   "ran(1)", "if",     "par ",   "init ",   "aux ",
    "d",  "0/0",   "5HT",   "noise", "global ", "set ",   "table ", "(0)",    "(t+1)",   NULL,
};

static void check_error(const GError *error)
{
    g_assert_true(error->domain == SX_ERROR);
    g_assert_true(g_utf8_validate(error->message, -1, NULL));
    if (error->code == SX_ERROR_SOURCE)
        g_assert_true(g_regex_match_simple("^[1-9][0-9]*:[1-9][0-9]*: .", error->message, 0, 0));
}

static void check_statements(const SxModel *model)
{
    for (size_t i = 0; i < model->statements->len; i++) {
        g_autoptr(GError) error = NULL;

        sx_syntax_free(
            sx_syntax_parse(g_array_index(model->statements, SxStatement, i).right, &error));
        g_assert_true(!error || strstr(error->message, "limit"));
    }
}

static void exercise(const SxModel *model)
{
    g_autoptr(SxSystem) system = sx_system_new(model, NULL, 1, NULL);
    g_autofree double *state = g_new0(double, model->n_state);
    SxRunSettings settings = {SX_METHOD_EULER, 0, 2, 1};

    if (!system || !sx_system_start(system, NULL, 0, state, NULL))
        return;
    g_free(sx_ode_write(&(SxOdeExport){system, state, settings, .stem = "m"}, NULL, NULL));
    sx_solve(system, &settings, 0, state, NULL, NULL);
}

static bool try(const GString *input)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = sx_text_decode(input->str, input->len, &error);
    g_autoptr(SxValue) spec =
        sx_test_json("{`files`: {`w.tab`: `2\\n0\\n1\\n3\\n4`, `more.inc`: `par a=1`}}");
    g_autoptr(SxModel) model = NULL;

    if (text) {
        const char *table = strstr(text, "\ndone\n");

        /* What follows the end stands in for the table's file, so that it is mutated too. */
        if (table)
            sx_value_set(&spec, sx_value_new_string(table + strlen("\ndone\n")), "files/w.tab");
        sx_value_set(&spec, sx_value_new_string(text), "text");
        model = sx_model_new(&(SxModelSource){spec}, &error);
    }
    if (!model) {
        check_error(error);
        return false;
    }
    check_statements(model);
    if (model->n_variables <= MAX_RUN)
        exercise(model);
    return model->n_variables <= MAX_RUN;
}

static void test_fuzz(void)
{
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    g_auto(GStrv) templates = sx_catalogue_list("templates");

    for (size_t i = 0; i < G_N_ELEMENTS(samples); i++) {
        g_autoptr(GString) sample = g_string_new(samples[i]);

        g_assert_true(try(sample));
        g_ptr_array_add(texts, g_strdup(samples[i]));
    }
    for (char **name = templates; *name; name++) {
        g_autofree char *path = g_strconcat("templates/", *name, NULL);

        g_ptr_array_add(texts, g_strdup(sx_catalogue_text(path)));
    }
    sx_fuzz(&(SxFuzzer){texts, words, .try = try, .count = 2000});
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/fuzz/ode", test_fuzz);
    return g_test_run();
}
