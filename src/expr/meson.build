expr_sources = files(run_command(list_files, meson.current_source_dir(), '**/*.c', check: true).stdout().split())

expr_deps = [base_dep]
expr_dep = declare_dependency(
  link_with: static_library('sx-expr', expr_sources, dependencies: expr_deps, include_directories: includes),
  dependencies: expr_deps,
  include_directories: includes,
)
