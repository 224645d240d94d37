compiled_in = ['suggested-panels.json']
foreach pattern : ['documents/*', 'lessons/*', 'plots/*', 'templates/*', 'languages/*']
  compiled_in += run_command(list_files, meson.current_source_dir(), pattern, check: true).stdout().split()
endforeach

data_resources = gnome.compile_resources(
  'resources',
  configure_file(
    output: 'data.gresource.xml',
    command: [python, files('../build-aux/make-resources.py'), '@OUTPUT@', '/org/separatrix/data', compiled_in],
  ),
  c_name: 'sx_data',
)

subdir('desktop')
