"""How long this process would sooner interpret the kernels than wait for the compiler."""


class Patience:
    """Enough for a program's first result. A command ends soon after that, so it takes more."""

    seconds = 1.0
    with_cached_code = 0.0  # even loading it takes longer than a small job
    compiles_meanwhile = False  # in a thread, as suits a server
