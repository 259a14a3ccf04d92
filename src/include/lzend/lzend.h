/* lzend's interface for C, and for languages that call C. lzend-c(3) is its manual.
 *
 * A function that returns a status throws nothing. After a failure, lzend_message() tells the
 * cause, and a handle that was to be made is NULL. Every function that frees takes NULL too.
 */
#ifndef LZEND_LZEND_H
#define LZEND_LZEND_H

/* NOLINTBEGIN(modernize-*): this is C. */

#include <stddef.h>
#include <stdint.h>
#include <lzend/version.hpp> /* It has only macros, such as LZEND_VERSION_NUMBER. */

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* Statuses */

/** Failures are negative. Later versions may have more of them. */
typedef enum lzend_status {
  LZEND_OK = 0,
  LZEND_END = 1,                   /**< A decoder has given all its text. */
  LZEND_ERROR_TRUNCATED = -1,      /**< The data ends too early. */
  LZEND_ERROR_DAMAGED = -2,        /**< A checksum or a rule of the format does not hold. */
  LZEND_ERROR_WRONG_FORMAT = -3,   /**< The data is of another format. */
  LZEND_ERROR_UNSUPPORTED = -4,    /**< It has a version or a feature that this build lacks. */
  LZEND_ERROR_OUT_OF_MEMORY = -5,  /**< The budget is too small, or the system has refused. */
  LZEND_ERROR_OUT_OF_RANGE = -6,   /**< A range passes the end. */
  LZEND_ERROR_UNKNOWN_MEMBER = -7, /**< No file has that name, or several members have. */
  LZEND_ERROR_DOES_NOT_FIT = -8,   /**< The format cannot hold this. */
  LZEND_ERROR_BAD_ARGUMENT = -9,   /**< An option or a call that makes no sense. */
  LZEND_ERROR_IO = -10,            /**< The system has refused, and errno says why. */
  LZEND_ERROR_MISSING_BASE = -11,  /**< An increment's base is not at hand. */
  LZEND_ERROR_STOPPED = -12,       /**< The stop callback has asked for it. */
  LZEND_ERROR_CALLBACK = -13,      /**< A callback has reported a failure. */
  LZEND_ERROR_INTERNAL = -14       /**< A fault of the library or of the machine. */
} lzend_status;

/** The library's version, such as "2.1.0". */
const char* lzend_version(void);

/** The name of its constant, such as "LZEND_ERROR_DAMAGED". It is never NULL. */
const char* lzend_status_name(lzend_status status);

/** What the last failure on this thread was, in words. It lasts until the next one there. */
const char* lzend_message(void);

/* Callbacks. Each gets the context that was given with it, and runs on the calling thread, unless
 * it says otherwise. Pointers that it gets last until it returns. */

/** Takes all the bytes, and returns 0. Anything else is a failure. */
typedef int (*lzend_write_callback)(void* context, const void* bytes, size_t size);

/** Fills the whole buffer from an offset on, and returns 0. Anything else is a failure. It may be
 * called from several of the library's threads at once, unless the threads are set to 1. */
typedef int (*lzend_read_callback)(void* context, uint64_t offset, void* buffer, size_t size);

/** Is asked very often during a call. Anything but 0 ends that with LZEND_ERROR_STOPPED. */
typedef int (*lzend_stop_callback)(void* context);

/** Hears of something that went wrong, after which the work goes on. */
typedef void (*lzend_warning_callback)(void* context, const char* message);

/* Options. A handle copies those that concern it when it is made, and NULL gives the defaults. */

typedef struct lzend_options lzend_options;

#define LZEND_LEVEL_GREEDY 0
#define LZEND_NO_LIMIT UINT64_MAX

lzend_status lzend_options_new(lzend_options** options);
void lzend_options_free(lzend_options* options);

/** From 1, the fastest, to 9, the smallest, or LZEND_LEVEL_GREEDY. The default is the level of the
 * archive that is appended to, or of the base, and else 3. */
lzend_status lzend_options_set_level(lzend_options* options, int level);
/** Spends more time at a level, for an archive that is a little smaller. The default is 0. */
lzend_status lzend_options_set_extreme(lzend_options* options, int extreme);
/** Whether a level sees through wrapped lines, and strands and case of DNA. The default is 1. */
lzend_status lzend_options_set_unwrap(lzend_options* options, int unwrap);
/** The longest phrase. The default is 8 MiB for a writer, and LZEND_NO_LIMIT for a parser. */
lzend_status lzend_options_set_limit(lzend_options* options, uint64_t limit);
/** The default, 0, is one for each core. With 1, no thread is started. */
lzend_status lzend_options_set_threads(lzend_options* options, unsigned threads);
/** The bytes that each handle may hold. The default, 0, is three quarters of the memory. */
lzend_status lzend_options_set_memory(lzend_options* options, uint64_t bytes);
/** Whether what does not fit may go to a nameless temporary file. The default is 1. */
lzend_status lzend_options_set_may_spool(lzend_options* options, int allowed);
/** As lzend --originals: a writer keeps each member that is a gzip file as its text and a recipe,
 * and an archive lists and reads those files in place of their text. The default is 0. */
lzend_status lzend_options_set_originals(lzend_options* options, int wanted);
/** The callbacks may be NULL, which is the default. */
lzend_status lzend_options_set_stop_callback(lzend_options* options, lzend_stop_callback callback,
                                             void* context);
lzend_status lzend_options_set_warning_callback(lzend_options* options,
                                                lzend_warning_callback callback, void* context);

/** These add a base, after its own bases. A writer makes an increment on the last, and a reader
 * finds among them what its file lacks. None can be added while a handle has these options. Memory
 * and callbacks must last as long as the options and all such handles. `name` is a hint for people,
 * and may be NULL. */
lzend_status lzend_options_add_base_path(lzend_options* options, const char* path);
lzend_status lzend_options_add_base_memory(lzend_options* options, const void* bytes, size_t size,
                                           const char* name);
lzend_status lzend_options_add_base_callback(lzend_options* options, lzend_read_callback callback,
                                             void* context, uint64_t size, const char* name);

/* Writing */

/** Makes one archive. Only one thread at a time may use it. */
typedef struct lzend_writer lzend_writer;

typedef enum lzend_mode {
  LZEND_MODE_REPLACE = 0,
  LZEND_MODE_CREATE = 1,         /**< Fails if the path exists. */
  LZEND_MODE_APPEND = 2,         /**< As lzend --append. */
  LZEND_MODE_APPEND_IN_PLACE = 3 /**< As lzend --append --in-place. */
} lzend_mode;

typedef enum lzend_source {
  LZEND_SOURCE_PLAIN = 0,
  LZEND_SOURCE_GZIP = 1,
  LZEND_SOURCE_BZIP2 = 2,
  LZEND_SOURCE_XZ = 3,
  LZEND_SOURCE_ZSTD = 4,
  LZEND_SOURCE_AUTO = 5 /**< Any of those, by its first bytes. */
} lzend_source;

/** The path stays as it is until lzend_writer_finish() succeeds. */
lzend_status lzend_writer_open_path(lzend_writer** writer, const char* path, lzend_mode mode,
                                    const lzend_options* options);
lzend_status lzend_writer_open_callback(lzend_writer** writer, lzend_write_callback callback,
                                        void* context, const lzend_options* options);
/** The archive's bytes wait in the writer for lzend_writer_take(). */
lzend_status lzend_writer_open_memory(lzend_writer** writer, const lzend_options* options);
/** Without lzend_writer_finish(), the archive is given up. */
void lzend_writer_free(lzend_writer* writer);

/** Has what is written from now on decompressed first. Each member is a source of its own. */
lzend_status lzend_writer_set_source(lzend_writer* writer, lzend_source source);
/** What is written between these two gets the name, which no other member may have. */
lzend_status lzend_writer_begin_member(lzend_writer* writer, const char* name);
lzend_status lzend_writer_end_member(lzend_writer* writer);
lzend_status lzend_writer_write(lzend_writer* writer, const void* bytes, size_t size);
lzend_status lzend_writer_finish(lzend_writer* writer);
/** Gives the bytes that have come since it was last called, which may be none. They last until it
 * is called again, or the writer is freed. */
lzend_status lzend_writer_take(lzend_writer* writer, const void** bytes, size_t* size);

/* Decoding from front to back */

/** Only one thread at a time may use it. */
typedef struct lzend_decoder lzend_decoder;

/** A call reads or writes from `position` on, and moves that towards `size`. */
typedef struct lzend_input {
  const void* bytes;
  size_t size;
  size_t position;
} lzend_input;

typedef struct lzend_output {
  void* bytes;
  size_t size;
  size_t position;
} lzend_output;

lzend_status lzend_decoder_new(lzend_decoder** decoder, const lzend_options* options);
void lzend_decoder_free(lzend_decoder* decoder);

/** Returns LZEND_OK when the input is used up or the output is full. `last` says that no other
 * input will follow, and only then can the result be LZEND_END. What it has written before a
 * failure is right. */
lzend_status lzend_decoder_run(lzend_decoder* decoder, lzend_input* input, lzend_output* output,
                               int last);

/* The greedy parsing */

/** Only one thread at a time may use it. */
typedef struct lzend_parser lzend_parser;

#define LZEND_NO_SOURCE UINT64_MAX

/** A phrase is a copy of the `length - 1` bytes that end where phrase `source` ends, and then
 * `byte`. Phrases count from 0. With a length of 1, the source is LZEND_NO_SOURCE. Anything but 0
 * is a failure. */
typedef int (*lzend_phrase_callback)(void* context, uint64_t length, uint64_t source,
                                     unsigned char byte);

/** It ignores the level. */
lzend_status lzend_parser_new(lzend_parser** parser, lzend_phrase_callback callback, void* context,
                              const lzend_options* options);
void lzend_parser_free(lzend_parser* parser);

/** Hands out the phrases that can no longer change. */
lzend_status lzend_parser_write(lzend_parser* parser, const void* bytes, size_t size);
/** Hands out the rest. The parser is then ready for a new text. */
lzend_status lzend_parser_finish(lzend_parser* parser);

/* Reading any part */

/** Many threads may use it at once, and so may the child of a fork(). */
typedef struct lzend_archive lzend_archive;
/** A member, or a file inside one. It never changes. */
typedef struct lzend_entry lzend_entry;

typedef enum lzend_type {
  LZEND_TYPE_FILE = 0,
  LZEND_TYPE_DIRECTORY = 1,
  LZEND_TYPE_SYMBOLIC_LINK = 2,
  LZEND_TYPE_HARD_LINK = 3, /**< It can be read as the file that it links to. */
  LZEND_TYPE_SPECIAL = 4    /**< A device or a FIFO. */
} lzend_type;

/** For `flags`: members that are tars stand for their entries. */
#define LZEND_INSIDE 1U
/** For `flags`, in a search: ignores the case of ASCII letters. */
#define LZEND_IGNORE_CASE 2U

/** For these two, anything but 0 ends the call early, with LZEND_OK. They may read the archive. */
typedef int (*lzend_entry_callback)(void* context, const lzend_entry* entry);
typedef int (*lzend_match_callback)(void* context, const lzend_entry* entry, uint64_t offset);

/** This path, like that of a base, may be an http or https URL. */
lzend_status lzend_archive_open_path(lzend_archive** archive, const char* path,
                                     const lzend_options* options);
/** The bytes are not copied, and must stay as they are until the archive is freed. */
lzend_status lzend_archive_open_memory(lzend_archive** archive, const void* bytes, size_t size,
                                       const lzend_options* options);
lzend_status lzend_archive_open_callback(lzend_archive** archive, lzend_read_callback callback,
                                         void* context, uint64_t size,
                                         const lzend_options* options);
void lzend_archive_free(lzend_archive* archive);

/** The size of the whole text. */
uint64_t lzend_archive_size(const lzend_archive* archive);
/** Fills the buffer with a range of the whole text. */
lzend_status lzend_archive_read(const lzend_archive* archive, uint64_t offset, void* buffer,
                                size_t size);

/** Passes on, in the archive's order, what a name, a directory or a shell glob matches. A `pattern`
 * of NULL matches all. */
lzend_status lzend_archive_list(const lzend_archive* archive, const char* pattern, unsigned flags,
                                lzend_entry_callback callback, void* context);
/** Passes on each occurrence of a string in those files, overlapping ones too. */
lzend_status lzend_archive_search(const lzend_archive* archive, const void* string, size_t size,
                                  const char* pattern, unsigned flags,
                                  lzend_match_callback callback, void* context);
/** Gives the member with this name, or else the file with this path, such as "v1.tar/src/a.c". */
lzend_status lzend_archive_find(const lzend_archive* archive, const char* name,
                                lzend_entry** entry);
/** Fills the buffer with a range of a file. The entry must have come from this handle. */
lzend_status lzend_archive_read_entry(const lzend_archive* archive, const lzend_entry* entry,
                                      uint64_t offset, void* buffer, size_t size);

/** Keeps an entry that a callback has got. */
lzend_status lzend_entry_copy(const lzend_entry* entry, lzend_entry** copy);
/** For what lzend_archive_find() and lzend_entry_copy() give. */
void lzend_entry_free(lzend_entry* entry);

/** A member's name is any bytes, so it need not be a safe path, and may have a NUL before the one
 * at its end. `size` gets its length, and may be NULL. */
const char* lzend_entry_name(const lzend_entry* entry, size_t* size);
lzend_type lzend_entry_type(const lzend_entry* entry);
uint64_t lzend_entry_size(const lzend_entry* entry);
/** Where its bytes start in the whole text. That of an original is 2^63 or more. */
uint64_t lzend_entry_offset(const lzend_entry* entry);
/** Whether it comes from a tar. If not, the next three are 0 or empty. */
int lzend_entry_in_tar(const lzend_entry* entry);
unsigned lzend_entry_mode(const lzend_entry* entry);
/** The time of the last change, in seconds since 1970. */
int64_t lzend_entry_time(const lzend_entry* entry);
/** What a link leads to. */
const char* lzend_entry_link(const lzend_entry* entry);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

/* NOLINTEND(modernize-*) */

#endif
