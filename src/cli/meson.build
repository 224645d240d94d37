cli_sources = files(
  'continuation.c',
  'documents.c',
  'export-ode.c',
  'invocation.c',
  'options.c',
  'portrait.c',
  'printer.c',
  'run.c',
  'sweep.c',
)
drawing_sources = files('panels.c')

# Loading cairo and Pango takes longer than most runs. So separatrix-cli is linked without them,
# and hands the commands that need them over to separatrix-draw, which has every command.
commands = static_library('sx-cli', cli_sources, dependencies: document_dep)
list_commands = [make_registry, 'cli/command.h', 'SxCommand', 'sx_commands', '@INPUT@']
helper_dir = get_option('libexecdir') / meson.project_name()

draw = executable('separatrix-draw', 'main.c', drawing_sources,
  custom_target(
    input: cli_sources + drawing_sources + files('meson.build'),
    output: 'registry-draw.c',
    command: list_commands,
  ),
  link_with: commands,
  dependencies: plot_dep,
  install: true,
  install_dir: helper_dir,
)

cli = executable('separatrix-cli', 'main.c', 'hand-over.c',
  custom_target(input: cli_sources + files('meson.build'), output: 'registry.c', command: list_commands),
  c_args: [
    '-DSX_HANDS_OVER',
    '-DSX_PREFIX="@0@"'.format(get_option('prefix')),
    '-DSX_HELPER_DIR="@0@"'.format(helper_dir),
  ],
  link_with: commands,
  link_depends: draw,
  dependencies: document_dep,
  install: true,
)
