"""Mutated samples of every format give a stream or one clear error."""

import faulthandler
import os
import random

import pandas as pd
import pytest

from cap import InputError
from format_samples import SAMPLES, workbook, zipped

ROUNDS = int(os.environ.get("CAP_FUZZ_ROUNDS", "120"))
PIECES = [
    *(bytes([code]) for code in b'""\',,;|\t  \n\n\r\0#%-+.:/<>[]{}()\\019eTZ\xff\xe9\x01\x1f'),
    *(b"9" * 25, b"1e999", b"nan", b"time", b"tags", b"-1", b"\xef\xbb\xbf", b'""', b"\n\n", "٣²".encode()),
]
EXTRA_OPTIONS = [
    *[{}] * 10,
    *({"bad_rows": "skip"}, {"members": [1, 2]}, {"time": 1}, {"event": 1}, {"sides": True}, {"header": 1}),
    *({"format": name} for name in ("sets", "table", "edges", "mtx", "tensor", "konect", "hif", "xlsx")),
    *({"format": name} for name in ("metis", "hmetis", "pajek", "dimacs", "jsonl", "zeek")),
    *({"separator": "|"}, {"recipe": "signed"}, {"recipe": "sliding"}, {"bin": 7}, {"bin": None}),
]
FRAME = pd.DataFrame({"date": pd.to_datetime(["2020-01-15", "2020-02-13"]), "tags": [["a", "b"], ["b", "c"]]})
PACKED = {
    "zip": zipped({"e.csv": SAMPLES["table"][0]}),
    "parquet": FRAME.to_parquet(compression=None),
    "xlsx": workbook(data=[["date", "tags"], ["2020-01-15", "a|b"]]),
}


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4, 12])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 3, 20])
        data = data[:start] + rng.choice([b"", data[start:end] * 2, *rng.choices(PIECES, k=4)]) + data[end:]
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", [*SAMPLES, *PACKED])
def test_a_mutated_file_gives_a_stream_or_one_line(read, sample):
    data, options = (PACKED[sample], {"bin": "month"}) if sample in PACKED else SAMPLES[sample][:2]
    data, messages = data if isinstance(data, bytes) else data.encode(), []
    for seed in range(ROUNDS):
        rng = random.Random(f"{sample} {seed}")
        content, settings = mutated(data, rng), options | rng.choice(EXTRA_OPTIONS)
        faulthandler.dump_traceback_later(120, exit=True)  # a hang must fail, not stall the suite
        try:
            read(content, **settings)
        except InputError as error:
            messages.append(str(error))
        except Exception as error:
            raise AssertionError(f"{error!r} from {content[:300]!r} with {settings}") from error
        finally:
            faulthandler.cancel_dump_traceback_later()
    assert messages and all(len(message.splitlines()) == 1 for message in messages)
