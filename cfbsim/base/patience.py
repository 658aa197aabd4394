"""How long this process would sooner interpret the kernels than wait for the compiler."""


class Patience:
    """A command ends soon, so it has some. A program may solve on and on, so it has none."""

    seconds = 0.0
    compiles_meanwhile = False  # in a thread, as suits a server
