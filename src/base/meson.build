base_sources = files(
  'base.c',
  'crew.c',
  'json.c',
  'number-exact.c',
  'number.c',
  'parallel.c',
  'text.c',
  'value-edit.c',
  'value.c',
  'vectors.c',
  'ziggurat.c',
)

base_sources += custom_target(output: 'powers-of-ten.inc', command: make_table)

base_deps = [gio_dep, gsl_dep, json_dep, m_dep]
base_dep = declare_dependency(
  link_with: static_library('sx-base', base_sources,
    c_pch: glib_pch,
    dependencies: base_deps,
    include_directories: includes,
  ),
  dependencies: base_deps,
  include_directories: includes,
)
