soak_programs = []
foreach name : ['chain', 'own_storage']
  soak_programs += executable(
    name,
    name + '.cpp',
    dependencies: test_dep,
    override_options: 'optimization=1',
  )
endforeach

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
