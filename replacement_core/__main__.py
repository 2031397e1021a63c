"""The command `replacement`, which `python -m replacement_core` is too."""

import signal


def run() -> None:
    # While the libraries load there is nothing to tidy, and nobody to catch a KeyboardInterrupt.
    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from replacement_core.cli import main

    signal.signal(signal.SIGINT, usual)
    main(prog_name="replacement")


if __name__ == "__main__":
    run()
