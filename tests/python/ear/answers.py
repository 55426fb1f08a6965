"""Prints as JSON what EBU's renderer makes of places in ADM's box, and of the common definitions.

It runs in that renderer's own environment. The places come as JSON on the command line.
"""

import json
import sys

from ear.core.objectbased.conversion import point_cart_to_polar
from ear.fileio.adm.adm import ADM
from ear.fileio.adm.common_definitions import load_common_definitions

common = ADM()
load_common_definitions(common)
loudspeakers = {
    channel.id: [block.position.azimuth, block.position.elevation, channel.frequency.lowPass is not None]
    for channel in common.audioChannelFormats
    for block in channel.audioBlockFormats
    if channel.type.name == "DirectSpeakers"
}
polar = [[float(value) for value in point_cart_to_polar(*place)] for place in json.loads(sys.argv[1])]
print(json.dumps({"polar": polar, "loudspeakers": loudspeakers}))
