#include "app/application.h"
#include "app/settings.h"

#include <stdlib.h>

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;

    sx_application_prepare();

    g_autoptr(GSettings) settings = sx_settings_new(&error);
    if (!settings) {
        g_printerr("%s\n", error->message);
        return EXIT_FAILURE;
    }

    g_autoptr(SxApplication) application = sx_application_new(settings);
    return g_application_run(G_APPLICATION(application), argc, argv);
}
