#include "base/base.h"

#include <gsl/gsl_errno.h>
#include <locale.h>
#include <signal.h>

G_DEFINE_QUARK(sx - error - quark, sx_error)

bool sx_fail(GError **error, SxError code, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(SX_ERROR, (int)code, format, arguments));
    va_end(arguments);
    return false;
}

/* A program in a build folder, two levels down, uses the translations built there. */
static char *find_translations(void)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *build = program ? g_canonicalize_filename("../../..", program) : NULL;
    g_autofree char *sign = build ? g_build_filename(build, "meson-private", NULL) : NULL;

    if (sign && g_file_test(sign, G_FILE_TEST_IS_DIR))
        return g_build_filename(build, "po", NULL);
    return g_strdup(SX_LOCALE_DIR);
}

void sx_init(void)
{
    g_autofree char *translations = find_translations();

    setlocale(LC_ALL, "");
    bindtextdomain(GETTEXT_PACKAGE, translations);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
    gsl_set_error_handler_off();
    signal(SIGXFSZ, SIG_IGN); /* so that a file past its quota is an error, and not the end */
}

const char *sx_translate(const char *text)
{
    /* gettext answers the empty string with the catalogue's header. */
    return text && *text ? g_dgettext(GETTEXT_PACKAGE, text) : text;
}

static inline gunichar lower_case_at(const char *text)
{
    if ((uint8_t)*text >= 0x80)
        return g_unichar_tolower(g_utf8_get_char(text));
    return (gunichar)(g_ascii_isupper(*text) ? *text - 'A' + 'a' : *text);
}

bool sx_name_equal(const char *a, const char *b)
{
    for (; *a == *b && (signed char)*a > 0; b++)
        a++;
    for (; *a && *b; a = g_utf8_next_char(a), b = g_utf8_next_char(b))
        if (lower_case_at(a) != lower_case_at(b))
            return false;
    return *a == *b;
}

size_t sx_name_stem_length(const char *name)
{
    size_t length = strlen(name);

    while (length > 0 && g_ascii_isdigit(name[length - 1]))
        length--;
    return length;
}

size_t sx_name_find(char *const *names, const char *name)
{
    for (size_t i = 0; names && names[i]; i++)
        if (sx_name_equal(names[i], name))
            return i;
    return SX_NONE;
}
