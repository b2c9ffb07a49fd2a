"""The cluster profiles' side of a batch scheduler."""

RUN = "PAIDREG_RUN"  # in the environment, it tells the jobs of one `paidreg run` from those of another
