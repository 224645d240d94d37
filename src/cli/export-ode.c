/* separatrix-cli export-ode */
#include "document/export-ode.h"
#include "cli/command.h"

#include <stdio.h>

static bool export_ode(SxInvocation *invocation, GError **error)
{
    const char *path = sx_invocation_value(invocation, "output");

    if (path) {
        g_autoptr(GFile) file = g_file_new_for_commandline_arg(path);

        return sx_document_export_ode(invocation->document, file, invocation->runner.models, error);
    }

    g_autofree char *text =
        sx_document_print_ode(invocation->document, invocation->runner.models, error);
    if (text)
        fputs(text, stdout);
    return text != NULL;
}

const SxCommand sx_export_ode_command = {
    .name = "export-ode",
    .help = N_("Write the equations, parameters, start and run as a file for XPPAUT"),
    .options =
        (const SxOption[]){
            {"output", "FILE", N_("Write this file, with any tables beside it, and print nothing"),
             'o'},
            {NULL},
        },
    .run = export_ode,
};
