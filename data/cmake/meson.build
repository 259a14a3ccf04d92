cmake_dir = get_option('libdir') / 'cmake/lzend'
facts = {
  'package_dir': get_option('prefix') / cmake_dir,
  'include_dir': get_option('prefix') / get_option('includedir'),
  'version': meson.project_version(),
  'client_args': ';'.join(client_args),
}
foreach name : ['lzend-config.cmake', 'lzend-config-version.cmake']
  configure_file(input: name + '.in', output: name, configuration: facts, install_dir: cmake_dir)
endforeach
