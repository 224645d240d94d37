base_sources = files(run_command(list_files, meson.current_source_dir(), '**/*.c', check: true).stdout().split())

base_deps = [gio_dep, gsl_dep, json_dep, m_dep]
base_dep = declare_dependency(
  link_with: static_library('sx-base', base_sources, dependencies: base_deps, include_directories: includes),
  dependencies: base_deps,
  include_directories: includes,
)
