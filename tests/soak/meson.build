soak_programs = []
foreach name : ['chain', 'own_storage']
  soak_programs += executable(
    name,
    name + '.cpp',
    dependencies: test_dep,
    override_options: 'optimization=1',
  )
endforeach

# Either takes about a minute.
soak_seeds = ['--seeds', '1-80']
if get_option('b_sanitize') != 'none'
  soak_seeds = ['--seeds', '1-20', '--sanitized']
endif
test(
  'soak',
  python,
  args: [files('run'), '--build', meson.project_build_root()] + soak_seeds,
  depends: [lzend_command] + soak_programs + grep_command + mount_command,
  suite: 'soak',
  priority: 2,
  timeout: 1800,
)
