#include "base/number.h"
#include "base/random.h"
#include "study/csv.h"
#include "support/support.h"

static void assert_is(const SxValue *value, const char *json)
{
    g_autoptr(SxValue) expected = sx_test_json(json);
    g_autofree char *actual_text = sx_json_print(value);
    g_autofree char *expected_text = sx_json_print(expected);

    g_assert_cmpstr(actual_text, ==, expected_text);
    g_assert_true(sx_value_equal(value, expected));
}

static void test_edits_leave_the_original(void)
{
    const char *json = "{`a`: [{`id`: `p`, `x`: 1}], `b`: {`c`: true}}";
    g_autoptr(SxValue) original = sx_test_json(json);
    g_autoptr(SxValue) edited = sx_value_ref(original);

    sx_value_set(&edited, sx_value_new_number(2), "a/p/x");
    sx_value_set(&edited, sx_value_new_string("new"), "a/-");
    sx_value_set(&edited, sx_value_new_number(3), "d/-");
    sx_value_set(&edited, NULL, "missing/member");
    assert_is(edited, "{`a`: [{`id`: `p`, `x`: 2}, `new`], `b`: {`c`: true}, `d`: [3]}");
    assert_is(original, json);
    g_assert_true(sx_value_get(edited, "b") == sx_value_get(original, "b"));
}

static void test_patch_and_its_inverse(void)
{
    g_autoptr(SxValue) base = sx_test_json("{`a`: [{`id`: `p`, `x`: 1}], `b`: {`c`: 1}, `e`: 5}");
    g_autoptr(SxValue) patch = sx_test_json("{`a`: {`p`: {`y`: 2}}, `b`: null, `d`: [1], `e`: 6}");
    g_autoptr(SxValue) inverse = sx_value_invert_patch(base, patch);
    g_autoptr(SxValue) value = sx_value_ref(base);

    g_assert_false(sx_value_satisfies(value, patch));
    sx_value_patch(&value, patch);
    assert_is(value, "{`a`: [{`id`: `p`, `x`: 1, `y`: 2}], `e`: 6, `d`: [1]}");
    g_assert_true(sx_value_satisfies(value, patch));
    sx_value_patch(&value, inverse);
    g_assert_true(sx_value_equal(value, base));
}

/* Sizes on both sides of that at which an object gets an index. */
static void test_objects_of_any_size(void)
{
    g_autoptr(SxValue) object = sx_value_new_object(NULL), evens = sx_value_new_object(NULL);

    for (size_t n = 0; n < 70; n++) {
        sx_value_set(&object, sx_value_new_range((SxRange){0, (double)n}), "k%zu", n);
        sx_value_set(&evens, n % 2 ? NULL : sx_value_new_null(), "k%zu", n);

        g_autoptr(SxValue) odds = sx_value_ref(object);
        sx_value_patch(&odds, evens);
        for (size_t i = 0; i <= n + 1; i++) {
            g_autofree char *path = g_strdup_printf("k%zu/1", i),
                            *name = g_strdup_printf("K%zu", i);
            g_assert_cmpfloat(sx_value_number(object, path, -1), ==, i <= n ? (double)i : -1);
            g_assert_cmpuint(sx_value_find_name(odds, name), ==, i <= n && i % 2 ? i / 2 : SX_NONE);
        }
    }
}

static void test_numbers_survive_json(void)
{
    for (uint64_t i = 0; i < 2000; i++) {
        double x = sx_random_normal(1, i) * pow(10, 60 * sx_random_uniform(2, i) - 30);
        g_autoptr(SxValue) value = sx_value_new_numbers(&x, 1);
        g_autofree char *text = sx_json_print(value);
        g_autoptr(SxValue) read = sx_test_json(text);
        g_assert_cmpfloat(sx_value_number(read, "0", NAN), ==, x);
    }
}

static void assert_printed_as_by_libc(double x)
{
    char expected[G_ASCII_DTOSTR_BUF_SIZE];
    SxNumberText actual = sx_number_exact(x);

    for (int digits = 15; digits <= 17; digits++) {
        g_snprintf(expected, sizeof expected, "%.*g", digits, x);
        if (strtod(expected, NULL) == x)
            break;
    }
    g_autoptr(GString) line = g_string_new(",");
    sx_csv_append_numbers(line, &x, 1);
    g_assert_cmpstr(g_string_truncate(line, line->len - 1)->str + 1, ==, expected);
    g_assert_cmpstr(actual.text, ==, expected);
    g_assert_cmpfloat(strtod(actual.text, NULL), ==, x);
}

static void assert_neighbourhood_printed(double x)
{
    assert_printed_as_by_libc(nextafter(x, 0));
    assert_printed_as_by_libc(-x);
    assert_printed_as_by_libc(nextafter(x, INFINITY));
}

static void test_exact_edges(void)
{
    for (int power = -1075; power <= 1024; power++)
        assert_neighbourhood_printed(ldexp(1, power));
    for (int power = -323; power <= 308; power++)
        assert_neighbourhood_printed(pow(10, power));
    g_assert_cmpstr(sx_number_exact(-NAN).text, ==, "nan");
}

/* Any bits, moderate sizes, multiples of a step, and short binary fractions, which make ties. */
static void test_exact_at_random(void)
{
    for (uint64_t i = 0; i < (g_test_thorough() ? 1000000 : 10000); i++) {
        uint64_t bits = sx_random_key(3, i);
        double any;

        memcpy(&any, &bits, sizeof any);
        assert_printed_as_by_libc(isnan(any) ? 0 : any);
        assert_printed_as_by_libc(pow(10, 30 * sx_random_uniform(4, i) - 10));
        assert_printed_as_by_libc((double)i * 0.05);
        assert_printed_as_by_libc(ldexp((double)(bits >> i % 53), -(int)(i % 31)));
    }
}

static void test_json_mistakes(void)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *deep = g_strnfill(100000, '[');

    g_assert_null(sx_json_parse("{\n\"a\": 1,\n\"b\" 2}", &error));
    g_assert_error(error, SX_ERROR, SX_ERROR_SOURCE);
    g_assert_true(g_str_has_prefix(error->message, "3:"));
    g_clear_error(&error);
    g_assert_null(sx_json_parse(deep, &error));
    g_assert_error(error, SX_ERROR, SX_ERROR_LIMIT);
}

static void test_number_text(void)
{
    double x = 0;

    g_assert_cmpstr(sx_number_exact(0.1).text, ==, "0.1");
    g_assert_cmpstr(sx_number_short(-1.5e-7, 3).text, ==, "−1.5e−7");
    g_assert_cmpstr(sx_number_short(12345.6, 3).text, ==, "12346");
    g_assert_true(sx_number_parse_typed(" −0,5 ", &x));
    g_assert_cmpfloat(x, ==, -0.5);
    g_assert_false(sx_number_parse("0,5", &x));
    g_assert_false(sx_number_parse("nan", &x));
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/value/edits-leave-the-original", test_edits_leave_the_original);
    g_test_add_func("/value/patch-and-its-inverse", test_patch_and_its_inverse);
    g_test_add_func("/value/objects-of-any-size", test_objects_of_any_size);
    g_test_add_func("/json/numbers-survive", test_numbers_survive_json);
    g_test_add_func("/json/mistakes", test_json_mistakes);
    g_test_add_func("/number/text", test_number_text);
    g_test_add_func("/number/exact-edges", test_exact_edges);
    g_test_add_func("/number/exact-at-random", test_exact_at_random);
    return g_test_run();
}
