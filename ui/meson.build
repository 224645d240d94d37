ui_files = []
foreach pattern : ['**/*.ui', '**/*.css', '**/*.svg', '**/*.lang']
  ui_files += run_command(list_files, meson.current_source_dir(), pattern, check: true).stdout().split()
endforeach

ui_resources = gnome.compile_resources(
  'ui-resources',
  configure_file(
    output: 'ui.gresource.xml',
    command: [python, files('../build-aux/make-resources.py'), '@OUTPUT@', '/org/separatrix/Separatrix', ui_files],
  ),
  c_name: 'sx_ui',
)
