"""Times lzend -3 on compressed files, beside a decompressor piped into it."""
import resource

from measure import (command_line, duration, existing, heading, in_scratch,
                     row, run)

PIPES = {"gzip": "igzip -dc", "bgzf": "bgzip -@2 -dc", "xz": "xz -T2 -dc",
         "bzip2": "lbzip2 -dc"}


def processor_time():
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def main(arguments):
    files, kind = arguments.files, arguments.kind
    flags = f"-3 --from-{'gzip' if kind == 'bgzf' else kind}"
    before = processor_time()
    ours = run(f"lzend {flags} {{}} -o ours", files).seconds
    busy = processor_time() - before
    pipe = run(f"{PIPES[kind]} {{}} | lzend -3 > piped", files).seconds
    run("[ $(lzend -dc ours | xxhsum | cut -c-16) ="
        " $(lzend -dc piped | xxhsum | cut -c-16) ]")
    heading("source", "lzend", "processor time", "pipe from", "time")
    row(kind, duration(ours), duration(busy), f"`{PIPES[kind]}`",
        duration(pipe))


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("kind", choices=PIPES)
    parser.add_argument("files", type=existing, nargs="+")
    in_scratch(parser, main)
