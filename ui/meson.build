ui_files = [
  'card.ui',
  'editor.ui',
  'lectern.ui',
  'notes.ui',
  'run-settings.ui',
  'slider-range.ui',
  'slider.ui',
  'style-hc.css',
  'style.css',
  'transport.ui',
  'window.ui',
  'icons/scalable/actions/sx-bifurcation-symbolic.svg',
  'icons/scalable/actions/sx-speed-symbolic.svg',
  'icons/scalable/actions/sx-sweep-symbolic.svg',
  'icons/scalable/apps/org.separatrix.Separatrix.svg',
]

ui_resources = gnome.compile_resources(
  'ui-resources',
  configure_file(
    output: 'ui.gresource.xml',
    command: [python, files('../build-aux/make-resources.py'), '@OUTPUT@', '/org/separatrix/Separatrix', ui_files],
  ),
  c_name: 'sx_ui',
)
