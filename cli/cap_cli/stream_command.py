"""`cap stream`: build a stream and write it to a file."""

import argparse
import sys
from pathlib import Path

from cap.io.base.options import STREAM_FORMATS
from cap.io.base.sources import queries_file
from cap_cli.source_options import add_source_options, check_outputs, load_source
from cap_cli.terminal import Commands, add_command, tidy_interrupts
from cap_datasets.catalogue import format_row, table_row

_EXAMPLES = """
  cap stream --dataset AU -o AU.txt
  cap stream events.csv --bin month --window 3 -o events.txt
  cap stream --dataset EM --to seq -o EM.seq
  cap stream AU.txt --to updates -o AU.updates    (also writes AU.queries.tsv)
"""


def add_parser(commands: Commands) -> None:
    """Declare `cap stream` and its options."""
    parser = add_command(commands, "stream", "turn data into a stream of updates and queries", _EXAMPLES, run)
    add_source_options(parser)
    parser.add_argument("--to", choices=STREAM_FORMATS, default="udshp", help="the format (default: udshp)")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="the file to write")


def run(args: argparse.Namespace) -> None:
    """Write the stream, and print its statistics."""
    from cap.io.streamfiles.export import write_stream

    check_outputs(args, args.output, queries_file(args.output) if args.to == "updates" else None)
    stream = load_source(args)
    with tidy_interrupts():
        write_stream(stream, args.output, args.to)
    print(format_row(table_row(stream)), file=sys.stderr)
