"""The command line, for `truetake ...` and `blender -b -c truetake ...` alike."""

_handles: list[object] = []


def register() -> None:
    import bpy

    _handles.append(bpy.utils.register_cli_command("truetake", _run))


def unregister() -> None:
    import bpy

    bpy.utils.unregister_cli_command(_handles.pop())


def _run(arguments: list[str]) -> int:
    from ..headless import quiet

    with quiet():  # without Blender's banner, `--json` can be piped
        from .main import main

    return main(arguments)
