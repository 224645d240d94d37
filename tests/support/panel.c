#include "plot/scene.h"
#include "support/support.h"

SxResult *sx_test_panel(const SxValue *document, const char *id)
{
    g_autoptr(SxScene) scene = sx_scene_compute(&(SxRunner){0}, document, id);

    g_assert_cmpstr(scene->failures->len ? scene->failures->pdata[0] : NULL, ==, NULL);
    return sx_scene_data(scene);
}
