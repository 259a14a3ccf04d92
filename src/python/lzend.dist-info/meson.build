foreach name : ['METADATA', 'entry_points.txt']
  configure_file(
    input: name + '.in',
    output: name,
    configuration: {'version': meson.project_version()},
    install_dir: packages_dir / 'lzend-@0@.dist-info'.format(meson.project_version()),
  )
endforeach
