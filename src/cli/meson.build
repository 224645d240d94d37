cli_sources = files(run_command(list_files, meson.current_source_dir(), '**/*.c', check: true).stdout().split())
cli_sources += custom_target(
  input: cli_sources + files('meson.build'),
  output: 'registry.c',
  command: [make_registry, 'cli/command.h', 'SxCommand', 'sx_commands', '@INPUT@'],
)

cli = executable('separatrix-cli', cli_sources, dependencies: plot_dep, install: true)
