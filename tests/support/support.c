#include "support/support.h"

void sx_test_check_near(double actual, double expected, double tolerance, const char *text,
                        const char *file, int line)
{
    if (fabs(actual - expected) <= tolerance)
        return;
    g_autofree char *message =
        g_strdup_printf("%s is %.12g, not %.12g ± %g", text, actual, expected, tolerance);
    g_assertion_message(G_LOG_DOMAIN, file, line, "", message);
}

void sx_test_init(int *argc, char ***argv)
{
    g_test_init(argc, argv, NULL);
    sx_init();
}

SxValue *sx_test_json(const char *text)
{
    g_autofree char *json = g_strdelimit(g_strdup(text), "`", '"');
    g_autoptr(GError) error = NULL;
    SxValue *value = sx_json_parse(json, &error);

    g_assert_no_error(error);
    return value;
}
