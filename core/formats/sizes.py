"""The largest inputs that are read. An hour of 17 sensors at 1 kHz is 4 GB, with 3.6 million samples each."""

LARGEST_FILE_BYTES = 16 * 2**30  # also for all that a zip unpacks to
MOST_COLUMNS = 5000  # of a log, and joints of a take
MOST_FILES = 2000  # in a folder or a zip
DEEPEST_NESTING = 256  # of joints, and of XML elements
MOST_COMPRESSION = 500  # text of numbers packs to a tenth or so; a zip bomb, to a thousandth
