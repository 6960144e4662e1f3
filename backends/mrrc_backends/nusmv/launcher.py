"""`python launcher.py LIBRARY ARGUMENT...` behaves as the NuSMV command."""

import ctypes
import os
import sys


def main(library: str, *arguments: str) -> int:
    nusmv = ctypes.CDLL(library)
    words = [b"NuSMV", *map(os.fsencode, arguments)]
    status = ctypes.c_int(0)
    nusmv.NuSMVCore_init_data()
    nusmv.NuSMVCore_init(None, 0)
    nusmv.NuSMVCore_init_cmd_options()
    # The library's own `main` belongs to another program.
    argv = (ctypes.c_char_p * (len(words) + 1))(*words, None)
    nusmv.NuSMVCore_main(len(words), argv, ctypes.byref(status))
    ctypes.CDLL(None).fflush(None)
    return status.value


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
