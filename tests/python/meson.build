if python_package.length() == 0
  subdir_done()
endif

python_env = {
  'LZEND': lzend_command.full_path(),
  'LZEND_SANITIZER': get_option('b_sanitize'),
  'PYTHONPATH': meson.project_build_root() / 'src/python',
}
if get_option('b_sanitize').contains('address')
  # The interpreter is not built with it, has no C++ of its own, and frees little at its end.
  preloaded = []
  foreach name : ['libasan.so', 'libstdc++.so']
    preloaded += run_command(cpp.cmd_array(), '-print-file-name=' + name, check: true).stdout().strip()
  endforeach
  python_env += {
    'LD_PRELOAD': ':'.join(preloaded),
    'ASAN_OPTIONS': 'detect_leaks=0:allocator_may_return_null=1',
    'PYTHONMALLOC': 'malloc',
  }
endif

foreach name : ['archive', 'files', 'fsspec', 'phrases', 'process', 'urls', 'writer']
  test(
    'python_' + name,
    interpreter,
    args: ['-B', files('../support/tap.py', 'test_' + name + '.py')],
    env: python_env,
    depends: [lzend_command] + python_package,
    protocol: 'tap',
    suite: 'python',
    timeout: 1800,
  )
endforeach
