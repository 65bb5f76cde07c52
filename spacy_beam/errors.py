"""The errors that a user can cause. Each message gives the place, the cause and the fix."""


class BeamError(ValueError):
    """Any fault in what spacy_beam was given. The command line prints these with no traceback."""


class InputError(BeamError):
    """A file, a Doc or a training corpus that cannot be used."""


class SettingError(BeamError):
    """A setting or a feature template that is not allowed."""


class WeightsError(BeamError):
    """Weights that are missing, damaged or made for something else."""
