solve_sources = files(
  'adaptive.c',
  'band.c',
  'batch-march.c',
  'batch-race.c',
  'batch.c',
  'block.c',
  'cruise.c',
  'dense.c',
  'ensemble.c',
  'events.c',
  'explicit.c',
  'fixed.c',
  'noise.c',
  'past.c',
  'reset.c',
  'run.c',
  'settings.c',
  'solve.c',
  'stiff.c',
  'threshold.c',
)

solve_deps = [model_dep]
solve_dep = declare_dependency(
  link_with: static_library('sx-solve', solve_sources,
    c_pch: glib_pch,
    dependencies: solve_deps,
    include_directories: includes,
  ),
  dependencies: solve_deps,
  include_directories: includes,
)
