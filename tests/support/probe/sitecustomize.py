"""With this folder on PYTHONPATH, a process knows the kind `probe`. The product itself ships no such kind."""

import sys
from importlib.machinery import PathFinder, SourceFileLoader


class _Loader(SourceFileLoader):
    def exec_module(self, module):
        super().exec_module(module)
        module._MODULES["probe"] = "probe_kind"


class _Finder:
    """Waits for the registry's import, since NumPy must not load before a worker has set its threads."""

    @staticmethod
    def find_spec(name, path, target=None):
        if name != "yure.kinds.core.registry":
            return None
        spec = PathFinder.find_spec(name, path)
        spec.loader = _Loader(name, spec.origin)
        return spec


sys.meta_path.insert(0, _Finder)
