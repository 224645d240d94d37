#include "base/base.h"

#include <gsl/gsl_errno.h>
#include <locale.h>

G_DEFINE_QUARK(sx - error - quark, sx_error)

bool sx_fail(GError **error, SxError code, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(SX_ERROR, (int)code, format, arguments));
    va_end(arguments);
    return false;
}

void sx_init(void)
{
    setlocale(LC_ALL, "");
    bindtextdomain(GETTEXT_PACKAGE, SX_LOCALE_DIR);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
    gsl_set_error_handler_off();
}

const char *sx_translate(const char *text)
{
    /* gettext answers the empty string with the catalogue's header. */
    return text && *text ? g_dgettext(GETTEXT_PACKAGE, text) : text;
}

bool sx_name_equal(const char *a, const char *b)
{
    for (; *a && *b; a = g_utf8_next_char(a), b = g_utf8_next_char(b))
        if (g_unichar_tolower(g_utf8_get_char(a)) != g_unichar_tolower(g_utf8_get_char(b)))
            return false;
    return *a == *b;
}

size_t sx_name_find(char *const *names, const char *name)
{
    for (size_t i = 0; names && names[i]; i++)
        if (sx_name_equal(names[i], name))
            return i;
    return SX_NONE;
}
