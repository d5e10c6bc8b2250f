"""Several processes that share a grid."""

from cupcap.ranks.team import ALONE, Team


def team_of(comm: object) -> Team:
    """For a user's `comm` argument. Only a communicator brings in mpi4py."""
    if comm is None:
        return ALONE
    if not any(kind.__module__ == "mpi4py.MPI" for kind in type(comm).__mro__):
        raise TypeError(f"comm must be an mpi4py communicator such as MPI.COMM_WORLD, not {comm!r}")
    from cupcap.ranks import mpi

    return mpi.team_of(comm)
