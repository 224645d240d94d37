/* The command line itself: reading it, and the options that every command takes. */
#pragma once

#include "cli/command.h"

/* Fills in the invocation's source, argument and options from what follows the command's name.
 * Prints the help and exits if that is asked for. The strings last as long as `arguments`. */
bool sx_options_parse(SxInvocation *invocation, const SxCommand *command, GStrv *arguments,
                      GError **error);

/* Edits the invocation's document as the common options say. */
bool sx_options_apply(SxInvocation *invocation, GError **error);
