"""Wine 8 lacks CopyFile2, without which shutil copies a file by itself."""

import _winapi

del _winapi.CopyFile2
