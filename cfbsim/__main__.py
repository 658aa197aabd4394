"""Where a command's process starts. Nothing is imported before Ctrl-C can be caught."""


def main() -> None:
    try:
        from cfbsim.base.interrupts import interruptible

        with interruptible():
            from cfbsim import cli

            cli.main()
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
