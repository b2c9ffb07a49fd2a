"""The former home of ``Series``."""

from paidreg.agenda.series import Series as Series
