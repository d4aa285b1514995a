"""`--onto`: the corrected take goes onto a character, which is what is saved."""

from argparse import Namespace
from typing import Any

from ..core.motion.parts import find_joint
from ..core.progress import finish
from ..core.retarget.maps import read_map, write_map
from ..core.retarget.settings import RetargetSettings
from .flags.shared import given_settings


def onto_character(options: Namespace, armature: Any) -> Any:
    """The character, which plays the take, and with `--all-takes` has the others too. The take's own rig is removed."""
    from ..scene.animation.building import activate
    from ..scene.animation.rigs import describe
    from ..scene.character.loading import add_character, remove_rig
    from ..scene.character.onto import put_onto, set_map
    from ..scene.correction.baked_copy import add_bare_copy
    from ..scene.correction.several import clips_of
    from ..scene.take.results import source_clip
    from ..scene.take.versions import switch

    scene, own, first = armature.users_scene[0], armature.truetake.character, source_clip(armature).action
    bones, others = (
        read_map(options.map) if options.map else {},
        [e for e in clips_of(armature) if options.all_takes and e != first],
    )
    own.rig = character = add_character(options.character, scene)
    if options.baked_copy:
        own.rig = add_bare_copy(character, scene)
        remove_rig(character, scene)
        character = own.rig
    for name, value in given_settings(options, RetargetSettings).items():
        setattr(own, name, value)
    for bone in bones:
        find_joint(describe(character).skeleton, {}, bone)
    set_map(armature, bones)
    character.truetake.takes.clear()
    for action in (*others, first):
        switch(armature, action)
        finish(put_onto(armature, scene))
        character.truetake.takes.add().action = character.animation_data.action
    if options.save_map:
        write_map({each.name: each.source for each in own.links if each.source or each.by_hand}, options.save_map)
    remove_rig(armature, scene)
    activate(character)
    return character
