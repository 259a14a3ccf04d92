examples = []
foreach name : [
  '01_parse',
  '02_count_phrases',
  '03_recompress',
  '04_seek',
  '05_collection',
  '06_search',
  '07_storage',
]
  examples += executable(name, name + '.cpp', dependencies: lzend_dep)
endforeach
