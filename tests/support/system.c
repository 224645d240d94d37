#include "support/support.h"

SxSystem *sx_test_system(const char *text)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SxValue) spec = sx_value_new_object("text", sx_value_new_string(text), NULL);
    g_autoptr(SxModel) model = sx_model_new(&(SxModelSource){.spec = spec}, &error);

    g_assert_no_error(error);
    SxSystem *system = sx_system_new(model, NULL, 1, &error);
    g_assert_no_error(error);
    return system;
}
