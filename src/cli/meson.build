cli_sources = files(
  'continuation.c',
  'documents.c',
  'export-ode.c',
  'invocation.c',
  'main.c',
  'options.c',
  'panels.c',
  'portrait.c',
  'run.c',
  'sweep.c',
)
cli_sources += custom_target(
  input: cli_sources + files('meson.build'),
  output: 'registry.c',
  command: [make_registry, 'cli/command.h', 'SxCommand', 'sx_commands', '@INPUT@'],
)

cli = executable('separatrix-cli', cli_sources, dependencies: plot_dep, install: true)
