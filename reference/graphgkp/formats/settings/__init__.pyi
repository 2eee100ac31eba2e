"""Each name is imported on first use, so that a command can read the table and load no engine."""

from .experiments import experiment as experiment
from .model import Settings as Settings
from .reading import read_blocks as read_blocks
from .reading import read_channel as read_channel
