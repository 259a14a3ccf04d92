soak_programs = []
foreach name : ['chain', 'in_c', 'own_storage']
  soak_programs += executable(
    name,
    name + '.cpp',
    dependencies: test_dep,
    override_options: 'optimization=1',
  )
endforeach

# An interpreter cannot load a sanitized package by itself.
if python_package.length() != 0 and get_option('b_sanitize') == 'none'
  configure_file(
    input: 'in_python.py',
    output: 'in_python',
    configuration: {
      'python': interpreter.full_path(),
      'package': meson.project_build_root() / 'src/python',
    },
  )
  soak_programs += python_package
endif

soak = [files('run'), '--build', meson.project_build_root()]
if get_option('b_sanitize') != 'none'
  soak += '--sanitized'
endif
foreach seeds, suites : {'1-20': [], '21-80': ['slow']}
  test(
    'soak_' + seeds,
    python,
    args: soak + ['--seeds', seeds],
    depends: [lzend_command] + soak_programs + grep_command + mount_command,
    suite: ['soak'] + suites,
    priority: 2,
    timeout: 1800,
  )
endforeach
