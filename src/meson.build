glib_pch = '../pch/glib-pch.h'

# Each folder is a library that links only against those above it.
subdir('base')
subdir('expr')
subdir('model')
subdir('solve')
subdir('study')
subdir('document')
subdir('plot')
subdir('cli')
subdir('app')

alias_target('programs', cli, app, translations)
