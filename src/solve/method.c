#include "solve/solve.h"

bool sx_method_parse(const char *name, SxMethod *method, GError **error)
{
    static const char *const names[] = {
        [SX_METHOD_EULER] = "euler",
        [SX_METHOD_RK4] = "rk4",
        [SX_METHOD_ADAPTIVE] = "adaptive",
        [SX_METHOD_STIFF] = "stiff",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        if (g_ascii_strcasecmp(name, names[i]) == 0) {
            *method = (SxMethod)i;
            return true;
        }
    }
    return sx_fail(error, SX_ERROR_USAGE,
                   _("there is no method “%s”; use euler, rk4, adaptive or stiff"), name);
}
