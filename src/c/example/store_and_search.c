/* Stores files, plain or compressed, in a new archive, and prints where a string is in them, with
 * what follows it on its line.
 *
 *   cc store_and_search.c $(pkg-config --cflags --libs lzend)
 *   ./a.out ARCHIVE STRING FILE...
 */
#include <inttypes.h>
#include <lzend/lzend.h>
#include <stdio.h>
#include <string.h>

/* These two return 0 once they have told of a failure. */

static int went_well(lzend_status status) {
  if (status < 0) fprintf(stderr, "%s\n", lzend_message());
  return status >= 0;
}

static int add_file(lzend_writer* writer, const char* path) {
  static char buffer[1 << 16];
  FILE* file = fopen(path, "rb");
  int good = file != NULL && went_well(lzend_writer_begin_member(writer, path));
  while (good && !feof(file) && !ferror(file)) {
    good = went_well(lzend_writer_write(writer, buffer, fread(buffer, 1, sizeof buffer, file)));
  }
  if (file == NULL || ferror(file)) {
    perror(path);
    good = 0;
  }
  if (file != NULL) fclose(file);
  return good && went_well(lzend_writer_end_member(writer));
}

struct search {
  lzend_archive* archive;
  int good;
};

static int print_match(void* context, const lzend_entry* entry, uint64_t offset) {
  struct search* search = context;
  char text[61] = {0};
  const uint64_t left = lzend_entry_size(entry) - offset;
  const size_t size = left < sizeof text ? (size_t)left : sizeof text - 1;
  search->good = went_well(lzend_archive_read_entry(search->archive, entry, offset, text, size));
  if (!search->good) return 1;
  printf("%s:%" PRIu64 ": %.*s\n", lzend_entry_name(entry, NULL), offset, (int)strcspn(text, "\n"),
         text);
  return 0;
}

int main(int count, char** words) {
  if (count < 4) {
    fprintf(stderr, "usage: %s ARCHIVE STRING FILE...\n", words[0]);
    return 2;
  }

  lzend_options* options = NULL;
  lzend_writer* writer = NULL;
  int good = went_well(lzend_options_new(&options)) &&
             went_well(lzend_options_set_level(options, 6)) &&
             went_well(lzend_writer_open_path(&writer, words[1], LZEND_MODE_REPLACE, options)) &&
             went_well(lzend_writer_set_source(writer, LZEND_SOURCE_AUTO));
  for (int i = 3; good && i < count; ++i) good = add_file(writer, words[i]);
  good = good && went_well(lzend_writer_finish(writer));
  /* If it has not finished, no file is left. */
  lzend_writer_free(writer);
  lzend_options_free(options);

  struct search search = {NULL, 1};
  good = good && went_well(lzend_archive_open_path(&search.archive, words[1], NULL)) &&
         went_well(lzend_archive_search(search.archive, words[2], strlen(words[2]), NULL,
                                        LZEND_INSIDE, print_match, &search));
  lzend_archive_free(search.archive);
  return good && search.good ? 0 : 1;
}
