"""Where the program starts."""

import gc
import sys


def main() -> None:
    gc.disable()  # Importing makes many objects and no garbage.
    from console.launching import open_window
    from emulator.model.errors import InputError

    if sys.argv[1:]:
        from console import cli

        gc.enable()
        cli.main()
        return
    try:  # With nothing to parse, the demo starts sooner without the command line's library.
        open_window(None)
    except InputError as error:
        print(f"openbell: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
