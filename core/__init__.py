"""The methods, on arrays and free of Blender: metres, seconds, radians, Z up, quaternions w first."""

VERSION = "0.2.0"
