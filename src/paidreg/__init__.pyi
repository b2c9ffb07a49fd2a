from . import theory as theory
from .advice.api import advise as advise
from .brackets.api import bracket as bracket
from .config.instances import make_instance as make_instance
from .config.loading import snakefile as snakefile
from .engines.simulate import simulate as simulate
from .learners.adaptive import AdaptiveGrid as AdaptiveGrid
from .learners.adaptive import ZoomingGrid as ZoomingGrid
from .learners.descent import Descent as Descent
from .learners.known import KnownNoise as KnownNoise
from .learners.per_feature.known import KnownPerFeature as KnownPerFeature
from .learners.per_feature.unknown import UnknownPerFeature as UnknownPerFeature
from .learners.unknown import UnknownNoise as UnknownNoise
from .problem.instance import Instance as Instance
from .problem.named import averaging as averaging
from .problem.named import correlated as correlated
from .problem.named import k_profile as k_profile
from .problem.named import two_arm as two_arm
from .problem.padding import padded as padded

__version__: str
