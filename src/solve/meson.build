solve_sources = files(run_command(list_files, meson.current_source_dir(), '**/*.c', check: true).stdout().split())

solve_deps = [model_dep]
solve_dep = declare_dependency(
  link_with: static_library('sx-solve', solve_sources, dependencies: solve_deps, include_directories: includes),
  dependencies: solve_deps,
  include_directories: includes,
)
