#include <lzend/sources.hpp>

#include <filesystem>

std::string lzend::without_compression_suffix(const std::string& path) {
  // A file that is called just ".gz" has none.
  const std::string own = std::filesystem::path(path).extension();
  const std::string stem = path.substr(0, path.size() - own.size());
  for (const char* suffix :
       {".gz", ".bgz", ".bz2", ".bz", ".xz", ".lzma", ".lz", ".zst", ".zstd"}) {
    if (own == suffix) return path.substr(0, stem.size());
  }
  for (const char* suffix : {".tgz", ".taz", ".tbz2", ".tbz", ".txz", ".tlz", ".tzst"}) {
    if (own == suffix) return stem + ".tar";
  }
  return path;
}
