study_sources = files(run_command(list_files, meson.current_source_dir(), '**/*.c', check: true).stdout().split())
study_sources += custom_target(
  input: study_sources + files('meson.build'),
  output: 'registry.c',
  command: [make_registry, 'study/study.h', 'SxStudy', 'sx_studies', '@INPUT@'],
)

study_deps = [solve_dep]
study_dep = declare_dependency(
  link_with: static_library('sx-study', study_sources, dependencies: study_deps, include_directories: includes),
  dependencies: study_deps,
  include_directories: includes,
)
