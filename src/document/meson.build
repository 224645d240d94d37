document_sources = files(run_command(list_files, meson.current_source_dir(), '**/*.c', check: true).stdout().split())

document_deps = [study_dep]
document_dep = declare_dependency(
  link_with: static_library('sx-document', document_sources, data_resources, dependencies: document_deps, include_directories: includes),
  dependencies: document_deps,
  include_directories: includes,
)
