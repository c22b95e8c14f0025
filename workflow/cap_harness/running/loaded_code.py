"""The files that a user's Python method has loaded; a change to any of them outdates its runs."""

import sys
import sysconfig
from contextlib import suppress
from pathlib import Path

_OURS = {"cap", "cap_datasets", "cap_baselines", "cap_harness", "__main__", "numpy", "numba", "llvmlite"}
_SYSTEM = ("/usr/lib", "/usr/lib64", "/lib", "/lib64")


def loaded_files(method_module: str) -> list[str]:
    """Installed packages count only if the method is in one, or if they were installed from a folder."""
    paths = sysconfig.get_paths()
    installed = {Path(paths[key]) for key in ("purelib", "platlib")}
    foreign = (
        *map(str, installed),
        paths["stdlib"],
        paths["platstdlib"],
        f"{sys.base_prefix}/lib/",
        *_SYSTEM,
    )
    own_packages = {method_module.partition(".")[0]}
    for origin in (file for folder in installed for file in folder.glob("*.dist-info/direct_url.json")):
        with suppress(OSError):
            lines = origin.with_name("RECORD").read_text().splitlines()
            own_packages |= {line.partition("/")[0].partition(".")[0] for line in lines}
    files = set()
    for name, module in list(sys.modules.items()):
        package, file = name.partition(".")[0], getattr(module, "__dict__", {}).get("__file__")
        if (
            isinstance(file, str)
            and package not in _OURS
            and (package in own_packages or not file.startswith(foreign))
        ):
            files.add(file)
    with suppress(OSError):  # libraries opened through ctypes and the like
        mapped = (line.split(maxsplit=5) for line in Path("/proc/self/maps").read_text().splitlines())
        files |= {
            parts[5] for parts in mapped if parts[-1].endswith(".so") and not parts[5].startswith(foreign)
        }
    return sorted(file for file in files if Path(file).is_file())
