"""`cap stream`: build a stream and write it to a file."""

import argparse
import sys
from pathlib import Path

from cap.errors import InputError
from cap_datasets.catalogue import format_row, table_row
from cap_datasets.export import FORMATS, write_stream
from cap_datasets.locations import input_files
from cap_harness.cli.source_options import add_source_options, load_source

_EXAMPLES = """examples:
  cap stream --dataset AU -o AU.txt
  cap stream events.csv --bin month --window 3 -o events.txt
  cap stream --dataset EM --to seq -o EM.seq
  cap stream AU.txt --to updates -o AU.updates    (also writes AU.queries.tsv)
"""


def add_parser(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "stream",
        help="turn data into a stream of updates and queries",
        description="Turn data into a stream of updates and queries, for CAP or another program.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add_source_options(parser)
    parser.add_argument("--to", choices=FORMATS, default="udshp", help="the format (default: udshp)")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="the file to write")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    if args.output.is_dir():
        raise InputError(f"{args.output}: this is a folder; give -o a file name")
    if args.input and args.output.is_file() and any(map(args.output.samefile, input_files(args.input))):
        raise InputError(f"{args.output}: the output would replace the input")
    stream = load_source(args)
    write_stream(stream, args.output, args.to)
    print(format_row(table_row(stream)), file=sys.stderr)
