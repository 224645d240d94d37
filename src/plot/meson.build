plot_sources = files(run_command(list_files, meson.current_source_dir(), '**/*.c', check: true).stdout().split())
plot_sources += custom_target(
  input: plot_sources + files('meson.build'),
  output: 'registry.c',
  command: [make_registry, 'plot/mark.h', 'SxMark', 'sx_marks', '@INPUT@'],
)

plot_deps = [document_dep, pango_dep, dependency('gdk-pixbuf-2.0')]
plot_dep = declare_dependency(
  link_with: static_library('sx-plot', plot_sources, dependencies: plot_deps, include_directories: includes),
  dependencies: plot_deps,
  include_directories: includes,
)
