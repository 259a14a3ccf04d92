// How the layers above reach behind an `archive`. Each function gives one side of it, which lasts
// as long as any copy of that archive does. All throw for an archive that has been moved from.
#pragma once

#include "access/file_map.hpp"
#include "access/reading_budget.hpp"

namespace lzend::detail {

struct frame_block;
struct loaded_frame;
struct packed_frame;

const storage& storage_of(const archive& source);
const file_map& map_of(const archive& source);
const reading_budget& budget_of(const archive& source);

/// The map of the blocks of one of the file's frames, or null if that frame is not packed.
const packed_frame* packed_map(const archive& source, u64 frame);
/// Those of all packed frames that hold some of this text.
std::vector<const packed_frame*> packed_maps(const archive& source, extent text);
/// Loads a packed frame now. Returns null if it does not fit or is damaged.
std::shared_ptr<const loaded_frame> load_packed(const archive& source, u64 frame);
/// The same without its literals, and with room for `extra` bytes of the caller's. The result must
/// go before the archive does.
std::shared_ptr<const loaded_frame> load_outline(const archive& source, u64 frame, u64 extra);
/// Passes on the literals of one block of a packed frame.
void use_literals(const archive& source, const frame_block& from, const byte_callback& use);
/// Gives back the memory of all frames, windows and caches.
void unload(const archive& source);

/// As `text_reader::find_holes`.
void find_holes(const archive& source, const std::function<void(extent)>& take);

using attachment_maker = std::shared_ptr<void> (*)(const archive&);
/// An object that a layer above keeps with an open archive. Each maker has its own, and is called
/// once. The object must not hold a copy of the archive, which would then never be closed.
void* attachment_of(const archive& source, attachment_maker make);

/// A copy of an archive that also keeps `held` alive, as its own copies do.
archive holding(const archive& source, std::shared_ptr<const void> held);

/// Opens the same storage again, and touches nothing of `source` that changes after its opening.
archive reopened(const archive& source, const archive_options& options, const extra_options& extra);

/// As `archive::open_or_recover`, for a pipe from which the bytes `start` have been read already.
archive open_or_recover(int descriptor, std::string start, const archive_options& options,
                        const extra_options& extra);

/// What a URL holds in memory comes out of the budget.
archive open_path_or_url(const std::string& name, const archive_options& options,
                         const extra_options& extra);

}  // namespace lzend::detail
