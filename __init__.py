"""TrueTake: motion capture made true to the body. Importing this package does not import bpy."""

from . import compatibility

compatibility.install()

__all__ = ["register", "unregister"]


def register() -> None:
    from . import cli, operators, panels
    from .scene import properties

    for layer in (properties, operators, panels, cli):
        layer.register()


def unregister() -> None:
    from . import cli, operators, panels
    from .scene import properties

    for layer in (cli, panels, operators, properties):
        layer.unregister()
