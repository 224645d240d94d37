model_sources = files(run_command(list_files, meson.current_source_dir(), '**/*.c', check: true).stdout().split())
model_sources += custom_target(
  input: model_sources + files('meson.build'),
  output: 'registry.c',
  command: [make_registry, 'model/model.h', 'SxModelKind', 'sx_model_kinds', '@INPUT@'],
)

model_deps = [expr_dep]
model_dep = declare_dependency(
  link_with: static_library('sx-model', model_sources, dependencies: model_deps, include_directories: includes),
  dependencies: model_deps,
  include_directories: includes,
)
