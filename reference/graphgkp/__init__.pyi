"""The public names, each imported on first use."""

from . import exact as exact
from . import fast as fast
from . import studies as studies
from .errors import InputError as InputError
from .exact.codes.code import graph_code as graph_code
from .exact.codes.code import stabilizer_code as stabilizer_code
from .exact.codes.graph import rooted_graph as rooted_graph
from .exact.fusion.plan import FusionStrategy as FusionStrategy
from .exact.noise.channel import Noise as Noise
from .exact.noise.channel import noisy_blocks as noisy_blocks
from .exact.noise.displacement import Displacement as Displacement
from .exact.strategy import Policy as Policy
from .exact.strategy import Rule as Rule
from .exact.strategy import Strategy as Strategy
from .exact.strategy import Task as Task
from .exact.strategy import Thresholds as Thresholds
from .formats.graphs import load_graph as load_graph
from .formats.records.fast_posteriors import decode_arrays as decode_arrays
