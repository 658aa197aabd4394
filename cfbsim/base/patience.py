"""How long this process would sooner interpret the kernels than wait for the compiler."""


class Patience:
    """Enough for a program's first result. A command ends soon after that, so it takes more."""

    seconds = 1.0
    compiles_meanwhile = False  # in a thread, as suits a server
