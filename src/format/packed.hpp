// The packed format as the layers above see it: frames, whose blocks hold literals or groups of
// sequences. They include this header, and none from v2/.
#pragma once

#include "format/v2/block_order.hpp"
#include "format/v2/block_sink.hpp"
#include "format/v2/catalogue_blocks.hpp"
#include "format/v2/catalogue_rows.hpp"
#include "format/v2/directory.hpp"
#include "format/v2/literal_block.hpp"
