filter_sources = files('codec_filter.cpp', 'devices.cpp', 'sink_writes.cpp')
