/* Precompiled, since parsing it takes longer than compiling most files. */
#include <adwaita.h>
