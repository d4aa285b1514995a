"""`--onto`: the corrected take goes onto a character, which is what is saved."""

from argparse import Namespace
from typing import Any

from ..core.progress import finish
from ..core.retarget.maps import read_map, write_map
from ..core.retarget.settings import RetargetSettings
from .flags.shared import given_settings


def onto_character(options: Namespace, armature: Any) -> Any:
    """The character, which plays the take, and with `--all-takes` has the others too. The take's own rig is removed."""
    from ..scene.animation.building import activate
    from ..scene.character.loading import add_character, remove_rig
    from ..scene.character.onto import listed_map, put_onto, show_map
    from ..scene.correction.baked_copy import add_bare_copy
    from ..scene.take.clips import other_clips
    from ..scene.take.results import source_clip
    from ..scene.take.versions import switch

    scene, own, first = armature.users_scene[0], armature.truetake.character, source_clip(armature).action
    bones, others = read_map(options.map) if options.map else {}, other_clips(armature) if options.all_takes else []
    own.rig = character = add_character(options.character, scene)
    if options.baked_copy:
        own.rig = add_bare_copy(character, scene)
        remove_rig(character, scene)
        character = own.rig
    for name, value in given_settings(options, RetargetSettings).items():
        setattr(own, name, value)
    show_map(armature, scene, bones)
    character.truetake.takes.clear()
    for action in (*others, first):
        switch(armature, action)
        finish(put_onto(armature, scene))
        character.truetake.takes.add().action = character.animation_data.action
    if options.save_map:
        write_map(listed_map(armature), options.save_map)
    remove_rig(armature, scene)
    activate(character)
    return character
