// The whole library but for its Boost.Iostreams filters, which are in <lzend/iostreams.hpp>.
// lzend(3) is its manual.
#pragma once

#include <lzend/any_file.hpp>
#include <lzend/append.hpp>
#include <lzend/archive.hpp>
#include <lzend/base.hpp>
#include <lzend/builder.hpp>
#include <lzend/codec.hpp>
#include <lzend/collection.hpp>
#include <lzend/contents.hpp>
#include <lzend/damage.hpp>
#include <lzend/delete.hpp>
#include <lzend/entry.hpp>
#include <lzend/error.hpp>
#include <lzend/exclusion.hpp>
#include <lzend/extra_options.hpp>
#include <lzend/extract.hpp>
#include <lzend/fasta.hpp>
#include <lzend/file.hpp>
#include <lzend/memory.hpp>
#include <lzend/originals.hpp>
#include <lzend/parser.hpp>
#include <lzend/phrase.hpp>
#include <lzend/search.hpp>
#include <lzend/sources.hpp>
#include <lzend/stage.hpp>
#include <lzend/stop.hpp>
#include <lzend/storage.hpp>
#include <lzend/text.hpp>
#include <lzend/url.hpp>
#include <lzend/version.hpp>
#include <lzend/writer.hpp>
